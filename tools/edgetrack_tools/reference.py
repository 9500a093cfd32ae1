"""Prints docs/settings.md from the settings' definitions. `make docs` saves it."""

from collections.abc import Iterator

from msgspec import NODEFAULT, Struct
from msgspec import inspect as kinds

from edgetrack.settings import schema
from edgetrack.settings.loader import Settings
from edgetrack_tools.commands.config import toml_value

_INTRODUCTION = """\
<!-- Generated from the definitions by `make docs`. -->
# Settings

Settings come from the defaults below, then a TOML file (`--config FILE`), then `--set section.key=value`,
then the other flags. Every key is optional.

```toml
version = 1
node = "hall"

[tracker]
profile = "motion"

[mqtt]
url = "mqtt://broker.local:1883"

[[zones]]
name = "door"
polygon = [[0.6, 0.2], [1.0, 0.2], [1.0, 1.0], [0.6, 1.0]]
```

- `edgetrack config FILE` prints the settings in force, and `edgetrack config --check FILE` only checks them.
- A bad setting exits with status 78, giving the key, the value and what is allowed.
- A path in a file is relative to that file. On the command line it is relative to the working folder.
- Choices may be in any letter case. The file may be UTF-8 or UTF-16, with any line endings.
- `--set mqtt.url=` unsets a key.
- SIGHUP reloads the file. Only the parts whose settings changed are restarted, and tracks end only if
  `[camera]`, `[tracker]` or `boxes` changed. Bad new settings are logged, and the old ones keep running.
"""


def page() -> str:
    return "\n".join([_INTRODUCTION, *_tables(Settings, "Top level", "")])


def _tables(section: type[Struct], heading: str, prefix: str) -> Iterator[str]:
    yield f"## {heading}\n"
    if prefix and section.__doc__:
        yield section.__doc__.strip().splitlines()[0] + "\n"
    yield "| Key | Default | Allowed | Meaning |\n|---|---|---|---|"
    inner: list[str] = []
    for key, field in schema.fields(section).items():
        kind = schema.bare(field.type)
        item = schema.bare(kind.item_type) if isinstance(kind, kinds.VarTupleType) else None
        if isinstance(kind, kinds.StructType):
            inner += _tables(kind.cls, f"`[{prefix}{key}]`", f"{prefix}{key}.")
        elif isinstance(item, kinds.StructType):
            inner += _tables(item.cls, f"`[[{prefix}{key}]]`", f"{prefix}{key}.")
        else:
            cells = (
                f"`{key}`",
                _default(field),
                schema.allowed(field.type),
                schema.notes(field.type)["description"],
            )
            yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
    yield from ("", *inner)


def _default(field: kinds.Field) -> str:
    if words := schema.notes(field.type).get("default"):
        return str(words)
    if field.required:
        return "required"
    value = field.default_factory() if field.default is NODEFAULT else field.default
    return "unset" if value is None else f"`{toml_value(value)}`"


if __name__ == "__main__":
    print(page(), end="")

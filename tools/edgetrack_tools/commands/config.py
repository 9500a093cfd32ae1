"""`edgetrack config`: check settings, or print them as a settings file."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from operator import attrgetter
from pathlib import Path
from typing import Any

from edgetrack.daemon.changes import Layers
from edgetrack.errors import InputError
from edgetrack.redact import redact
from edgetrack.settings import schema
from edgetrack.settings.loader import read_settings_file
from edgetrack.settings.schema import Section
from edgetrack_tools import flags
from edgetrack_tools.commands.run import layers_from
from edgetrack_tools.rehearsal import rehearse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="the same as --config")
    parser.add_argument(
        "--check",
        action="store_true",
        help="try all that `run` does at its start, except the camera, and print only the verdict",
    )
    flags.add_source_flag(parser)
    flags.add_tracker_flags(parser)
    flags.add_output_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.file and arguments.config:
        raise InputError("two settings files are named; give FILE or --config, not both")
    arguments.config = arguments.file or arguments.config
    layers = layers_from(arguments)
    settings = layers.settings()
    if arguments.check:
        rehearse(layers, beside_daemon=True)
        print(f"{arguments.config or 'the settings'}: ok")
    else:
        heading = f"# Values without a remark are defaults. The page's changes go to {toml_value(str(layers.file))}."
        lines = [heading, *toml_lines(settings, _origins(layers, arguments.config)), ""]
        sys.stdout.buffer.write("\n".join(lines).encode(errors="replace"))  # TOML is always UTF-8
    return 0


def _origins(layers: Layers, file: Path | None) -> Callable[[str], str]:
    """Gives the remark that says where a dotted key's value comes from."""
    settings, changed = layers.settings(), layers.changed_keys()
    written = {} if file is None else read_settings_file(file)

    def remark(key: str) -> str:
        value = attrgetter(key)
        if key in changed or value(settings) != value(layers.owners):
            return "  # from the page"
        if layers.is_flagged(key):
            return "  # from a flag"
        table: Any = written
        for part in key.split("."):
            table = table.get(part) if isinstance(table, dict) else None
        return "" if table is None else "  # from the file"

    return remark


def toml_lines(
    section: Section, remark: Callable[[str], str] = lambda _: "", prefix: str = ""
) -> Iterator[str]:
    """A section as TOML, without passwords. What is unset appears as a comment."""
    tables: list[str] = []
    for key, field in schema.fields(type(section)).items():
        value, name = getattr(section, field.name), prefix + key
        if isinstance(value, Section):
            tables += ["", f"[{name}]", *toml_lines(value, remark, f"{name}.")]
        elif value and isinstance(value, tuple) and isinstance(value[0], Section):
            for item in value:
                tables += ["", f"[[{name}]]{remark(name)}", *toml_lines(item)]
        else:
            yield (f"# {key} is unset" if value is None else f"{key} = {toml_value(value)}") + remark(name)
    yield from tables


def toml_value(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(redact(value) if isinstance(value, str) else value, ensure_ascii=False)

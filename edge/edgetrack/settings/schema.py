"""Typed settings: the base of every table, and conversion with errors that a user can act on."""

import contextlib
import functools
import numbers
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, cast

import msgspec
from msgspec import inspect as kinds

from edgetrack.errors import SettingsError
from edgetrack.files import is_too_deep
from edgetrack.redact import redact


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A table of settings. Each field is `Annotated[type, Meta(description=...)]` with a default.

    `Meta(extra=...)` may hold `path` (a file, relative to the settings file), `names` (values of such a
    field that are not files), `allowed` (words for what a pattern accepts) and `default` (words for a
    computed one). Lists are tuples. `__post_init__` checks fields against each other, and raises
    SettingsError. Subclasses repeat `frozen=True`, for the type checker.
    """


class Argument(str):
    """A value typed on the command line: text where text is expected, else a TOML value."""


class _MisfitError(Exception):
    """The value is not of the kind expected. Whoever knows its key words the message."""


SectionT = TypeVar("SectionT", bound=Section)
_LONGEST_SHOWN = 80  # characters of a value in a message


def convert(values: Mapping[str, object], section: type[SectionT]) -> SectionT:
    """Check plain values against a section. An error gives the key, the value and what is allowed."""
    return cast(SectionT, _checked(values, _kind_of(section), ""))


def fields(section: type[msgspec.Struct]) -> dict[str, kinds.Field]:
    """A section's fields, by their keys in a file."""
    return {field.encode_name: field for field in _kind_of(section).fields}


def bare(kind: kinds.Type) -> kinds.Type:
    """A kind without its annotations, and without `| None`."""
    if isinstance(kind, kinds.Metadata):
        return bare(kind.type)
    if isinstance(kind, kinds.UnionType):
        members = [member for member in kind.types if not isinstance(member, kinds.NoneType)]
        return bare(members[0]) if len(members) == 1 else kinds.UnionType(tuple(members))
    return kind


def notes(kind: kinds.Type) -> dict[str, Any]:
    """The description and the extras that a kind is annotated with."""
    if isinstance(kind, kinds.Metadata):
        return notes(kind.type) | (kind.extra_json_schema or {}) | (kind.extra or {})
    if isinstance(kind, kinds.UnionType):
        return {name: note for member in kind.types for name, note in notes(member).items()}
    return {}


def allowed(kind: kinds.Type) -> str:
    """What a kind accepts, in words."""
    if words := notes(kind).get("allowed"):
        return str(words)
    match kind := bare(kind):
        case kinds.LiteralType():
            return "one of " + ", ".join(str(choice) for choice in kind.values)
        case kinds.IntType():
            return "a whole number" + _range(kind)
        case kinds.FloatType():
            return "a number" + _range(kind)
        case kinds.UnionType():
            return " or ".join(allowed(member) for member in kind.types)
        case kinds.TupleType():
            return f"a list of {len(kind.item_types)}, each {allowed(kind.item_types[0])}"
        case kinds.VarTupleType():
            least = f" of {kind.min_length} or more" if kind.min_length else ""
            most = f" of at most {kind.max_length}" if kind.max_length else ""
            count = f" of {kind.min_length} to {kind.max_length}" if least and most else least or most
            return f"a list{count}, each {allowed(kind.item_type)}"
    return {kinds.BoolType: "true or false", kinds.StrType: "text"}.get(type(kind), "a table")


def suggestion(word: str, names: Iterable[str]) -> str:
    """` (did you mean NAME?)` when one of the names is near the word, else nothing."""
    import difflib  # late: only a mistake needs it

    nearest = difflib.get_close_matches(word.lower(), list(names), n=1)
    return f" (did you mean {nearest[0]}?)" if nearest else ""


def british(word: str) -> str:
    """Our spelling of a key or a choice."""
    return word.replace("color", "colour").replace("center", "centre")


def respelled(table: Mapping[Any, object]) -> dict[str, object]:
    """A table with its keys in our spelling."""
    for key in table:
        if (ours := british(str(key))) != key and ours in table:
            raise SettingsError(f"{shown(key)} and {shown(ours)} are the same setting; give only one")
    return {british(str(key)): value for key, value in table.items()}


def shown(value: object) -> str:
    """A value for a message: on one line, short, and without passwords."""
    text = msgspec.json.encode(value, enc_hook=str).decode() if _is_plain(value) else ascii(value)
    text = redact(" ".join(text.splitlines()))
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def _is_plain(value: object) -> bool:
    return isinstance(value, bool) or (isinstance(value, str) and value.isprintable())


@functools.cache
def _kind_of(section: type[msgspec.Struct]) -> kinds.StructType:
    return cast(kinds.StructType, kinds.type_info(section))


def _range(kind: kinds.IntType | kinds.FloatType) -> str:
    if kind.ge is not None and kind.le is not None:
        return f" from {kind.ge} to {kind.le}"
    bounds = {"at least": kind.ge, "above": kind.gt, "at most": kind.le, "below": kind.lt}
    words = " and ".join(f"{word} {bound}" for word, bound in bounds.items() if bound is not None)
    return f", {words}" if words else ""


def _checked(value: object, kind: kinds.Type, key: str) -> object:
    try:
        return _fit(value, kind, key)
    except _MisfitError:
        core = bare(kind)
        hint = ""
        if isinstance(core, kinds.LiteralType) and isinstance(value, str):
            hint = suggestion(value, map(str, core.values))
        elif isinstance(core, kinds.IntType | kinds.FloatType | kinds.BoolType) and type(value) is str:
            hint = " (it is text; leave out the quotes)"
        raise SettingsError(f"{key} = {shown(value)} is not allowed{hint}; use {allowed(kind)}") from None


def _fit(value: object, kind: kinds.Type, key: str) -> object:
    if isinstance(kind, kinds.Metadata):
        return _fit(value, kind.type, key)
    if isinstance(kind, kinds.UnionType):
        return _fit_union(value, kind, key)
    if isinstance(value, Argument):
        value = _parse_argument(value, kind)
    match kind:
        case kinds.StructType():
            return _fit_table(value, kind, key)
        case kinds.VarTupleType() | kinds.TupleType():
            return _fit_list(value, kind, key)
    return _fit_scalar(value, kind)


def _fit_union(value: object, kind: kinds.UnionType, key: str) -> object:
    if kind.includes_none and (value is None or (isinstance(value, Argument) and not value)):
        return None
    for member in kind.types:
        with contextlib.suppress(_MisfitError):
            return _fit(value, member, key)
    raise _MisfitError


def _parse_argument(text: Argument, kind: kinds.Type) -> object:
    if (isinstance(kind, kinds.StrType) and not text.startswith(('"', "'"))) or is_too_deep(text):
        return str(text)
    for spelling in (text, text.lower(), f"[{text}]"):
        with contextlib.suppress(ValueError):  # bad TOML, or an endless number
            return tomllib.loads(f"value = {spelling}")["value"]
    with contextlib.suppress(ValueError):
        return float(text)  # TOML refuses ".5"
    return str(text)


def _fit_table(values: object, kind: kinds.StructType, key: str) -> object:
    if isinstance(values, kind.cls):
        return values
    if not isinstance(values, Mapping):
        raise _MisfitError
    prefix = f"{key}." if key else ""
    known = {field.encode_name: field for field in kind.fields}
    checked = {}
    for name, value in respelled(values).items():
        if name not in known:
            raise SettingsError(_unknown(name, kind, prefix))
        checked[known[name].name] = _checked(value, known[name].type, prefix + name)
    for name, field in known.items():
        if field.required and field.name not in checked:
            raise SettingsError(f"{prefix}{name} is missing; give {allowed(field.type)}")
    return kind.cls(**checked)


def _unknown(name: str, kind: kinds.StructType, prefix: str) -> str:
    here = [field.encode_name for field in kind.fields]
    misplaced = [path for path in _paths(kind) if path.endswith(f".{name.lower()}")]
    hint = f" (did you mean {prefix}{misplaced[0]}?)" if misplaced else suggestion(name, here)
    label = name if name.isprintable() and len(name) <= _LONGEST_SHOWN else shown(name)
    return f"{prefix}{label} is not a setting{hint}; use one of {', '.join(here)}"


def _paths(kind: kinds.StructType) -> Iterable[str]:
    for field in kind.fields:
        yield field.encode_name
        if isinstance(inner := bare(field.type), kinds.StructType):
            yield from (f"{field.encode_name}.{path}" for path in _paths(inner))


def _fit_list(value: object, kind: kinds.VarTupleType | kinds.TupleType, key: str) -> object:
    if isinstance(value, str) and isinstance(kind, kinds.VarTupleType):
        item = bare(kind.item_type)
        value = [value] if isinstance(item, kinds.StrType | kinds.LiteralType) else value  # a list of one
    if not isinstance(value, list | tuple):
        raise _MisfitError
    if isinstance(kind, kinds.TupleType):
        if len(value) != len(kind.item_types):
            raise _MisfitError
        return tuple(_fit(item, member, key) for item, member in zip(value, kind.item_types, strict=True))
    if not _length_fits(len(value), kind.min_length, kind.max_length):
        raise _MisfitError
    return tuple(_checked(item, kind.item_type, f"{key}[{index}]") for index, item in enumerate(value))


def _fit_scalar(value: Any, kind: kinds.Type) -> object:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    match kind:
        case kinds.BoolType() if isinstance(value, bool):
            return value
        case kinds.IntType() if is_number and _in_range(value, kind) and value == int(value):
            return int(value)
        case kinds.FloatType() if is_number and _in_range(value, kind):
            return float(value)
        case kinds.StrType() if isinstance(value, str | os.PathLike) or type(value) is int:
            text = str(value)
            if _text_fits(text, kind):
                return text
        case kinds.LiteralType():
            for choice in kind.values:
                if _plain_spelling(choice) == _plain_spelling(value):
                    return choice
    raise _MisfitError


def _plain_spelling(choice: object) -> str:
    return british(str(choice).strip().casefold().replace("_", "-"))


def _text_fits(text: str, kind: kinds.StrType) -> bool:
    matches = kind.pattern is None or re.search(kind.pattern, text) is not None
    return matches and "\0" not in text and _length_fits(len(text), kind.min_length, kind.max_length)


def _length_fits(length: int, least: int | None, most: int | None) -> bool:
    return (least is None or length >= least) and (most is None or length <= most)


def _in_range(value: float, kind: kinds.IntType | kinds.FloatType) -> bool:
    return (
        abs(value) < 1e300  # also false for nan, and safe for integers too large for a float
        and (kind.ge is None or value >= kind.ge)
        and (kind.gt is None or value > kind.gt)
        and (kind.le is None or value <= kind.le)
        and (kind.lt is None or value < kind.lt)
    )

"""The fitted numbers by name: trying other values, and writing them into the source."""

import ast
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from edgetrack.errors import InputError
from edgetrack.files import write_atomically
from edgetrack.kernels.tuning import Fitted, Tuning

Values = Mapping[str, float]  # by a number's name

DIGITS = 3  # significant; a fit knows no more


class Number(NamedTuple):
    tuning: type[Tuning]
    field: str

    @property
    def name(self) -> str:
        return f"{self.tuning.__name__.removesuffix('Tuning').lower()}.{self.field}"

    @property
    def declared(self) -> Fitted:
        return self.tuning.numbers[self.field]

    def typed(self, value: float) -> float:
        return round(value) if self.tuning.fields[self.field].annotation is int else float(value)

    def at(self, share: float) -> float:
        """The value so far along its range."""
        value = self.declared.low + share * (self.declared.high - self.declared.low)
        return self.typed(min(max(float(f"{value:.{DIGITS}g}"), self.declared.low), self.declared.high))

    def share(self, value: float) -> float:
        return (value - self.declared.low) / (self.declared.high - self.declared.low)


def numbers_in(modules: Iterable[str]) -> dict[str, Number]:
    homes = [import_module(module).__name__ for module in modules]
    tunings = [tuning for home in homes for tuning in Tuning.__subclasses__() if tuning.__module__ == home]
    numbers = [Number(tuning, field) for tuning in tunings for field in tuning.numbers]
    return {number.name: number for number in numbers}


def chosen(numbers: Mapping[str, Number], patterns: Iterable[str]) -> dict[str, Number]:
    """Those that match a pattern such as `follower.*`, or a field's bare name."""
    found: dict[str, Number] = {}
    for pattern in patterns:
        some = {name: n for name, n in numbers.items() if fnmatch(name, pattern) or fnmatch(n.field, pattern)}
        if not some:
            nearest = get_close_matches(pattern, numbers, 1, 0.0)
            raise InputError(f"there is no fitted number {pattern}; the nearest is {''.join(nearest)}")
        found |= some
    return found


@contextmanager
def trying(values: Values) -> Iterator[None]:
    """Every tracker of this process reads these values meanwhile."""
    known = numbers_in({tuning.__module__ for tuning in Tuning.__subclasses__()}) if values else {}
    try:
        for name, value in values.items():
            setattr(known[name].tuning.shared(), known[name].field, known[name].typed(value))
        yield
    finally:
        for number in map(known.__getitem__, values):
            setattr(number.tuning.shared(), number.field, number.declared.value)


def write(number: Number, value: float) -> None:
    """Replace the first argument of the field's `fitted(...)`."""
    path = Path(str(sys.modules[number.tuning.__module__].__file__))
    source = path.read_bytes()
    (owner,) = (
        n for n in ast.parse(source).body if isinstance(n, ast.ClassDef) and n.name == number.tuning.__name__
    )
    (call,) = (
        n.value for n in owner.body if isinstance(n, ast.AnnAssign) and ast.unparse(n.target) == number.field
    )
    assert isinstance(call, ast.Call)
    old, lines = call.args[0], source.splitlines(keepends=True)
    line = lines[old.lineno - 1]
    lines[old.lineno - 1] = line[: old.col_offset] + repr(value).encode() + line[old.end_col_offset :]
    write_atomically(path, b"".join(lines))

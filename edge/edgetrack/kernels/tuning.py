"""Fitted numbers. Kernels read them at run time, so `make fit` can try other values without compiling."""

from functools import cache
from typing import Any, ClassVar, NamedTuple, Self

from edgetrack.native import Scratch


class Fitted(NamedTuple):
    value: float
    low: float
    high: float
    meaning: str
    off: float | None


def fitted(value: float, low: float, high: float, meaning: str, *, off: float | None = None) -> Any:
    """Declare a field of a `Tuning`. At the value `off` its mechanism does nothing, which `make ablate` tries."""
    return Fitted(value, low, high, meaning, off)


class Tuning(Scratch):
    """A room's fitted numbers, as `float` or `int` fields. Only the lab changes them, between runs."""

    numbers: ClassVar[dict[str, Fitted]]

    def __init_subclass__(cls) -> None:
        cls.numbers = {name: value for name, value in vars(cls).items() if isinstance(value, Fitted)}
        super().__init_subclass__()

    @classmethod
    @cache
    def shared(cls) -> Self:
        """The one that every tracker of this process reads."""
        tuning = cls()
        for name, number in cls.numbers.items():
            setattr(tuning, name, number.value)
        return tuning

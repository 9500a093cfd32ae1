"""Types for flags that take a number within bounds."""

import argparse
from collections.abc import Callable
from typing import TypeVar

NumberT = TypeVar("NumberT", int, float)


def between(low: NumberT, high: NumberT) -> Callable[[str], NumberT]:
    """For argparse's `type`. Whole bounds ask for a whole number."""

    def parse(text: str) -> NumberT:
        try:
            if low <= (value := type(low)(text)) <= high:
                return value
        except ValueError:
            pass
        kind = "a whole number" if isinstance(low, int) else "a number"
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use {kind} from {low} to {high}")

    return parse

"""CPU time, frame by frame."""

import time
from collections.abc import Callable, Sequence
from typing import Any, Self

import msgspec
import numpy as np


class Cost(msgspec.Struct, frozen=True):
    """Milliseconds of CPU time a frame."""

    mean: float
    p99: float

    @classmethod
    def of(cls, seconds: Sequence[float]) -> Self:
        return cls(1000 * float(np.mean(seconds)), 1000 * float(np.percentile(seconds, 99)))


class Stopwatch:
    """Adds up the calling thread's CPU time inside one method of one object."""

    def __init__(self, owner: object, method: str) -> None:
        self._seconds = 0.0
        untimed: Callable[..., Any] = getattr(owner, method)

        def timed(*arguments: Any, **keywords: Any) -> Any:
            start = time.thread_time()
            result = untimed(*arguments, **keywords)
            self._seconds += time.thread_time() - start
            return result

        setattr(owner, method, timed)

    def lap(self) -> float:
        """The seconds since the last lap."""
        seconds, self._seconds = self._seconds, 0.0
        return seconds

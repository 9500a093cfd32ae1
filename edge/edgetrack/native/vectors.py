"""Vector operations for kernels. Each becomes plain LLVM vector code, so AVX2 on x86-64 and NEON on aarch64.

These are declarations: `compiler/vector_code.py` holds what they compile to, and Python cannot run them.
Integer lanes wrap. Lane counts, lane types and shuffle patterns must be constants.
"""

from typing import Any, NoReturn, Protocol

import numpy as np
from numpy.typing import NDArray


class Vector(Protocol):
    """Lanes of one type. The right operand may be a number, which stands in every lane."""

    def __add__(self, other: "Vector | float") -> "Vector": ...
    def __sub__(self, other: "Vector | float") -> "Vector": ...
    def __mul__(self, other: "Vector | float") -> "Vector": ...
    def __truediv__(self, other: "Vector | float") -> "Vector": ...  # float lanes only
    def __and__(self, other: "Vector | int") -> "Vector": ...
    def __or__(self, other: "Vector | int") -> "Vector": ...
    def __xor__(self, other: "Vector | int") -> "Vector": ...
    def __lshift__(self, other: "Vector | int") -> "Vector": ...
    def __rshift__(self, other: "Vector | int") -> "Vector": ...
    def __neg__(self) -> "Vector": ...
    def __abs__(self) -> "Vector": ...
    def __lt__(self, other: "Vector | float") -> "Vector": ...  # a mask, for `where`, `&` and `|`
    def __gt__(self, other: "Vector | float") -> "Vector": ...
    def __getitem__(self, lane: int) -> Any: ...


def _compiled_only() -> NoReturn:
    raise RuntimeError("this operation exists only inside compiled code")


def load(buffer: NDArray[Any], index: int, lanes: int) -> Vector:
    """`buffer[index:index + lanes]`."""
    _compiled_only()


def store(buffer: NDArray[Any], index: int, vector: Vector) -> None:
    """Write the lanes from `buffer[index]` on. They must be of the buffer's type."""
    _compiled_only()


def splat(value: float, dtype: type[np.generic], lanes: int) -> Vector:
    """The value in every lane."""
    _compiled_only()


def convert(vector: Vector, dtype: type[np.generic]) -> Vector:
    """The same values in another type. Narrowing keeps the low bits; floats are cut towards zero."""
    _compiled_only()


def reinterpret(vector: Vector, dtype: type[np.generic]) -> Vector:
    """The same bytes, little-endian, as lanes of another type."""
    _compiled_only()


def shuffle(first: Vector, second: Vector, pattern: tuple[int, ...]) -> Vector:
    """The lanes that the pattern names, counting through `first` and then `second`."""
    _compiled_only()


def where(mask: Vector, chosen: Vector, otherwise: Vector | float) -> Vector:
    _compiled_only()


def minimum(first: Vector, second: Vector | float) -> Vector:
    _compiled_only()


def maximum(first: Vector, second: Vector | float) -> Vector:
    _compiled_only()


def pair_products(first: Vector, second: Vector) -> Vector:
    """Products of int16 lanes, neighbours added: half as many int32 lanes."""
    _compiled_only()


def count_bits(vector: Vector) -> Vector:
    """The number of set bits in each lane."""
    _compiled_only()


def total(vector: Vector) -> int:
    """The sum of integer lanes. Narrow lanes are added in 32 bits."""
    _compiled_only()


def clock_ns() -> int:
    """The monotonic clock, for benchmarks. It must never feed a tracker's state."""
    _compiled_only()

"""Annotations for the arrays that kernels use.

In Python they are C-contiguous NumPy arrays. In a kernel they offer `len`, `shape`, indexing, slices without
a step, `for`, and `buffer[a:b] = value or buffer`. Indices are never negative. Elements read as 64-bit `int`
or `float`, so differences of pixels do not wrap; a write keeps the low bits.
"""

from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray


class BufferKind(NamedTuple):
    dtype: str
    dimensions: int

    def describe(self, array: NDArray[Any]) -> tuple[int, int, int]:
        """The address, length and row width by which machine code knows an array."""
        if array.dtype != self.dtype or array.ndim != self.dimensions or not array.flags.c_contiguous:
            raise TypeError(f"expected a contiguous {self}, not {array.dtype} of shape {array.shape}")
        return array.ctypes.data, len(array), array.shape[1] if self.dimensions == 2 else 1


Bytes: TypeAlias = Annotated[NDArray[np.uint8], BufferKind("uint8", 1)]
Shorts: TypeAlias = Annotated[NDArray[np.int16], BufferKind("int16", 1)]
Ints: TypeAlias = Annotated[NDArray[np.int32], BufferKind("int32", 1)]
Longs: TypeAlias = Annotated[NDArray[np.int64], BufferKind("int64", 1)]
Singles: TypeAlias = Annotated[NDArray[np.float32], BufferKind("float32", 1)]
Floats: TypeAlias = Annotated[NDArray[np.float64], BufferKind("float64", 1)]

ByteRows: TypeAlias = Annotated[NDArray[np.uint8], BufferKind("uint8", 2)]
ShortRows: TypeAlias = Annotated[NDArray[np.int16], BufferKind("int16", 2)]
IntRows: TypeAlias = Annotated[NDArray[np.int32], BufferKind("int32", 2)]
FloatRows: TypeAlias = Annotated[NDArray[np.float64], BufferKind("float64", 2)]

CACHE_LINE = 64  # bytes


def zeros(shape: int | tuple[int, int], dtype: type[np.generic]) -> NDArray[Any]:
    """A zeroed array that starts on a cache line. It is written once, so its pages are resident at once."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.full(size + CACHE_LINE, 0, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


def buffer_kind(annotation: object) -> BufferKind | None:
    """What kind of buffer an annotation names, if any."""
    return next((m for m in getattr(annotation, "__metadata__", ()) if isinstance(m, BufferKind)), None)

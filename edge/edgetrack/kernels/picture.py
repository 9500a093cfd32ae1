"""A frame as kernels see it: borrowed where it lies, whatever its strides."""

import ctypes

import numpy as np
from numpy.typing import NDArray

from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import Bytes

# numpy's C interface puts an array's address right after its object header. `frame.ctypes` would build a Python object.
ADDRESS_AT = object.__basicsize__
_address_in = ctypes.c_size_t.from_address


class Picture(Scratch):
    data: Bytes  # from the frame's lowest address to its highest
    origin: int  # where in `data` the top-left pixel's blue lies
    width: int
    height: int
    row_stride: int  # bytes; any stride may be negative
    pixel_stride: int
    channel_stride: int  # 0 in a grey frame, whose one channel then reads as all three

    def __init__(self) -> None:
        self._layout: object = None
        self._data_slot = self.fields["data"].slot  # the address; the length follows

    def show(self, frame: NDArray[np.uint8]) -> None:
        """Borrow a checked frame. It must outlive every kernel that reads this picture."""
        if (frame.shape, frame.strides) != self._layout:
            self._adopt_layout(frame)
        self._ints[self._data_slot] = _address_in(id(frame) + ADDRESS_AT).value - self.origin

    def _adopt_layout(self, frame: NDArray[np.uint8]) -> None:
        self._layout = frame.shape, frame.strides
        self.height, self.width = frame.shape[:2]
        self.row_stride, self.pixel_stride = frame.strides[:2]
        self.channel_stride = frame.strides[2] if frame.ndim == 3 and frame.shape[2] > 1 else 0
        extents = [(count - 1) * stride for count, stride in zip(frame.shape, frame.strides, strict=True)]
        self.origin = -sum(extent for extent in extents if extent < 0)
        self._ints[self._data_slot + 1] = sum(map(abs, extents)) + 1

    @kernel
    def row_start(self, y: int) -> int:
        return self.origin + y * self.row_stride

    @kernel
    def colour_at(self, offset: int) -> tuple[int, int, int]:
        """Blue, green and red of the pixel at this offset in `data`."""
        step = self.channel_stride
        return self.data[offset], self.data[offset + step], self.data[offset + 2 * step]

    @kernel
    def colour(self, x: int, y: int) -> tuple[int, int, int]:
        """Blue, green and red of a pixel inside the picture."""
        return self.colour_at(self.row_start(y) + x * self.pixel_stride)

"""The cells of a mask that were given to one target in one frame."""

import math

from edgetrack.kernels.exact import floor
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import ByteRows
from edgetrack.profiles.crowd.palette import Palette

FAR = 1 << 20  # cells
BULK = 2.0  # deviations either side of the mean: all of an ellipse, and no wisp that trails from it


class Span(Struct):
    """Along one axis. `stop` lies just outside."""

    start: int
    stop: int
    added: int
    squares: int
    mean: float

    @kernel
    def clear(self) -> None:
        self.start = FAR
        self.stop = self.added = self.squares = 0

    @kernel
    def take(self, start: int, stop: int, times: int) -> None:
        cells, twice_middle = (stop - start) * times, start + stop - 1
        self.start, self.stop = min(self.start, start), max(self.stop, stop)
        self.added += cells * twice_middle // 2
        self.squares += cells * (3 * twice_middle * twice_middle + (stop - start) * (stop - start) - 1) // 12

    @kernel
    def trim(self, cells: int) -> None:
        self.mean = mean = self.added / cells
        reach = BULK * math.sqrt(max(0.0, self.squares / cells - mean * mean))
        self.start, self.stop = max(self.start, floor(mean - reach)), min(self.stop, floor(mean + reach) + 2)

    @kernel
    def length(self) -> float:
        return float(self.stop - self.start)

    @kernel
    def middle(self) -> float:
        return (self.start + self.stop) / 2


class Sighting(Struct):
    area: int
    proof: int  # cells that no other target could explain
    across: Span
    down: Span
    at_side: bool  # it touches the picture's left or right edge
    at_end: bool  # or its top or bottom
    palette: Palette

    def __init__(self) -> None:
        self.across = Span()
        self.down = Span()
        self.palette = Palette()

    @kernel
    def clear(self) -> None:
        self.area = self.proof = 0
        self.across.clear()
        self.down.clear()
        self.palette.clear()

    @kernel
    def take(self, y: int, start: int, stop: int, band: int, shades: ByteRows) -> None:
        """A run of cells."""
        self.area += stop - start
        self.across.take(start, stop, 1)
        self.down.take(y, y + 1, stop - start)
        self.palette.count(band, shades[y][start:stop])

    @kernel
    def finish(self, columns: int, rows: int) -> None:
        self.at_side = self.across.start == 0 or self.across.stop == columns
        self.at_end = self.down.start == 0 or self.down.stop == rows
        self.palette.normalise()
        if self.area > 0:
            self.across.trim(self.area)
            self.down.trim(self.area)

    @kernel
    def outline(self, region: Region) -> None:
        region.place(self.across.middle(), self.down.middle(), self.across.length(), self.down.length())

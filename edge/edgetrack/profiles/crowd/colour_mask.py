"""Which cells of the picture have a wanted colour."""

import numpy as np
from numpy.typing import NDArray

from edgetrack.calibration.colour import MATCH, TABLE_SHIFT, TABLE_SIDE
from edgetrack.foreground.blobs import NO_RUN, Blob, Blobs
from edgetrack.foreground.despeckle import Despeckler
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.thumbnail import ON, Thumbnail
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Bytes

# A new target must match better than a known one, so that a borderline colour does not come and go with noise.
CONVINCING = 176  # mean likelihood


class ColourMask(Scratch):
    """`table` is a `likelihood_table`. It never changes, so snapshots need not hold it."""

    thumbnail: Thumbnail
    table: Bytes
    raw: ByteRows
    mask: ByteRows
    despeckler: Despeckler

    def __init__(self, columns: int, rows: int, table: NDArray[np.uint8]) -> None:
        self.thumbnail = Thumbnail(columns, rows)
        self.table = table.flatten()
        self.raw = self.thumbnail.new_plane(np.uint8)
        self.mask = self.thumbnail.new_plane(np.uint8)
        self.despeckler = Despeckler(columns)

    @entry
    def update(self, picture: Picture) -> None:
        thumbnail = self.thumbnail
        thumbnail.read(picture)
        for y in range(thumbnail.rows):
            row = self.raw[y]
            for x in range(thumbnail.columns):
                row[x] = ON * (self.likelihood(x, y) >= MATCH)
        self.despeckler.clean(self.raw, thumbnail.columns, thumbnail.rows, self.mask)

    @entry
    def convinces(self, blobs: Blobs, blob: Blob) -> bool:
        added = 0
        run = blob.first_run
        while run != NO_RUN:
            for x in range(blobs.run_start[run], blobs.run_stop[run]):
                added += self.likelihood(x, blobs.run_row[run])
            run = blobs.next_run[run]
        return added >= CONVINCING * blob.area

    @kernel
    def likelihood(self, x: int, y: int) -> int:
        blue, green, red = self.thumbnail.colour(x, y)
        plane = (blue >> TABLE_SHIFT) * TABLE_SIDE + (green >> TABLE_SHIFT)
        likelihood: int = self.table[plane * TABLE_SIDE + (red >> TABLE_SHIFT)]
        return likelihood

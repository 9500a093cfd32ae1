"""One frame's mask, as blobs and coloured cells."""

import numpy as np

from edgetrack.foreground.blobs import NO_RUN, Blob, Blobs
from edgetrack.kernels.exact import span
from edgetrack.kernels.region import Region
from edgetrack.kernels.thumbnail import LANES, Thumbnail
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import ByteRows, Bytes, Floats, zeros
from edgetrack.native.vectors import store
from edgetrack.profiles.crowd.palette import shades_of
from edgetrack.profiles.crowd.surgery import Surgeon

MOST_BLOBS = 96
NO_BLOB = 255
IMPOSSIBLE = 1e9  # a doubt
SCRAP = 8  # a blob this many times smaller than a target may still be a piece of one


class Foreground(Scratch):
    thumbnail: Thumbnail
    blobs: Blobs
    surgeon: Surgeon
    least_area: int  # of a new target
    labels: ByteRows  # each cell's blob, or NO_BLOB
    shades: ByteRows  # each labelled cell's colour
    admitted: Bytes  # whether each blob is in `labels`
    doubt: Floats  # how many of its own sizes it must travel to start a track
    outlined: Bytes  # whether it looks like a thing, even while it stands still

    def __init__(self, thumbnail: Thumbnail) -> None:
        self.thumbnail = thumbnail
        self.blobs = Blobs(thumbnail.most_columns, thumbnail.most_rows, MOST_BLOBS)
        self.surgeon = Surgeon(thumbnail.most_columns)
        self.labels = thumbnail.new_plane(np.uint8)
        self.shades = thumbnail.new_plane(np.uint8)
        self.admitted = zeros(MOST_BLOBS, np.uint8)
        self.doubt = zeros(MOST_BLOBS, np.float64)
        self.outlined = zeros(MOST_BLOBS, np.uint8)

    @kernel
    def find_blobs(self, mask: ByteRows, smallest: float) -> int:
        """Return their number. None counts until it is admitted."""
        columns, rows = self.thumbnail.columns, self.thumbnail.rows
        side = smallest * min(columns, rows)
        self.least_area = max(4, int(side * side))
        for row in self.labels[:rows]:
            row[:] = NO_BLOB
        self.admitted[:] = 0
        self.blobs.find(mask, columns, rows, self.least_area // SCRAP)
        cut = self.surgeon.cut(self.blobs, mask, self.least_area)
        if self.surgeon.join(self.blobs, mask, self.least_area // 4) or cut:
            self.blobs.find(mask, columns, rows, self.least_area // SCRAP)
        return self.blobs.count

    @kernel
    def admit(self, label: int, doubt: float, outlined: bool) -> None:
        blobs = self.blobs
        self.admitted[label], self.doubt[label], self.outlined[label] = 1, doubt, int(outlined)
        run = blobs.found[label].first_run
        while run != NO_RUN:
            y, start, stop = blobs.run_row[run], blobs.run_start[run], blobs.run_stop[run]
            self.labels[y][start:stop] = label
            for x in range(start - start % LANES, stop, LANES):
                blue, green, red = self.thumbnail.colours(x, y)
                store(self.shades[y], x, shades_of(blue, green, red))
            run = blobs.next_run[run]

    @kernel
    def cells_of(self, region: Region, times: float) -> tuple[int, int, int, int]:
        """Left, top, right and bottom of what the picture holds of a region, enlarged so many times."""
        left, right = span(region.x, region.width * times, self.thumbnail.columns)
        top, bottom = span(region.y, region.height * times, self.thumbnail.rows)
        return left, top, right, bottom

    @kernel
    def label_under(self, blob: Blob) -> int:
        """The label of the blob of which this one is a part."""
        label: int = self.labels[self.blobs.run_row[blob.first_run], self.blobs.run_start[blob.first_run]]
        return label

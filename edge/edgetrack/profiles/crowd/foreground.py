"""One frame's mask, as blobs and coloured cells."""

import numpy as np

from edgetrack.foreground.blobs import NO_RUN, Blob, Blobs
from edgetrack.kernels.thumbnail import Thumbnail
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import ByteRows, Bytes, zeros
from edgetrack.profiles.crowd.palette import shade_of
from edgetrack.profiles.crowd.surgery import Surgeon

MOST_BLOBS = 96
NO_BLOB = 255
SCRAP = 8  # a blob this many times smaller than a target may still be a piece of one


class Foreground(Scratch):
    thumbnail: Thumbnail
    blobs: Blobs
    surgeon: Surgeon
    least_area: int  # of a new target
    labels: ByteRows  # each cell's blob, or NO_BLOB
    shades: ByteRows  # each labelled cell's colour
    admitted: Bytes  # whether each blob is in `labels`
    convincing: Bytes  # whether it may start a track

    def __init__(self, thumbnail: Thumbnail) -> None:
        self.thumbnail = thumbnail
        self.blobs = Blobs(thumbnail.most_columns, thumbnail.most_rows, MOST_BLOBS)
        self.surgeon = Surgeon(thumbnail.most_columns)
        self.labels = thumbnail.new_plane(np.uint8)
        self.shades = thumbnail.new_plane(np.uint8)
        self.admitted = zeros(MOST_BLOBS, np.uint8)
        self.convincing = zeros(MOST_BLOBS, np.uint8)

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
    def admit(self, label: int, convincing: bool) -> None:
        blobs = self.blobs
        self.admitted[label], self.convincing[label] = 1, int(convincing)
        run = blobs.found[label].first_run
        while run != NO_RUN:
            y = blobs.run_row[run]
            for x in range(blobs.run_start[run], blobs.run_stop[run]):
                blue, green, red = self.thumbnail.colour(x, y)
                self.labels[y, x], self.shades[y, x] = label, shade_of(blue, green, red)
            run = blobs.next_run[run]

    @kernel
    def label_under(self, blob: Blob) -> int:
        """The label of the blob of which this one is a part."""
        label: int = self.labels[self.blobs.run_row[blob.first_run], self.blobs.run_start[blob.first_run]]
        return label

"""Makes a mask's blobs more like things.

People who walk side by side and touch are cut apart where the blob is thin. Pieces that a rail or a belt has
left one above the other are joined.
"""

import numpy as np

from edgetrack.foreground.blobs import NO_RUN, Blob, Blobs
from edgetrack.kernels.thumbnail import ON
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Ints, zeros
from edgetrack.profiles.crowd.tuning import CrowdTuning

NO_NECK = -1
LEAST_PART = 0.25  # of the blob
WIDEST_GAP = 0.1  # of two pieces' height together
LEAST_SHARED = 0.7  # of the narrower piece's columns


class Surgeon(Scratch):
    heights: Ints  # cells of the blob in each column
    tallest_after: Ints
    tuning: CrowdTuning

    def __init__(self, columns: int) -> None:
        self.tuning = CrowdTuning.shared()
        self.heights = zeros(columns, np.int32)
        self.tallest_after = zeros(columns, np.int32)

    @entry
    def cut(self, blobs: Blobs, mask: ByteRows, least_area: int) -> bool:
        """Clear the thinnest neck of each blob from the mask. Return whether there was any."""
        any_cut = False
        for blob in blobs.found[: blobs.count]:
            self.measure(blobs, blob)
            neck = self.thinnest_neck(blob, max(least_area, int(LEAST_PART * blob.area)))
            run = blob.first_run
            while run != NO_RUN and neck != NO_NECK:
                if blobs.run_start[run] <= neck < blobs.run_stop[run]:
                    mask[blobs.run_row[run], neck] = 0
                    any_cut = True
                run = blobs.next_run[run]
        return any_cut

    @entry
    def join(self, blobs: Blobs, mask: ByteRows, least_area: int) -> bool:
        """Draw a thread in the mask between stacked pieces. Return whether there were any."""
        any_joined = False
        for upper in blobs.found[: blobs.count]:
            for lower in blobs.found[: blobs.count]:
                if min(upper.area, lower.area) >= least_area and are_stacked(upper, lower):
                    x = (max(upper.left, lower.left) + min(upper.right, lower.right)) // 2
                    for y in range(int(upper.y), int(lower.y) + 1):
                        mask[y, x] = ON
                    any_joined = True
        return any_joined

    @kernel
    def measure(self, blobs: Blobs, blob: Blob) -> None:
        self.heights[blob.left : blob.right] = 0
        run = blob.first_run
        while run != NO_RUN:
            for x in range(blobs.run_start[run], blobs.run_stop[run]):
                self.heights[x] += 1
            run = blobs.next_run[run]
        tallest = 0
        for x in range(blob.right - 1, blob.left - 1, -1):
            self.tallest_after[x] = tallest
            tallest = max(tallest, self.heights[x])

    @kernel
    def thinnest_neck(self, blob: Blob, least_part: int) -> int:
        neck, thinnest = NO_NECK, self.tuning.thickest_neck
        area_before = tallest_before = 0
        for x in range(blob.left, blob.right):
            if least_part <= area_before <= blob.area - self.heights[x] - least_part:
                thickness = self.heights[x] / min(tallest_before, self.tallest_after[x])
                if thickness < thinnest:
                    neck, thinnest = x, thickness
            area_before += self.heights[x]
            tallest_before = max(tallest_before, self.heights[x])
        return neck


@kernel
def are_stacked(upper: Blob, lower: Blob) -> bool:
    shared = min(upper.right, lower.right) - max(upper.left, lower.left)
    narrower = min(upper.right - upper.left, lower.right - lower.left)
    close = 0 <= lower.top - upper.bottom <= WIDEST_GAP * (lower.bottom - upper.top)
    return close and shared > LEAST_SHARED * narrower

"""The explicit RGB skin rule of Peer, Kovac and Solina, as two exact tables.

Skin has R > least_red, G > 40, B > 20, R - G > 15 and R > B. The rule's other terms follow from these.
"""

import numpy as np

from edgetrack.appearance.skin.skin_map import CERTAIN, SkinMap
from edgetrack.kernels.window import BLUE, GREEN, PIXEL_BYTES, RED
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import Shorts

LEAST_GREEN = 40
LEAST_BLUE = 20
RED_OVER_GREEN = 15
NEVER = 255


class SkinRule(Scratch):
    red_for_green: Shorts  # what red must exceed beside each green
    red_for_blue: Shorts

    def __init__(self, least_red: int) -> None:
        level = np.arange(256, dtype=np.int16)
        for_green = np.where(level > LEAST_GREEN, np.maximum(level + RED_OVER_GREEN, least_red), NEVER)
        self.red_for_green = for_green.astype(np.int16)
        self.red_for_blue = np.where(level > LEAST_BLUE, level, NEVER).astype(np.int16)

    @kernel
    def accepts(self, patch: SkinMap, column: int, row: int) -> bool:
        pixel = patch.window.pixels[row][column * PIXEL_BYTES :]
        return bool(pixel[RED] > max(self.red_for_green[pixel[GREEN]], self.red_for_blue[pixel[BLUE]]))

    @kernel
    def classify(self, patch: SkinMap) -> None:
        for row in range(patch.rows):
            for column in range(patch.columns):
                patch.skin[row, column] = CERTAIN * self.accepts(patch, column, row)

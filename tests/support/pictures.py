"""Random pictures for tests of kernels, and the ways in which the same picture can lie in memory."""

import numpy as np
from hypothesis import strategies as st


def read_only(frame):
    frame = frame.copy()
    frame.flags.writeable = False
    return frame


LAYOUTS = {
    "four channels": lambda frame: np.dstack([frame, np.full(frame.shape[:2], 77, np.uint8)]),
    "padded rows": lambda frame: np.pad(frame, ((0, 0), (3, 5), (0, 0)))[:, 3:-5],
    "backwards": lambda frame: frame[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
    "mirrored": lambda frame: frame[:, ::-1].copy()[:, ::-1],
    "column by column": np.asfortranarray,
    "read-only": read_only,
}


@st.composite
def pictures(draw):
    """Noise, saturated noise, black or white, of any small size."""
    shape = draw(st.integers(16, 99)), draw(st.integers(16, 99)), 3
    levels = draw(st.sampled_from([range(256), (0, 255), range(100, 110), (0,), (255,)]))
    return np.random.default_rng(draw(st.integers(0, 1000))).choice(np.array(levels, np.uint8), shape)

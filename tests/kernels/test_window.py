import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from edgetrack.kernels.picture import Picture
from edgetrack.kernels.window import Window
from support.pictures import LAYOUTS, pictures


def reference_taps(centre, step, count, limit):
    positions = centre + (np.arange(count) + 0.5 - count / 2) * step
    apart = max(1, int(step / 2 + 0.5))
    first = np.floor(positions - apart / 2).astype(int)
    return first.clip(0, limit - 1), (first + apart).clip(0, limit - 1), (positions - 0.5 - first) / apart


def sample(frame, *where):
    picture, window = Picture(), Window(21, 13)
    picture.show(frame)
    window.sample(picture, *where, 21, 13)
    return window.pixels.reshape(13, -1, 4)[:, :21, :3]


@settings(deadline=None, derandomize=True)
@given(pictures(), st.floats(-50, 150), st.floats(-50, 150), st.floats(0.05, 12), st.floats(0.05, 12))
def test_sampling_matches_numpy_in_every_layout(frame, x, y, step_x, step_y):
    left, right, across = reference_taps(x, step_x, 21, frame.shape[1])
    top, bottom, down = reference_taps(y, step_y, 13, frame.shape[0])
    lines = frame[:, left] * (1 - across[:, None]) + frame[:, right] * across[:, None]
    expected = lines[top] * (1 - down[:, None, None]) + lines[bottom] * down[:, None, None]
    sampled = sample(frame, x, y, step_x, step_y)
    assert abs(sampled - expected).max() <= 3  # two roundings, and two weights of 7 bits
    for layout in LAYOUTS.values():
        np.testing.assert_array_equal(sample(layout(frame), x, y, step_x, step_y), sampled)


def test_a_step_of_one_copies_pixels_up_to_the_frames_last():
    frame = np.random.default_rng(1).integers(0, 256, (13, 21, 3), np.uint8)
    np.testing.assert_array_equal(sample(frame, 10.5, 6.5, 1.0, 1.0), frame)

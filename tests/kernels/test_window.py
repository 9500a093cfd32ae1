import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.window import Window
from support.pictures import LAYOUTS, pictures
from support.stage import texture


def reference_taps(centre, step, count, limit):
    positions = centre + (np.arange(count) + 0.5 - count / 2) * step
    apart = max(1, int(step / 2 + 0.5))
    apart, inside = min(apart, limit - 1), (positions - 0.5).clip(0, limit - 1)
    first = np.floor(inside + 0.5 - apart / 2).astype(int).clip(0, limit - 1 - apart)
    return first, first + apart, (inside - first) / apart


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


@pytest.mark.parametrize("turn", [0.0, 0.3, -2.0])
@pytest.mark.parametrize("centre", [(30.2, 19.7), (1.0, 2.0), (59.0, 39.0)])
@pytest.mark.parametrize(("way", "levels"), [(Window.sample_turned, 3), (Window.sample_roughly, 20)])
def test_turned_sampling_matches_opencv_in_every_layout(way, levels, centre, turn):
    frame, pixel = texture(1, (60, 40), 16), Region()
    pixel.place(*centre, 0.8, 1.1)
    pixel.turn = turn
    steps = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]) * (0.8, 1.1)
    matrix = np.column_stack([steps, np.subtract(centre, 0.5) - steps @ (11.5, 7.5)])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    expected = cv2.warpAffine(frame, matrix, (24, 16), flags=flags, borderMode=cv2.BORDER_REPLICATE)

    def sampled(shown):
        picture, window = Picture(), Window(24, 16)
        picture.show(shown)
        way(window, picture, pixel, 24, 16)
        return window.pixels.reshape(16, 24, 4)[..., :3].astype(int)

    assert abs(sampled(frame) - expected).max() <= levels
    for layout in LAYOUTS.values():
        np.testing.assert_array_equal(sampled(layout(frame)), sampled(frame))

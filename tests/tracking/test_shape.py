"""A box keeps up with a target that grows, shrinks or turns fast, and with a tiny one."""

import cv2
import numpy as np
import pytest

import edgetrack
from support.stage import SIZE, backdrop, compose, miss, prop

BACKDROP, PROP = backdrop(), prop(1)
BOX = (130, 100, 60, 40)
SCENE = compose(BACKDROP, (PROP, BOX))


def last_track(frames, box):
    tracker = edgetrack.Tracker("box")
    tracker.add(frames[0], box, 0.0)
    tracks = [tracker.update(frame, number / 30)[0] for number, frame in enumerate(frames)]
    assert {track.state for track in tracks} == {"tracking"}
    return tracks[-1]


def seen_through(picture, degrees, zoom):
    lens = cv2.getRotationMatrix2D((159.5, 119.5), degrees, zoom)
    return cv2.warpAffine(picture, lens, SIZE, borderMode=cv2.BORDER_REFLECT)


@pytest.mark.parametrize("zoom", [2, 0.5])
def test_a_twofold_zoom_in_half_a_second(zoom):
    frames = [seen_through(SCENE, 0, zoom ** np.clip((number - 10) / 15, 0, 1)) for number in range(30)]
    assert last_track(frames, BOX).box[2:] == pytest.approx((60 * zoom, 40 * zoom), rel=0.12)


@pytest.mark.parametrize("degrees", [90, -90])
def test_a_quarter_turn_in_a_second_stands_the_box_on_end(degrees):
    cover = compose(np.zeros_like(BACKDROP), (np.full_like(PROP, 255), BOX))
    angles = degrees * np.clip((np.arange(45) - 10) / 30, 0, 1)
    frames = [np.where(seen_through(cover, a, 1) > 127, seen_through(SCENE, a, 1), BACKDROP) for a in angles]
    assert last_track(frames, BOX).box == pytest.approx((140, 90, 40, 60), abs=6)


def test_a_target_of_eight_pixels_that_moves_half_its_size_a_frame():
    boxes = [(40 + 4 * number, 120 + 20 * np.sin(number / 8), 8, 8) for number in range(60)]
    speck = cv2.resize(PROP, (8, 8), interpolation=cv2.INTER_AREA)
    track = last_track([compose(BACKDROP, (speck, box)) for box in boxes], boxes[0])
    assert miss(track, boxes[-1]) < 2
    assert track.box[2:] == pytest.approx((8, 8), abs=2)

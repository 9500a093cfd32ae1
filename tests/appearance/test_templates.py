"""The distances of `sequence` and `histogram`, against plain NumPy and known answers."""

import cv2
import numpy as np
import pytest

from edgetrack.appearance.sequence.histogram import Histogram
from edgetrack.appearance.sequence.model import Sequence, arch
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.settings.sequence import SequenceSettings

PATCHES = np.random.default_rng(5).integers(60, 200, (8, 8, 3))


def distance(model, lesson, question):
    """Between two grids of colours, each drawn as a box of 32x32 pixels."""
    picture, region = Picture(), Region()
    region.place_box((0, 0, 32, 32))
    first, second = (
        cv2.resize(np.uint8(g), (32, 32), interpolation=cv2.INTER_NEAREST) for g in (lesson, question)
    )
    picture.show(first)
    model.start(picture, region, Random(1))
    picture.show(second)
    model.look(picture, region)
    model.box.place(model.columns / 2, model.rows / 2, model.steps_x, model.steps_y)
    return model.distance()


def published():
    return Sequence(SequenceSettings(pattern=0, deviation=16))


def test_the_sequence_sums_gaussian_log_likelihoods():
    change = np.random.default_rng(1).integers(-20, 21, PATCHES.shape)
    halved_squares = (change**2).sum(axis=2) / (2 * 16**2)
    cap = 3 * 2**2 / 2  # two deviations on each channel
    expected = np.average(halved_squares, weights=np.outer(arch(8), arch(8))) / cap
    assert distance(published(), PATCHES, PATCHES + change) == pytest.approx(expected, rel=0.01)


def test_a_hopeless_chain_is_cut_off_before_its_end():
    top_spoilt, bottom_spoilt = PATCHES.copy(), PATCHES.copy()
    top_spoilt[:5] += 50
    bottom_spoilt[3:] += 50
    assert distance(published(), PATCHES, top_spoilt) == 1
    assert 0.5 < distance(published(), PATCHES, bottom_spoilt) < 0.8


def test_vertical_linking_ignores_left_and_right():
    assert distance(Sequence(SequenceSettings(linking="vertical")), PATCHES, PATCHES[:, ::-1]) < 0.01
    assert distance(Sequence(SequenceSettings(linking="zigzag")), PATCHES, PATCHES[:, ::-1]) > 0.5


def test_only_the_sequence_knows_where_colours_are():
    assert distance(Histogram(), PATCHES, PATCHES[::-1]) < 0.2  # samples on a border fall to one side
    assert distance(Sequence(SequenceSettings()), PATCHES, PATCHES[::-1]) > 0.5


def test_the_pattern_outlasts_a_change_of_light_and_is_not_drawn_to_blank_ground():
    model = Sequence(SequenceSettings(pattern=1))
    assert distance(model, PATCHES, PATCHES * 0.7) < 0.1
    assert distance(model, PATCHES, np.full_like(PATCHES, 130)) > 0.9


def test_the_histogram_gives_the_bhattacharyya_distance():
    dark, half = np.full((8, 8, 3), 10), np.full((8, 8, 3), 10)
    half[:4] = 240
    assert distance(Histogram(), dark, half) == pytest.approx(np.sqrt(1 - np.sqrt(0.5)), abs=0.005)
    assert distance(Histogram(), dark, 255 - dark) == 1

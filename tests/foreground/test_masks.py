"""The parts of `acquire` against plain references."""

import cv2
import numpy as np
import pytest

from edgetrack.foreground.background import Background
from edgetrack.foreground.blobs import Blobs
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.picture import Picture
from edgetrack.settings.zones import contains
from support.rooms import BLUE, lit, room, scene


@pytest.mark.parametrize("density", [0, 0.05, 0.4, 0.6, 1])
def test_blobs_are_opencvs_connected_components(density):
    mask = (np.random.default_rng(1).random((37, 53)) < density).astype(np.uint8)
    blobs = Blobs(53, 37, 500)
    found = blobs.found[: blobs.find(mask, 53, 37, 1)]
    expected = cv2.connectedComponentsWithStats(mask)[2][1:].tolist()
    assert sorted([b.left, b.top, b.right - b.left, b.bottom - b.top, b.area] for b in found) == sorted(
        expected
    )
    painted = np.zeros_like(mask)
    for blob in found:
        blobs.paint(blob, painted, 1)
    assert (painted == mask).all()


def test_the_most_runs_fit_and_the_largest_blobs_are_kept():
    mask = np.zeros((20, 41), np.uint8)
    mask[:, ::2] = 1
    mask[0, 37:] = mask[0, :3] = 1
    blobs = Blobs(41, 20, 2)
    assert blobs.find(mask, 41, 20, 1) == 2
    assert [blob.area for blob in blobs.found] == [62, 41]


def test_an_ignore_mask_agrees_with_a_zone():
    polygon = ((0.1, 0.1), (0.9, 0.2), (0.4, 0.5), (0.8, 0.9), (0.2, 0.8))
    mask = IgnoreMask([polygon])
    points = (np.random.default_rng(1).integers(0, 256, (300, 2)) + 0.5) / 256
    assert [mask.covers(x, y) for x, y in points] == [contains(polygon, (x, y)) for x, y in points]


@pytest.mark.parametrize("gain", [1, 0.6, 1.3])
def test_the_mask_is_the_silhouette_in_any_light(gain):
    background, picture = Background(320, 240), Picture()
    picture.show(room())
    background.set_background(picture)
    thing = scene(((100, 60, 50, 120), BLUE))
    frame = lit(thing, gain)
    picture.show(frame)
    background.update(picture, 0.0)
    silhouette = (thing != room()).any(axis=2)
    assert ((background.mask > 0) != silhouette).sum() < 0.08 * silhouette.sum()

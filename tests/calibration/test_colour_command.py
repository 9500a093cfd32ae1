from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.calibration.colour import ColourProfile, likelihood_table, matched_share
from edgetrack_tools.cli import main

ORANGE, BLUE = (20, 110, 220), (190, 80, 30)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ball(colour, poster=(120, 120, 120)):
    image = np.full((240, 320, 3), 120, np.uint8)
    image[10:60, 10:90] = poster
    return cv2.circle(image, (160, 120), 30, colour, -1)


def matches(colour):
    table = likelihood_table(ColourProfile.load(Path("colour.json")))
    return matched_share(table, np.array([colour], np.uint8)) == 1


@pytest.mark.parametrize(("poster", "warns"), [(BLUE, False), (ORANGE, True)])
def test_a_matching_background_is_warned_of_and_shown(capsys, poster, warns):
    cv2.imwrite("ball.png", ball(ORANGE, poster))
    assert main(["calibrate", "colour", "ball.png"]) == 0
    assert ("background matches too" in capsys.readouterr().err) == warns
    overlay = cv2.imread("colour-match.png")[:, 320:]
    assert tuple(overlay[120, 160]) == (80, 255, 80)
    assert (tuple(overlay[30, 30]) == (255, 0, 255)) == warns
    assert matches(ORANGE)


def test_regions_are_taken_from_their_own_moments_of_a_clip():
    Path("clip").mkdir()
    for index, colour in enumerate([ORANGE, (0, 200, 0), (0, 200, 0), BLUE]):
        cv2.imwrite(f"clip/{index}.png", ball(colour))
    assert (
        main(["calibrate", "colour", "clip", "--region", "150,110,20,20", "--region", "150,110,20,20@0.1"])
        == 0
    )
    assert [matches(colour) for colour in (ORANGE, BLUE, (0, 200, 0))] == [True, True, False]


@pytest.mark.parametrize(
    ("region", "cause"), [("400,0,20,20", "outside the 320x240"), ("0,0,9,9@2", "ends at")]
)
def test_a_region_beyond_the_picture_or_the_clip_is_refused(capsys, region, cause):
    cv2.imwrite("ball.png", ball(ORANGE))
    assert main(["calibrate", "colour", "ball.png", "--region", region]) == 1
    assert cause in capsys.readouterr().err

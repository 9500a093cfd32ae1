import math
from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.calibration.floor import Floor
from edgetrack_tools.cli import main
from support.rendered_camera import RenderedCamera

SAMPLES = Path(__file__).parents[1] / "samples"
SIZE = (640, 480)
PITCH, HEIGHT = math.radians(24), 2.5
# Metres right of and ahead of the camera's foot, to the camera's right, down and ahead.
TO_CAMERA = np.array(
    [
        [1, 0, 0],
        [0, -math.sin(PITCH), HEIGHT * math.cos(PITCH)],
        [0, math.cos(PITCH), HEIGHT * math.sin(PITCH)],
    ]
)
KNOWN = [(-1.5, 2.5), (1.5, 2.5), (2.5, 5.5), (-2.5, 5.5), (0, 4), (0.5, 6)]


@pytest.fixture(scope="module")
def camera():
    return RenderedCamera()


@pytest.fixture(scope="module")
def tiled_floor(camera):
    tiles = np.kron(np.indices((24, 24)).sum(axis=0) % 2 * 160 + 50, np.ones((50, 50))).astype(np.uint8)
    return camera.photograph(tiles, TO_CAMERA @ [[0.01, 0, -6], [0, 0.01, 0], [0, 0, 1]])


@pytest.fixture
def calibrate(tiled_floor, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cv2.imwrite("room.png", tiled_floor)

    def run(rows, *flags):
        Path("points.csv").write_text("".join(f"{','.join(map(str, row))}\n" for row in rows))
        status = main(["calibrate", "floor", "room.png", "--points", "points.csv", *flags])
        return status, capsys.readouterr().err

    return run


def seen(camera, metres):
    return camera.pixel(TO_CAMERA @ [*metres, 1])


def clicks(camera, known=KNOWN, slip=0):
    slips = np.random.default_rng(2).uniform(-slip, slip, (len(known), 2))
    return [[*np.rint(seen(camera, point) + by), *point] for point, by in zip(known, slips, strict=True)]


@pytest.mark.parametrize(("known", "slip", "flags"), [(6, 0, []), (6, 2, ["--snap"]), (4, 2, ["--snap"])])
def test_positions_five_metres_away_are_within_two_centimetres(camera, calibrate, known, slip, flags):
    rows = clicks(camera, KNOWN[:known], slip)
    assert calibrate(rows, "--lens", str(SAMPLES / "lens-v1.json"), *flags)[0] == 0
    floor = Floor.load(Path("floor.json"))
    arc = [(5 * math.sin(bearing), 5 * math.cos(bearing)) for bearing in np.radians(range(-30, 31, 3))]
    worst = max(math.dist(floor.position(seen(camera, point), SIZE), point) for point in arc)
    print(f"{known} points {flags}: out by at most {100 * worst:.2f} cm")
    assert worst < 0.02
    assert cv2.imread("floor-grid.png").shape == (480, 640, 3)


def test_the_sample_places_feet_at_any_resolution_and_nothing_above_the_horizon(camera):
    floor = Floor.load(SAMPLES / "floor-v1.json")
    x, y = np.array(seen(camera, (1, 4))) / 2
    assert floor.position_under((x - 10, y - 60, 20, 60), (320, 240)) == pytest.approx((1, 4), abs=0.02)
    assert floor.position((320, 2), SIZE) is None


def test_a_mistyped_point_is_named(camera, calibrate):
    rows = clicks(camera)
    rows[4][3] += 0.5
    status, errors = calibrate(rows, "--lens", str(SAMPLES / "lens-v1.json"))
    assert status == 0
    assert "check line 5" in errors


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(10, 10, 0, 0), (90, 10, 1, 0), (90, 90, 1, 1)], "has 3 points"),
        ([(10, 10, 0, 0), (50, 10, 1, 0), (90, 10, 2, 0), (90, 90, 1, 1)], "on one line"),
        ([(10, 10, 0, 0), (90, 10, 1, 0), (90, 90, 0, 1), (10, 90, 1, 1)], "swapped"),
        ([(10, 10, 0, 0), (900, 10, 1, 0), (90, 90, 1, 1), (10, 90, 0, 1)], "line 2 is outside"),
        ([(10, 10, 0, 0), (90, 10, "1m", 0), (90, 90, 1, 1), (10, 90, 0, 1)], 'line 2: "1m" is not a number'),
    ],
)
def test_unusable_points_are_refused(calibrate, rows, cause):
    status, errors = calibrate(rows)
    assert (status, errors.count("\n")) == (1, 1)
    assert cause in errors
    assert not Path("floor.json").exists()


def test_no_input_is_overwritten(camera, calibrate):
    for flags in (["--out", "points.csv"], ["--picture", "./room.png"]):
        assert "is an input" in calibrate(clicks(camera), *flags)[1]

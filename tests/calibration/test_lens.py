import itertools
import math
from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.calibration.lens import Lens
from edgetrack.calibration.view import View
from edgetrack.errors import InputError
from edgetrack_calib.boards import Board
from edgetrack_tools.cli import main
from support.rendered_camera import RenderedCamera

SAMPLE = Path(__file__).parents[1] / "samples" / "lens-v1.json"
SIZE = (640, 480)


@pytest.fixture(scope="module")
def camera():
    return RenderedCamera()


def photograph_board(camera, kind, folder, tilt=0.5, mirrored=False):
    """The printed page, held in the middle, at the edges and in the corners."""
    page = cv2.resize(Board(kind, 10, 7).page(), None, fx=0.2, fy=0.2, interpolation=cv2.INTER_AREA)
    folder.mkdir()
    places = [*itertools.product((-1, 0, 1), repeat=2), (0, 0), (0, 0), (0, 0)]
    for index, (across, down) in enumerate(places):
        turn = cv2.Rodrigues(np.array([tilt * math.cos(index * 2.4), tilt * math.sin(index * 2.4), 0.05]))[0]
        middle = np.array([across * 0.36, down * 0.26, 1]) * (1000 if across or down else 650)
        corner = middle - turn @ [page.shape[1] / 2, page.shape[0] / 2, 0]
        image = camera.photograph(page, np.column_stack([turn[:, :2], corner]))
        cv2.imwrite(str(folder / f"{index}.bmp"), image[:, ::-1] if mirrored else image)
    return str(folder)


@pytest.mark.parametrize(("kind", "mirrored"), [("charuco", False), ("chessboard", False), ("charuco", True)])
def test_a_rendered_board_gives_the_true_lens(camera, tmp_path, capsys, kind, mirrored):
    folder, out = photograph_board(camera, kind, tmp_path / "in", mirrored=mirrored), tmp_path / "lens.json"
    flip = f"camera.flip={'horizontal' if mirrored else 'none'}"
    assert main(["calibrate", "lens", folder, "--board", kind, "--out", str(out), "--set", flip]) == 0
    assert "Reprojection error: 0." in capsys.readouterr().out
    lens = Lens.load(out)
    misses = []
    for pan, tilt in np.radians(list(itertools.product(range(-40, 41, 2), range(-30, 31, 2)))):
        x, y = camera.pixel((math.sin(pan), -math.tan(tilt), math.cos(pan)))
        if 0 <= x <= SIZE[0] and 0 <= y <= SIZE[1]:
            seen, true = ((SIZE[0] - x, y), (-pan, tilt)) if mirrored else ((x, y), (pan, tilt))
            misses.append(math.dist(lens.angles(seen, SIZE), np.degrees(true)))
    focal_miss = abs(lens.focal_length(SIZE) / camera.focal - 1)
    print(f"{kind}: focal length out by {focal_miss:.2%}, angles by at most {max(misses):.2f} degrees")
    assert focal_miss < 0.01
    assert max(misses) < 0.3


def test_a_board_that_is_never_tilted_or_is_another_board_is_refused(camera, tmp_path, capsys):
    folder, out = photograph_board(camera, "charuco", tmp_path / "in", tilt=0), tmp_path / "lens.json"
    for sources, cause in [
        ([folder], "tilt the board"),
        ([f"{folder}/4.bmp"] * 6, "1 different poses"),
        ([f"{folder}/4.bmp", "--board", "chessboard", "--squares", "12x9"], "count squares"),
    ]:
        assert main(["calibrate", "lens", *sources, "--out", str(out)]) == 1
        assert cause in capsys.readouterr().err
    assert not out.exists()


def test_the_printed_board_is_found(tmp_path):
    assert main(["calibrate", "lens", "--print", str(tmp_path / "board.png"), "--squares", "8x6"]) == 0
    page = cv2.resize(cv2.imread(str(tmp_path / "board.png")), None, fx=0.25, fy=0.25)
    assert len(Board("charuco", 8, 6).find(page).on_board) == 7 * 5


def test_a_field_of_view_is_enough(tmp_path):
    out = tmp_path / "lens.json"
    assert main(["calibrate", "lens", "--fov", "90", "--size", "1280x720", "--out", str(out)]) == 0
    lens = Lens.load(out)
    assert lens.focal_length((640, 360)) == pytest.approx(320)
    assert lens.angles((640, 180), (640, 360)) == pytest.approx((45, 0))
    assert lens.angles((320, 0), (640, 360)) == pytest.approx((0, math.degrees(math.atan(180 / 320))))
    assert main(["calibrate", "lens", "--diagonal-fov", "90", "--out", str(out)]) == 0
    assert Lens.load(out).focal_length(SIZE) == pytest.approx(400)


@pytest.mark.parametrize(
    ("actual", "cause"),
    [
        (View((1280, 720)), r"aspect 4:3 \(640x480\), but this picture has 16:9"),
        (View(SIZE, rotate=180), "camera.rotate = 0, but this picture has 180"),
        (View(SIZE, flip="horizontal"), "camera.flip"),
        (View(SIZE, crop=(1000, 752, 1280, 960)), r"sensor crop \[0, 0, 3280, 2464\]"),
    ],
)
def test_another_view_is_refused_by_name(actual, cause):
    view = Lens.load(SAMPLE).view
    view.check(View((320, 240), crop=(0, 0, 3280, 2464)), "hall.json")
    with pytest.raises(InputError, match=f"hall.json was made for .*{cause}"):
        view.check(actual, "hall.json")


def test_the_sample_opens(camera):
    assert Lens.load(SAMPLE).angles(camera.pixel((0.5, 0, 1)), SIZE) == pytest.approx((26.565, 0), abs=0.01)

from pathlib import Path

from edgetrack.calibration.floor import Floor
from support.cameras import PiHardware
from support.daemon import run_edgetrack

POINTS = "100,100,0,0\n200,100,1,0\n200,200,1,1\n100,200,0,1\n"


def calibrate_floor(folder, condition, *flags):
    (folder / "points.csv").write_text(POINTS)
    command = ["calibrate", "floor", "pi", "--points", "points.csv", *flags]
    return run_edgetrack(*command, env=PiHardware(folder, condition).env, cwd=folder)


def test_the_whole_view_of_a_pi_camera_is_recorded(tmp_path):
    assert calibrate_floor(tmp_path, "ok", "--set", "camera.rotate=90").returncode == 0
    view = Floor.load(tmp_path / "floor.json").view
    assert (view.size, view.rotate, view.crop) == ((480, 640), 90, (0, 0, 3280, 2464))


def test_a_lens_is_refused_when_a_high_frame_rate_crops_the_sensor(tmp_path):
    lens = Path(__file__).parents[1] / "samples" / "lens-v1.json"
    done = calibrate_floor(tmp_path, "ok", "--lens", str(lens), "--set", "camera.fps=90")
    assert done.returncode == 1
    assert "lens-v1.json was made for the sensor crop" in done.stderr


def test_a_busy_camera_gets_one_line(tmp_path):
    done = calibrate_floor(tmp_path, "busy")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "busy" in done.stderr

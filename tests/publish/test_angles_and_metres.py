import json
import math
import signal

import pytest

from edgetrack.calibration.floor import Floor
from edgetrack.settings.loader import load_settings
from support.calibrations import FLOOR, LENS, SAMPLE_FILES
from support.cameras import PiHardware
from support.clips import square_box, write_pictures
from support.daemon import DEMO, DOOR, RED_ROBOT, run_edgetrack


def write_lens(path, size):
    assert run_edgetrack("calibrate", "lens", "--fov", 90, "--size", size, "--out", path).returncode == 0
    return path


def test_messages_and_json_lines_gain_angles_and_metres(tmp_path, udp):
    lens = write_lens(tmp_path / "lens.json", "640x480")
    clip, lines = write_pictures(tmp_path / "clip", 3), tmp_path / "tracks.jsonl"
    flags = ["--box", "20,30,32,32", "--udp", udp.address, *SAMPLE_FILES, "--set", f"calibration.lens={lens}"]
    assert run_edgetrack("run", "--source", clip, *flags).returncode == 0
    assert run_edgetrack("replay", clip, "--out", lines, *flags).returncode == 0
    live, _, _, replayed = (message["targets"][0] for message in udp.take(4))
    (written,) = json.loads(lines.read_text().splitlines()[0])["tracks"]
    right, up = 2 * (live["cx"] - 0.5), 1.5 * (0.5 - live["cy"])  # at one unit ahead
    assert live["pan"] == pytest.approx(math.degrees(math.atan(right)), abs=0.02)
    assert live["tilt"] == pytest.approx(math.degrees(math.atan2(up, math.hypot(1, right))), abs=0.02)
    assert live["floor"] == pytest.approx(
        Floor.load(FLOOR).position_under(square_box(0), (192, 144)), abs=0.5
    )
    for key in ("pan", "tilt", "floor"):
        assert live[key] == replayed[key] == written[key]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("run", *DEMO), "aspect 16:9 (1280x720), but this picture has 4:3"),
        (("replay", "demo", "--box", RED_ROBOT), "aspect 16:9 (1280x720), but this picture has 4:3"),
        (("config", "--check", "--set", "camera.rotate=180"), "camera.rotate = 0"),
    ],
)
def test_a_calibration_for_another_view_is_refused_by_name(tmp_path, command, words):
    wide = json.loads(LENS.read_text()) | {"view": {"size": [1280, 720]}}
    (tmp_path / "wide.json").write_text(json.dumps(wide))
    result = run_edgetrack(*command, "--set", "calibration.lens=wide.json", cwd=tmp_path)
    assert result.returncode == 78
    assert "calibration.lens: wide.json was made for" in result.stderr and words in result.stderr


def test_the_body_profile_takes_the_lens_unless_it_has_its_own():
    shared = [("tracker.profile", "body"), ("calibration.lens", "shared.json")]
    assert load_settings(None, shared).tracker.body.lens == "shared.json"
    assert load_settings(None, [*shared, ("tracker.body.lens", "own.json")]).tracker.body.lens == "own.json"


def test_another_sensor_crop_is_refused(tmp_path):
    fast = ("--source", "pi", "--box", RED_ROBOT, "--set", "camera.fps=90")
    result = run_edgetrack("run", *fast, *SAMPLE_FILES, env=PiHardware(tmp_path).env)
    assert result.returncode == 78
    assert "lens-v1.json was made for the sensor crop [0, 0, 3280, 2464]" in result.stderr


def test_a_misfit_in_a_running_daemon_never_stops_it(tmp_path, broker, subscribe, start_daemon):
    board, settings = subscribe(broker), tmp_path / "board.toml"
    write_lens(tmp_path / "wide.json", "1280x720")
    settings.write_text(f"calibration.lens = '{LENS}'")
    daemon = start_daemon(*DOOR, "--config", settings, "--mqtt", broker.url).ready()
    board["targets"].next()
    settings.write_text("calibration.lens = 'wide.json'")
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_log("keeping the old settings: calibration.lens")
    assert "pan" in board["targets"].skip().take(3)[-1]["targets"][0]

    # A new camera's size is not known yet.
    settings.write_text("calibration.lens = 'wide.json'\ncamera.fps = 25")
    daemon.signal(signal.SIGHUP)
    assert (
        "wide.json" in board["status"].next(lambda status: status["calibration_fault"])["calibration_fault"]
    )
    assert "pan" not in board["targets"].skip().take(3)[-1]["targets"][0]

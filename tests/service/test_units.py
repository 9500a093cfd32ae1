import shutil
import subprocess

import pytest

from support.daemon import EDGETRACK
from support.paths import PROJECT
from support.programs import require_program

UNITS = PROJECT / "systemd"


def directives(name):
    return [line for line in (UNITS / name).read_text().splitlines() if line and not line.startswith("#")]


@pytest.mark.parametrize(
    "drop_ins", [[], sorted(UNITS.glob("drop-ins/*.conf"))], ids=["alone", "with drop-ins"]
)
def test_systemd_finds_nothing_wrong(tmp_path, drop_ins):
    for unit in UNITS.glob("*.service"):
        text = unit.read_text().replace("/opt/edgetrack/bin/edgetrack", EDGETRACK)
        (tmp_path / unit.name).write_text(text.replace("/bin/kill", shutil.which("true")))  # both must exist
        (tmp_path / f"{unit.name}.d").mkdir()
        for drop_in in drop_ins:
            shutil.copy(drop_in, tmp_path / f"{unit.name}.d")
    names = [tmp_path / "edgetrack.service", tmp_path / "edgetrack@door.service"]
    done = subprocess.run(
        [require_program("systemd-analyze"), "verify", *names], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_the_template_differs_only_in_its_names():
    pairs = zip(directives("edgetrack.service"), directives("edgetrack@.service"), strict=True)
    assert all(main == template or "%i" in template for main, template in pairs)


def test_nothing_hides_the_camera_or_stops_the_compiler():
    keys = {line.partition("=")[0] for line in directives("edgetrack.service")}
    assert not keys & {
        "PrivateDevices",
        "DeviceAllow",
        "ProtectClock",
        "PrivateNetwork",
        "MemoryDenyWriteExecute",
    }

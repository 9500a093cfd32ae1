"""The installer's decisions, under a scratch prefix and with stand-ins for all that would change a system.

`make check-board` runs it for real.
"""

import os
import shutil
import subprocess

import pytest

from support.paths import PROJECT
from support.programs import require_program

INSTALLER = PROJECT / "firmware_cfg/install.sh"
HARMLESS = "cat chmod cmp cut dirname install ln mkdir mktemp rm tr"
STAND_INS = {
    **dict.fromkeys(("apt-get", "chown", "runuser", "sync", "useradd", "userdel"), ""),
    "apt-cache": '[ -z "${NO_PICAMERA2:-}" ]',
    "dpkg-query": "exit 1",
    "id": 'echo "${USER_ID:-0}"',
    "systemctl": '[ "$1" != list-units ] || echo "${RUNNING:-}"',
    "python": """case "$*" in
        *calcsize*) echo "${BITS:-64}" ;;
        *version_info*) echo "${VERSION:-3.11}" ;;
        *__version__*) echo "${NUMPY:-1.24.2}" ;;
        "-m venv "*) mkdir -p "$5/bin" "$5/lib/python${VERSION:-3.11}/site-packages/pip"; ln -sf "$0" "$5/bin" ;;
        *--constraint*) cat "$TMPDIR/constraints" >> "$LOG"; [ -z "${OFFLINE:-}" ] ;;
    esac""",
}


class Board:
    def __init__(self, folder):
        self.root, self._programs, self._log = folder / "root", folder / "bin", folder / "log"
        self.settings = self.root / "etc/edgetrack/edgetrack.toml"
        (self.root / "run/systemd/system").mkdir(parents=True)
        self._programs.mkdir()
        for name in HARMLESS.split():
            (self._programs / name).symlink_to(shutil.which(name))
        for name, script in STAND_INS.items():
            (self._programs / name).write_text(f'#!/bin/sh\necho "{name} $*" >> "$LOG"\n{script}\n')
            (self._programs / name).chmod(0o755)

    def install(self, *arguments, **variables):
        """Afterwards, `calls` has a line for each call of a stand-in."""
        self._log.write_text("")
        places = {
            "PATH": self._programs,
            "PYTHON": self._programs / "python",
            "DESTDIR": self.root,
            "LOG": self._log,
        }
        done = subprocess.run([INSTALLER, *arguments], env=places | variables, capture_output=True, text=True)
        self.calls = self._log.read_text()
        return done

    def files(self):
        return [name for _, _, names in os.walk(self.root) for name in names]


@pytest.fixture
def board(tmp_path):
    return Board(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "variables", "cause"),
    [
        ([], {"BITS": "32"}, "32-bit system"),
        ([], {"VERSION": "3.9"}, "has Python 3.9"),
        ([], {"USER_ID": "1000"}, "sudo"),
        (["--config", "missing.toml"], {}, "no file missing.toml"),
        (["--config"], {}, "--help"),
        (["--uninstal"], {}, "--help"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(board, arguments, variables, cause):
    done = board.install(*arguments, **variables)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert cause in line
    assert "apt-get" not in board.calls
    assert board.files() == []


@pytest.mark.parametrize(
    ("model", "name"),
    [("Zero 2 W Rev 1.0", "zero-2-w"), ("4 Model B Rev 1.5", "pi-4"), ("5 Model B Rev 1.0", "pi-5")],
)
def test_a_first_install_has_the_boards_settings_and_compiles_before_it_starts(board, model, name):
    (board.root / "proc/device-tree").mkdir(parents=True)
    (board.root / "proc/device-tree/model").write_text(f"Raspberry Pi {model}\0")
    assert board.install().returncode == 0
    assert board.settings.read_text() == (PROJECT / f"firmware_cfg/boards/{name}.toml").read_text()
    steps = (
        "binutils",
        "python3-picamera2",
        "--system-site-packages",
        "runuser -u edgetrack",
        "enable",
        "start",
    )
    calls = board.calls
    for step in steps:
        assert step in calls
        calls = calls.partition(step)[2]


def test_numpy_stays_the_systems(board):
    board.install()
    assert "numpy==1.24.2\nopencv-python-headless<4.12\n" in board.calls
    board.install(VERSION="3.13", NUMPY="2.2.4")
    assert "venv --clear" in board.calls
    assert "numpy==2.2.4\n" in board.calls
    assert "opencv" not in board.calls


def test_a_system_without_picamera2_is_told_so(board):
    assert "only USB and network cameras" in board.install(NO_PICAMERA2="1").stdout


def test_settings_outlive_an_upgrade_and_an_uninstall_but_not_a_purge(board):
    use = PROJECT / "firmware_cfg/uses/pan-tilt.toml"
    board.install("--config", use)
    assert board.settings.read_text() == use.read_text()
    board.settings.write_text("node = 'mine'")
    assert "never replaced" in board.install("--config", use).stderr
    assert board.install(RUNNING="edgetrack@door.service").returncode == 0
    assert board.calls.endswith("systemctl start edgetrack.service edgetrack@door.service\n")
    assert "systemctl enable" not in board.calls
    assert board.install("--uninstall").returncode == 0
    assert board.files() == ["edgetrack.toml"]
    assert board.settings.read_text() == "node = 'mine'"
    assert board.install("--purge").returncode == 0
    assert board.files() == []


@pytest.mark.parametrize("arguments", [[], ["--uninstall"]])
def test_what_an_interrupted_installation_left_is_removed(board, arguments):
    (board.root / "var/tmp/edgetrack-a1B2c3/wheels").mkdir(parents=True)
    assert board.install(*arguments).returncode == 0
    assert not any((board.root / "var/tmp").iterdir())


def test_an_upgrade_that_cannot_download_starts_the_old_version_again(board):
    board.install()
    done = board.install(RUNNING="edgetrack.service", OFFLINE="1")
    assert done.returncode == 1
    assert "check the network" in done.stderr
    assert board.calls.endswith("systemctl start --no-block edgetrack.service\n")
    assert not any((board.root / "var/tmp").iterdir())


def test_shellcheck_passes_the_scripts():
    scripts = [INSTALLER, *PROJECT.glob("tests/arm/*.sh"), *PROJECT.glob("tests/board/*.sh")]
    done = subprocess.run([require_program("shellcheck"), *scripts], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout

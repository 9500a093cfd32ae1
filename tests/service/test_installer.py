"""The installer's decisions, under a scratch prefix and with stand-ins for all that would change a system.

`make check-board` runs it for real.
"""

import contextlib
import os
import pty
import re
import shutil
import subprocess
import sys

import cv2
import numpy as np
import pytest

from edgetrack.settings.loader import load_settings
from edgetrack_tools import warm_cache
from support.daemon import EDGETRACK
from support.paths import PROJECT
from support.programs import require_program

INSTALLER = PROJECT / "firmware_cfg/install.sh"
HARMLESS = "cat chmod cmp cut dirname install ln mkdir mktemp rm tr"
STAND_INS = {
    **dict.fromkeys(("apt-get", "chown", "runuser", "sync", "useradd", "userdel"), ""),
    "apt-cache": '[ -z "${NO_PICAMERA2:-}" ]',
    "dpkg-query": "exit 1",
    # Only `config` is the real command, so that nothing is downloaded.
    "edgetrack": f'[ "$1" != config ] || exec {EDGETRACK} "$@"; [ -z "${{NO_MODELS:-}}" ]',
    "hostname": "echo 2001:db8::7 192.0.2.7",
    "id": 'echo "${USER_ID:-0}"',
    "systemctl": '[ "$1" != list-units ] || echo "${RUNNING:-}"',
    "python": """case "$*" in
        *calcsize*) echo "${BITS:-64}" ;;
        *version_info*) echo "${VERSION:-3.11}" ;;
        *__version__*) echo "${NUMPY:-1.24.2}" ;;
        "-m venv "*) mkdir -p "$5/bin" "$5/lib/python${VERSION:-3.11}/site-packages/pip"; ln -sf "$0" "$5/bin"
            ln -sf "${0%/*}/edgetrack" "$5/bin" ;;
        *secrets* | *page_link*) exec "$REAL_PYTHON" "$@" ;;
        *objects*) [ -z "${NO_MODELS:-}" ] ;;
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

    def install(self, *arguments, typed=None, **variables):
        """Afterwards, `calls` has a line for each call of a stand-in. `typed` is an answer at a terminal."""
        self._log.write_text("")
        places = {
            "PATH": self._programs,
            "PYTHON": self._programs / "python",
            "DESTDIR": self.root,
            "LOG": self._log,
            "REAL_PYTHON": sys.executable,
        }
        with contextlib.ExitStack() as stack:
            keyboard, terminal = (stack.enter_context(open(end, "r+b", 0)) for end in pty.openpty())  # noqa: PTH123
            keyboard.write(f"{typed}\n".encode())
            stdin = subprocess.DEVNULL if typed is None else terminal
            done = subprocess.run(
                [INSTALLER, *arguments], env=places | variables, stdin=stdin, capture_output=True, text=True
            )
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
        (["--page", "--purge"], {}, "--help"),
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
        "[objects]",
        "models get yunet",
        "models get yolox-nano",
        "runuser -u edgetrack",
        "enable",
        "start",
    )
    calls = board.calls
    for step in steps:
        assert step in calls
        calls = calls.partition(step)[2]


def scan(printed):
    """The text of a QR code that was drawn in white half blocks."""
    halves = {"█": (255, 255), "▀": (255, 0), "▄": (0, 255), " ": (0, 0)}
    lines = np.array(
        [[halves[sign] for sign in line] for line in re.findall(r"40m(.+)\033", printed)], np.uint8
    )
    modules = np.concatenate(lines.transpose(0, 2, 1))
    # It is told the corners, inside a margin of four modules, since its own search misses one code in a hundred.
    near, far = 6 * 4, 6 * (modules.shape[1] - 4) - 1
    corners = np.float32([[(near, near), (far, near), (far, far), (near, far)]])
    return cv2.QRCodeDetector().decode(modules.repeat(6, axis=0).repeat(6, axis=1), corners)[0]


def test_a_yes_opens_the_page_behind_a_token_and_prints_its_link(board):
    use = PROJECT / "firmware_cfg/uses/pan-tilt.toml"
    done = board.install("--config", use, typed="Y")
    preview, token = load_settings(board.settings).preview, board.settings.with_name("preview-token")
    assert (preview.listen, preview.token_file, preview.access) == ("0.0.0.0:8080", str(token), "configure")
    assert token.stat().st_mode & 0o777 == 0o640
    link = f"http://192.0.2.7:8080/?token={token.read_text().strip()}"
    assert re.search("=[0-9a-f]{32}$", link) and link in done.stdout.splitlines()
    assert scan(done.stdout) == link
    assert link in board.install("--page", "--config", use).stdout


@pytest.mark.parametrize(("arguments", "typed"), [([], ""), ([], "n"), ([], None), (["--no-page"], "y")])
def test_without_a_yes_the_page_stays_closed(board, arguments, typed):
    assert board.install(*arguments, typed=typed).returncode == 0
    assert load_settings(board.settings).preview.listen is None
    assert "preview-token" not in board.files()


def test_the_page_is_never_opened_by_editing_the_owners_settings(board, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('[preview]\nlisten = "8080"\n')
    done = board.install("--page", "--config", own)
    assert done.returncode == 0 and 'access = "configure"' in done.stdout and "?token=" not in done.stdout
    assert "[y/N]" not in board.install(typed="y").stdout
    assert board.settings.read_text() == own.read_text()


def test_it_goes_on_without_the_models_and_their_runtime(board):
    done = board.install(NO_MODELS="1")
    assert done.returncode == 0 and board.calls.endswith("systemctl start edgetrack.service\n")
    assert all(words in done.stdout for words in ("Haar", "models get yolox-nano", "without ONNX Runtime"))


@pytest.mark.parametrize(
    ("access", "others"), [("command", []), ("configure", ["objects", "motion", "colour"])]
)
def test_what_the_page_may_choose_is_compiled_too(tmp_path, monkeypatch, state_folder, access, others):
    compiled = []
    monkeypatch.setattr(warm_cache, "Engine", lambda tracker: compiled.append(tracker.profile))
    (tmp_path / "settings.toml").write_text(f'preview.access = "{access}"')
    warm_cache.main(str(tmp_path / "settings.toml"))
    assert compiled == ["face", *others] and not state_folder.exists()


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
    (board.root / "usr/local/share/edgetrack/models").mkdir(parents=True)
    (board.root / "usr/local/share/edgetrack/models/yolox_nano.onnx").touch()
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

"""Runs inside the guest of `make check-board`, as root: the life of a board, from installing to removing."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
import urllib.request
from pathlib import Path

CLONE = Path("/payload/edgetrack")
sys.path.insert(0, str(CLONE / "tests"))

from support.waiting import Stream, wait_for  # noqa: E402

PATIENCE = 240  # seconds; the guest is emulated, on a host that may be busy
INSTALL = f"PIP_NO_INDEX=1 PIP_FIND_LINKS=/payload/wheels {CLONE}/firmware_cfg/install.sh"
SETTINGS = Path("/etc/edgetrack/edgetrack.toml")
FIRST_SETTINGS = CLONE / "tests/board/settings.toml"
CACHE = Path("/var/cache/edgetrack")
PASSWORD = "hunter2"


def run(command, check=True):
    done = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert not (check and done.returncode), f"{command} exited {done.returncode}:\n{done.stdout}"
    return done.stdout.strip()


def install(arguments=""):
    subprocess.run(f"{INSTALL} {arguments}", shell=True, check=True)


def unit(name):
    return run(f"systemctl show --value --property {name} edgetrack")


def journal():
    """The log of the present start."""
    return run(f"journalctl --sync; journalctl -o cat _SYSTEMD_INVOCATION_ID={unit('InvocationID')}")


def post(path, fields):
    address, body = f"http://127.0.0.1:8080{path}", json.dumps(fields).encode()
    with urllib.request.urlopen(address, body, timeout=PATIENCE) as answer:
        assert json.load(answer)["ok"]


def wait_until(condition, what):
    wait_for(lambda: condition() or time.sleep(2), what, PATIENCE)


class Board:
    """What consumers receive: a stream for each MQTT topic, and one for UDP."""

    def __init__(self):
        self._streams = {}
        run("mosquitto_passwd -c -b /etc/mosquitto/passwords board " + PASSWORD)
        Path("/etc/mosquitto/conf.d/check.conf").write_text(
            "listener 1883 127.0.0.1\npassword_file /etc/mosquitto/passwords\n"
        )
        run("systemctl restart mosquitto")
        for receive in (self._receive_mqtt, self._receive_udp):
            threading.Thread(target=receive, daemon=True).start()

    def __getitem__(self, name):
        return self._streams.setdefault(name, Stream(name))

    def expect(self, name, matches=lambda item: True):
        return self[name].next(matches, PATIENCE)

    def fresh(self, name, matches=lambda item: True):
        return self[name].skip().next(matches, PATIENCE)

    def camera_fault(self, cause):
        self.fresh("board/status", lambda status: cause in (status["camera"]["fault"] or ""))
        assert self.fresh("udp")["targets"] == []

    def tracking(self, name="udp"):
        return self.fresh(name, lambda message: any(t["state"] == "tracking" for t in message["targets"]))

    def _receive_mqtt(self):
        command = f"mosquitto_sub -h 127.0.0.1 -k 600 -u board -P {PASSWORD} -v -t edgetrack/#"
        for line in subprocess.Popen(command.split(), stdout=subprocess.PIPE, text=True).stdout:
            topic, _, text = line.strip().removeprefix("edgetrack/").partition(" ")
            self[topic].items.append(json.loads(text) if text.startswith("{") else text)

    def _receive_udp(self):
        receiver = socket.socket(type=socket.SOCK_DGRAM)
        receiver.bind(("127.0.0.1", 5005))
        while True:
            self["udp"].items.append(json.loads(receiver.recv(65535)))


def the_installer_leaves_a_ready_service_with_a_warm_cache(board):
    install(f"--config {FIRST_SETTINGS}")
    assert (unit("ActiveState"), unit("UnitFileState")) == ("active", "enabled")
    assert Path(f"/proc/{unit('MainPID')}").owner() == "edgetrack"
    assert "compiling" not in journal()
    assert run("/opt/edgetrack/bin/python -c 'import numpy; print(numpy.__file__)'").startswith("/usr/lib/")
    assert run("systemd-analyze verify edgetrack.service edgetrack@door.service") == ""


def the_password_arrives_as_a_credential(board):
    wait_until(lambda: "refused" in unit("StatusText"), "the broker to refuse")
    run(f"echo {PASSWORD} | install -m 600 /dev/stdin /etc/edgetrack/mqtt-password")
    for name in ("edgetrack", "edgetrack@"):
        drop_in = CLONE / "systemd/drop-ins/mqtt-password.conf"
        run(f"install -D -m 644 -t /etc/systemd/system/{name}.service.d {drop_in}")
    run("systemctl daemon-reload && systemctl restart edgetrack")
    board.expect("board/availability", "online".__eq__)


def a_camera_that_comes_late_is_tracked_over_udp_and_mqtt(board):
    board.camera_fault("no camera was found")
    run("modprobe vivid n_devs=2 node_types=1,1 num_inputs=1,1 input_types=0,0")  # two webcams
    assert board.tracking()["size"] == board.tracking("board/targets")["size"] == [320, 180]
    assert "vivid at /dev/video0, 320x180 YUYV at 5 fps" in journal()
    assert "libllvmlite" not in Path(f"/proc/{unit('MainPID')}/maps").read_text()
    print(board.fresh("board/status"))


def nothing_is_written_to_disk_while_it_tracks(board):
    def written():
        counts = Path(f"/proc/{unit('MainPID')}/io").read_text().splitlines()
        return [line for line in counts if line.startswith("write_bytes")], journal()

    before, first = written(), board.tracking()["seq"]
    board.expect("udp", lambda message: message["seq"] > first + 30)
    assert written() == before


def a_step_of_the_clock_changes_only_the_time(board):
    before = board.tracking()
    for step in (-86400, 86400):
        time.clock_settime(time.CLOCK_REALTIME, time.time() + step)
        after = board.fresh("udp", lambda message: abs(message["time"] - time.time()) < PATIENCE)
        assert (after["run"], after["targets"][0]["id"]) == (before["run"], before["targets"][0]["id"])
        assert 0 < after["age_ms"] < 1000 * PATIENCE


def a_disconnected_camera_is_reopened(board):
    before = board.fresh("board/status")
    run("v4l2-ctl --set-ctrl disconnect=1")  # vivid comes back once everyone has closed it
    board.expect("board/status", lambda status: status["camera"]["reopened"] > before["camera"]["reopened"])
    assert board.tracking()["run"] == before["run"]
    assert "sends no frames" in journal()


def a_frozen_picture_is_a_fault(board):
    run("v4l2-ctl --set-ctrl osd_text_mode=2")  # no running clock in the picture
    try:
        board.camera_fault("frozen on one picture")
    finally:
        run("v4l2-ctl --set-ctrl osd_text_mode=0")
    board.tracking()


def sigterm_leaves_offline_and_a_busy_camera_is_waited_for(board):
    board["board/availability"].skip()
    run("systemctl stop edgetrack")
    assert unit("Result") == "success"
    assert board.expect("board/availability") == "offline"
    other = subprocess.Popen(
        ["v4l2-ctl", "--set-parm=1", "--stream-mmap"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    try:
        assert other.stderr.read(1) == b"<"  # its first frame
        run("systemctl start edgetrack")
        board.camera_fault("busy")
    finally:
        other.kill()
    board.tracking()


def the_watchdog_restarts_a_frozen_process(board):
    before = board.tracking()
    os.kill(int(unit("MainPID")), signal.SIGSTOP)
    board.fresh("udp", lambda message: message["run"] != before["run"] and message["targets"])
    assert "Watchdog timeout" in run("journalctl -b -u edgetrack")


def bad_settings_leave_the_old_ones_running_and_are_not_restarted(board):
    before = board.tracking()
    SETTINGS.write_text("[camera]\nrotate = 45\n")
    try:
        assert "failed" in run("systemctl reload edgetrack", check=False)
        assert board.tracking()["run"] == before["run"]
        run("systemctl restart edgetrack", check=False)
        assert (unit("SubState"), unit("ExecMainStatus")) == ("failed", "78")
    finally:
        SETTINGS.write_text(FIRST_SETTINGS.read_text())
        run("systemctl start edgetrack")


def good_settings_are_reloaded(board):
    process = unit("MainPID")
    SETTINGS.write_text(FIRST_SETTINGS.read_text().replace("rotate = 0", "rotate = 90"))
    run("systemctl reload edgetrack")
    board.fresh("udp", lambda message: message["size"] == [180, 320])
    assert unit("MainPID") == process


def the_preview_and_the_ring_work_inside_the_sandbox(board):
    SETTINGS.write_text(
        SETTINGS.read_text() + '[preview]\nlisten = "8080"\naccess = "configure"\n[ring]\nseconds = 1\n'
    )
    run("systemctl reload edgetrack")
    board.fresh("board/status", lambda status: "ring" in status["outputs"])
    with urllib.request.urlopen("http://127.0.0.1:8080/metrics", timeout=PATIENCE) as answer:
        assert answer.status == 200
    board.fresh("board/status")
    run(f"mosquitto_pub -h 127.0.0.1 -u board -P {PASSWORD} -t edgetrack/board/command -m save")
    assert board.expect("board/reply")["ok"]
    wait_until(lambda: any(Path("/var/lib/edgetrack").glob("board-saved-*.etrec")), "the recording")


def a_change_on_the_page_and_a_pause_outlast_a_restart(board):
    try:
        post("/change", {"camera.rotate": 180, "zones": [{"name": "a", "polygon": [[0, 0], [1, 0], [1, 1]]}]})
        post("/command", {"command": "pause"})
        run("systemctl restart edgetrack")
        assert "tracking is paused" in journal()
        post("/command", {"command": "resume"})
        post("/command", {"command": "add", "box": [120, 60, 80, 60]})  # turning dropped the file's box
        assert board.tracking()["size"] == [320, 180]
        assert "rotate = 180  # from the page" in run(f"edgetrack config {SETTINGS}")
        post("/forget", {})
        assert not Path("/var/lib/edgetrack/changes.json").exists()
    finally:
        SETTINGS.write_text(FIRST_SETTINGS.read_text())


def a_damaged_cache_heals_inside_the_sandbox(board):
    run("systemctl stop edgetrack")
    os.truncate(min(CACHE.glob("*.so"), key=lambda path: path.stat().st_size), 100)
    run("systemctl start edgetrack")
    assert journal().count("compiling") == 1
    board.tracking()


def a_second_camera_runs_from_the_template(board):
    text = FIRST_SETTINGS.read_text().replace('"auto"', '"/dev/video1"').replace("5005", "5006")
    SETTINGS.with_name("door.toml").write_text('node = "door"\n' + text)
    run("systemctl enable --now edgetrack@door")
    assert board.tracking("door/targets")["node"] == "door"
    assert board.tracking()["node"] == "board"


def an_upgrade_keeps_the_settings_and_restarts_both(board):
    settings, before = SETTINGS.read_text(), board.tracking("door/targets")
    install("--page")
    assert run("stat -c '%a %U:%G' /etc/edgetrack/preview-token") == "640 root:edgetrack"
    assert SETTINGS.read_text() == settings
    assert board.tracking("door/targets")["run"] != before["run"]
    board.tracking()


def the_doctor_finds_no_fault(board):
    run("systemctl stop edgetrack edgetrack@door")
    as_service = (
        "systemd-run -qP --uid=edgetrack -p LoadCredential=mqtt-password:/etc/edgetrack/mqtt-password"
    )
    print(report := run(f"{as_service} edgetrack doctor --config {SETTINGS}"))
    assert "compiling" not in report


def uninstalling_keeps_the_settings_and_purging_leaves_nothing(board):
    run("systemctl start edgetrack")
    install("--uninstall")
    assert SETTINGS.exists()
    assert unit("LoadState") == "not-found"
    install("--purge")
    assert run("find /etc /opt /usr/local /var/cache /var/lib /var/tmp -name '*edgetrack*'") == ""
    assert "no such user" in run("id edgetrack", check=False)


STEPS = (
    the_installer_leaves_a_ready_service_with_a_warm_cache,
    the_password_arrives_as_a_credential,
    a_camera_that_comes_late_is_tracked_over_udp_and_mqtt,
    nothing_is_written_to_disk_while_it_tracks,
    a_step_of_the_clock_changes_only_the_time,
    a_disconnected_camera_is_reopened,
    a_frozen_picture_is_a_fault,
    sigterm_leaves_offline_and_a_busy_camera_is_waited_for,
    the_watchdog_restarts_a_frozen_process,
    bad_settings_leave_the_old_ones_running_and_are_not_restarted,
    good_settings_are_reloaded,
    the_preview_and_the_ring_work_inside_the_sandbox,
    a_change_on_the_page_and_a_pause_outlast_a_restart,
    a_damaged_cache_heals_inside_the_sandbox,
    a_second_camera_runs_from_the_template,
    an_upgrade_keeps_the_settings_and_restarts_both,
    the_doctor_finds_no_fault,
    uninstalling_keeps_the_settings_and_purging_leaves_nothing,
)


def passes(step, board):
    name, began = step.__name__.replace("_", " "), time.monotonic()
    try:
        step(board)
    except Exception:
        print(f"FAILED {name}:", traceback.format_exc(), run("journalctl -b -n 30 -u 'edgetrack*'"), sep="\n")
        return False
    print(f"ok     {name} ({time.monotonic() - began:.0f} s)")
    return True


def main():
    print("\n" + run("uname -r; systemctl --version | head -1; grep MemTotal /proc/meminfo"))
    # What a failed run left, if its disk is reused.
    run("systemctl disable --now edgetrack@door; systemctl stop edgetrack", check=False)
    run("rm -rf /etc/edgetrack /etc/systemd/system/edgetrack*.d; systemctl daemon-reload")
    board, verdicts = Board(), []
    for step in STEPS:
        verdicts.append(passes(step, board))
        if verdicts[-2:] == [False, False]:  # the rest would only fail slowly
            break
    print(f"{sum(verdicts)} passed, {verdicts.count(False)} failed")


if __name__ == "__main__":
    main()

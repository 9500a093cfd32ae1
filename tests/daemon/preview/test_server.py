import contextlib
import signal
import socket
import subprocess
import sys
from email.message import Message

import pytest
from prometheus_client.parser import text_string_to_metric_families

from edgetrack.daemon.changes import read_layers
from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.loop import Loop
from edgetrack.daemon.plan import make_plan
from edgetrack.daemon.preview import server
from edgetrack.daemon.preview.gate import Gate
from edgetrack.daemon.systemd import Notifier
from edgetrack.engine import Engine
from edgetrack.settings.daemon import PreviewSettings
from edgetrack.settings.publish import Address
from support.clips import write_pictures
from support.daemon import DOOR, run_edgetrack
from support.preview import TOKEN, PreviewClient
from support.waiting import wait_for


@pytest.fixture
def preview():
    return PreviewClient()


def test_views_metrics_and_refusals(preview, start_daemon):
    zone = r"""zones=[{name='a "b" \n', polygon=[[0,0],[1,0],[1,1],[0,1]], dwell=0}]"""
    start_daemon(*DOOR, *preview.flags, "--set", zone).ready()
    assert preview.picture().shape == (480, 640, 3) and len(preview.view()["frame"]["tracks"]) == 1

    families = text_string_to_metric_families(preview.request("/metrics").body.decode())
    values = {
        (sample.name, *sample.labels.values()): sample.value for it in families for sample in it.samples
    }
    assert values["edgetrack_zone_targets", r'a "b" \n'] == values["edgetrack_targets",] == 1
    assert values["edgetrack_mode", "running"] == values["edgetrack_camera_up",] == 1
    assert values["edgetrack_frames_total",] >= 1

    assert preview.request("/", Host=f"localhost:{preview.port + 1}").status == 200  # through a tunnel
    for foreign in (
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{preview.port + 1}"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "image"},
    ):
        assert preview.request("/view", **foreign).status == 403
        assert preview.request("/command", "pause", **foreign).status == 403
    assert preview.request("/../server.py").status == preview.request("/command").status == 404
    assert preview.request("/teach", '{"x": 2, "y": 0}').status == 400
    assert preview.request("/follow-colour", b"\xff").status == 400
    assert preview.request("/command", "", Content_Length="500000").status == 413
    assert "ring.seconds" in preview.command("save")["error"]
    assert preview.view()["status"]["mode"] == "running"


def test_a_token_guards_everything_and_can_be_changed(preview, start_daemon, tmp_path):
    (tmp_path / "preview-token").write_text(TOKEN)
    daemon = start_daemon(*DOOR, *preview.flags, env={"CREDENTIALS_DIRECTORY": str(tmp_path)}).ready()
    for path, body in (("/", None), ("/view", None), ("/metrics", None), ("/command", "pause")):
        assert preview.request(path, body).status == 401
        assert preview.request(path, body, Authorization="Bearer wrong").status == 401
    assert preview.request("/view", Authorization=f"Bearer {TOKEN}").status == 200
    cookie = preview.request(f"/?token={TOKEN}").headers["Set-Cookie"].partition(";")[0]
    assert preview.request("/metrics", Cookie=cookie).status == 200

    (tmp_path / "preview-token").write_text(TOKEN[::-1])
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_log("reloaded")
    assert preview.request("/metrics", Cookie=cookie).status == 401
    assert TOKEN not in daemon.log + cookie


@pytest.mark.parametrize(
    ("host", "allowed"),
    [
        ("192.0.2.7:8080", True),
        ("[2001:db8::7]", True),
        (f"{socket.gethostname().partition('.')[0]}.local:8080", True),
        ("Board.Example", True),
        ("other.example", False),
        ("", False),
    ],
)
def test_the_names_that_an_open_preview_answers_to(tmp_path, host, allowed):
    (tmp_path / "token").write_text(TOKEN)
    gate = Gate(PreviewSettings(None, str(tmp_path / "token"), ("board.example",)), Address("0.0.0.0", 8080))
    headers = Message()
    headers["Host"] = host
    assert (gate.objection(headers) is None) == allowed


def test_a_missing_or_weak_token_and_a_taken_port_are_explained(tmp_path):
    result = run_edgetrack("config", "--check", "--set", "preview.listen=0.0.0.0:8080")
    assert result.returncode == 78 and "needs a token" in result.stderr
    (tmp_path / "token").write_text("short")
    weak = ("--set", "preview.listen=8080", "--set", "preview.token_file=token")
    assert "too short" in run_edgetrack("config", "--check", *weak, cwd=tmp_path).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run_edgetrack("run", *DOOR, "--preview", taken.getsockname()[1])
    assert result.returncode == 1 and "already in use; change preview.listen" in result.stderr


def test_frames_are_copied_only_for_a_waiting_viewer_and_a_stalled_one_holds_nothing_up(preview, monkeypatch):
    copies = []
    monkeypatch.setattr(Engine, "particles", lambda engine: copies.append(None) or [])
    overrides = {"camera.source": "demo", "camera.pace": False, "tracker.profile": "box"}
    overrides["preview.listen"] = preview.port
    inbox = Inbox()
    inbox.layers = read_layers(None, [*overrides.items()])
    plan = make_plan(inbox.layers.settings(), inbox, None)
    with contextlib.closing(Loop(plan, inbox, Notifier())) as loop, socket.socket() as stalled:
        loop.start(plan)
        for _ in range(30):
            loop.turn()
        assert not copies
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", preview.port))
        stalled.sendall(b"GET /view HTTP/1.1\r\nHost: localhost\r\n\r\n")  # and never reads
        wait_for(lambda: loop.turn() or copies, "a copy")
        for _ in range(100):
            loop.turn()
        assert len(copies) == 1


@pytest.fixture
def bodies(preview):
    """What a bare server's one route, /note, has been sent."""
    bodies, address = [], Address("127.0.0.1", preview.port)
    routes = {("POST", "/note"): ("command", lambda body: bodies.append(body) or server.accepted())}
    with contextlib.closing(server.Server(address, Gate(PreviewSettings(), address), routes)):
        yield bodies


def test_slow_connections_make_way_for_a_whole_request(preview, bodies):
    with contextlib.ExitStack() as stack:
        for _ in range(3 * server.MAX_CONNECTIONS):
            slow = stack.enter_context(socket.create_connection(("127.0.0.1", preview.port)))
            slow.sendall(b"POST /note HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nhalf")
        assert preview.request("/note", "whole").status == 200
    assert bodies == [b"whole"]


@pytest.mark.parametrize("start", [b"X-Slow: ", b"Content-Length: 99999\r\n\r\n"], ids=["headers", "body"])
def test_a_request_that_trickles_in_is_dropped_at_its_deadline(preview, bodies, monkeypatch, start):
    monkeypatch.setattr(server, "DEADLINE", 0.2)

    def is_dropped():
        try:
            slow.sendall(b"x")
        except OSError:
            return True

    with socket.create_connection(("127.0.0.1", preview.port)) as slow:
        slow.sendall(b"POST /note HTTP/1.1\r\nHost: localhost\r\n" + start)
        wait_for(is_dropped, "the server to hang up")
    assert bodies == []


def test_the_daemon_imports_only_what_is_switched_on(tmp_path, udp):
    clip = write_pictures(tmp_path / "clip", 2)
    script = (
        "import sys; from edgetrack_tools.cli import main; assert not main(sys.argv[1:]); print(*sys.modules)"
    )
    command = [
        sys.executable,
        "-c",
        script,
        "run",
        "--source",
        clip,
        "--box",
        "20,30,32,32",
        "--udp",
        udp.address,
    ]
    modules = set(subprocess.run(command, check=True, capture_output=True, text=True).stdout.split())
    optional = {"http", "paho", "ssl", "pythonosc", "edgetrack.daemon.recording", "edgetrack.daemon.preview"}
    assert "edgetrack.daemon.loop" in modules
    assert not modules & (optional | {"rich", "segno", "matplotlib", "llvmlite", "edgetrack_calib"})

import json
import signal

import pytest
from prometheus_client.parser import text_string_to_metric_families

from support.broker import USER
from support.preview import TOKEN, PreviewClient
from support.waiting import free_port, wait_for

CONFIGURING = ("/change", "/forget", "/test-broker")
COMMANDING = ("/command", "/teach", "/follow-colour")
BOX = 'tracker.profile = "box"'
TURN = json.dumps({"camera.rotate": 90})


@pytest.fixture
def preview():
    return PreviewClient()


def test_each_route_needs_the_token_our_own_site_and_the_owners_leave(
    preview, start_daemon, tmp_path, state_folder
):
    (tmp_path / "token").write_text(TOKEN)
    settings = preview.configurable(tmp_path, BOX, 'preview.token_file = "token"')
    daemon = start_daemon("--config", settings).ready()
    token = {"Authorization": f"Bearer {TOKEN}"}
    for path in CONFIGURING + COMMANDING:
        assert preview.request(path, TURN).status == 401
        assert preview.request(path, TURN, Authorization="Bearer wrong").status == 401
        assert preview.request(path, **token).status == 404  # so following a link changes nothing
        for foreign in (
            {"Host": "other.example"},
            {"Origin": "http://other.example"},
            {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "empty"},
        ):
            assert preview.request(path, TURN, **token, **foreign).status == 403

    text = settings.read_text()
    lesser = [("", CONFIGURING), ('preview.access = "view"', CONFIGURING + COMMANDING)]
    for count, (access, refused) in enumerate(lesser, 1):
        settings.write_text(text.replace('preview.access = "configure"', access))
        daemon.signal(signal.SIGHUP)
        daemon.wait_for_log("reloaded", count)
        for path in refused:
            answer = preview.request(path, TURN, **token)
            assert answer.status == 403 and b"preview.access" in answer.body
        assert preview.request("/view", **token).status == 200
    assert not (state_folder / "changes.json").exists()


def test_a_refused_change_changes_nothing(preview, start_daemon, tmp_path, state_folder):
    start_daemon("--config", preview.configurable(tmp_path, BOX)).ready()
    before = preview.view()["settings"]
    for key, value in {
        "camera.source": "other.mp4",
        "preview.token_file": "other",
        "mqtt.password_file": "other",
        "tracker.objects.model": "other.onnx",
        "mqtt": {"url": "127.0.0.1"},
        "tracker.profile": "objects",  # which has no model here
        "tracker.objects.labels": ["persn"],
        "camera.flip": "sideways",
        "zones": [{"name": "line", "polygon": [[0, 0], [0.5, 0.5], [1, 1]]}],
    }.items():
        reply = preview.post("/change", {"camera.rotate": 90, key: value})
        assert not reply["ok"] and "\n" not in reply["error"], key
    for body in ("", "[]", "{", "[" * 50000):
        assert preview.request("/change", body).status == preview.request("/test-broker", body).status == 400
    assert preview.view()["settings"] == before and not (state_folder / "changes.json").exists()


@pytest.mark.parametrize("stored_in", ["url", "file", "credential", "page"])
def test_a_stored_password_is_never_shown_and_goes_to_no_other_address(
    preview, start_daemon, make_broker, tmp_path, stored_in
):
    """The other broker has the same password, so it would admit the daemon if it were sent."""
    ours, other = (make_broker(password="hunter2").start() for _ in range(2))
    (tmp_path / "mqtt-password").write_text("hunter2")
    login = [f'mqtt.url = "{ours.url}"', f'mqtt.username = "{USER}"']
    lines = {
        "url": [f'mqtt.url = "mqtt://{USER}:hunter2@127.0.0.1:{ours.port}"'],
        "file": [*login, 'mqtt.password_file = "mqtt-password"'],
    }.get(stored_in, login)
    env = {"CREDENTIALS_DIRECTORY": str(tmp_path)} if stored_in == "credential" else {}
    daemon = start_daemon("--config", preview.configurable(tmp_path, BOX, *lines), env=env).ready()
    entered = {"mqtt.url": ours.url, "mqtt.username": USER}
    if stored_in == "page":
        assert preview.post("/change", entered | {"mqtt.password": "hunter2"})["ok"]
    view = preview.view()
    assert view["settings"]["broker"] == {"url": ours.url, "username": USER, "home_assistant": False}
    assert preview.post("/test-broker", entered) == {"ok": True}

    moved = entered | {"mqtt.url": other.url}
    assert "password" in preview.post("/test-broker", moved)["error"]
    assert "cannot connect" in preview.post("/test-broker", {"mqtt.url": f"127.0.0.1:{free_port()}"})["error"]
    assert preview.post("/change", moved)["ok"]
    wait_for(lambda: "password" in (preview.view()["status"]["outputs"]["mqtt"]["fault"] or ""), "a refusal")
    assert "hunter2" not in json.dumps([view, preview.view()]) + daemon.log


def test_metrics_give_the_detectors_rate_and_latency(preview, start_daemon, tmp_path):
    start_daemon("--config", preview.configurable(tmp_path, 'tracker.profile = "face"')).ready()

    def measured():
        families = text_string_to_metric_families(preview.request("/metrics").body.decode())
        values = {family.name: family.samples[0].value for family in families if family.samples}
        return values.get("edgetrack_detector_answers_per_second") and values

    preview.view()
    values = wait_for(measured, "the detector to answer")
    assert values["edgetrack_detector_up"] == 1 and 0 < values["edgetrack_detector_latency_seconds"] < 60

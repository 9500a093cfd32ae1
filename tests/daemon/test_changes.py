"""Changes laid over the settings file, and the pause, across restarts."""

import json
import shutil
import signal
import threading
import tomllib
from pathlib import Path

import pytest

from edgetrack.calibration.colour import ColourProfile, named_colour
from edgetrack.daemon import state
from edgetrack.daemon.changes import CHANGEABLE, read_layers
from edgetrack.daemon.service import Service
from edgetrack.errors import EdgetrackError, SettingsError
from edgetrack.publish.login import Login
from edgetrack.publish.output import Output
from edgetrack_tools.cli import main
from support.daemon import COMPILE_PATIENCE, DOOR

SAMPLES = Path(__file__).parents[1] / "samples"
ALL = [[0, 0], [1, 0], [1, 1], [0, 1]]
ZONES = [{"name": "all", "polygon": ALL}]
DOOR_FILE = 'boxes = [[540, 120, 90, 120]]\ncamera.source = "demo"\n'
CONFIGURE = 'preview.access = "configure"\n'


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "settings.toml").write_text(text)
        return tmp_path / "settings.toml"

    return write


@pytest.fixture
def serve(monkeypatch, cleanup, udp):
    """Runs the service in a thread, and gives its inbox."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def serve(path):
        service, events = Service(lambda: read_layers(path, [("udp.to", udp.address)])), Output()
        events.name, events.send_event = "events", lambda _, payload: udp.items.append(json.loads(payload))
        service.extra_outputs.append(events)
        thread = threading.Thread(target=service.run)
        thread.start()
        cleanup.callback(thread.join)
        cleanup.callback(service.stop)
        udp.next(lambda message: "targets" in message, COMPILE_PATIENCE)
        return service._inbox

    return serve


def login_of(layers):
    login = Login(layers.settings().mqtt)
    return str(login.address), login._username, login._password


def test_the_version_1_sample_opens_whole(state_folder):
    state_folder.mkdir()
    shutil.copy(SAMPLES / "changes-v1.json", state_folder / "changes.json")
    layers = read_layers(None)
    assert set(layers.changed_keys()) == set(CHANGEABLE)
    layers.write_colour()
    settings = layers.settings()
    assert (settings.tracker.profile, settings.tracker.objects.labels) == ("colour", ("person", "cat"))
    assert (settings.camera.rotate, settings.camera.flip) == (180, "horizontal")
    assert [(zone.name, zone.anchor, zone.dwell) for zone in settings.zones] == [("Küche", "bottom", 0.5)]
    assert settings.tracker.ignore == (((0, 0), (0.2, 0), (0.2, 0.2)),)
    assert ColourProfile.load(Path(settings.tracker.colour.file)).shades[0].hue == (350, 10)
    assert login_of(layers) == ("127.0.0.1:1884", "board", "p@ss/word") and settings.mqtt.home_assistant


def test_a_change_shows_live_is_kept_and_can_be_forgotten(write, serve, udp, state_folder):
    path = write(DOOR_FILE + CONFIGURE)
    inbox = serve(path)
    inbox.change({"zones": ZONES}).result(COMPILE_PATIENCE)
    udp.next(lambda message: message.get("zone") == "all")
    inbox.change({"camera.rotate": 90, "tracker.colour.taught": named_colour("red")}).result(COMPILE_PATIENCE)
    udp.next(lambda message: message.get("size") == [480, 640] and message["targets"] == [])
    assert read_layers(path).settings().zones[0].name == "all"
    assert (state_folder / "changes.json").stat().st_mode & 0o777 == 0o600
    assert path.read_text() == DOOR_FILE + CONFIGURE

    inbox.forget().result(COMPILE_PATIENCE)
    udp.next(lambda message: message.get("size") == [640, 480] and message["targets"])
    assert not list(state_folder.iterdir())


def test_a_refused_change_changes_nothing(write, serve, state_folder, monkeypatch):
    inbox = serve(write(DOOR_FILE + CONFIGURE + f'calibration.lens = "{SAMPLES / "lens-v1.json"}"'))
    inbox.change({"zones": ZONES}).result(COMPILE_PATIENCE)
    before = inbox.layers, {path: path.read_bytes() for path in state_folder.iterdir()}

    def refuse(values, words):
        with pytest.raises(EdgetrackError, match=words):
            inbox.change({"tracker.colour.taught": named_colour("red"), **values}).result(COMPILE_PATIENCE)
        assert (inbox.layers, {path: path.read_bytes() for path in state_folder.iterdir()}) == before

    for key in ("camera.source", "camera", "tracker.colour.file", "preview.token_file", "mqtt.password_file"):
        refuse({key: "demo"}, "cannot be changed here")
    refuse({"zones": ZONES * 2}, "two zones")
    refuse({"tracker.profile": "fase"}, "did you mean face")
    refuse({"tracker.colour.taught": "colour.json"}, "not a colour")
    refuse({"camera.rotate": 180}, "calibration.lens")
    refuse({"mqtt.url": "http://127.0.0.1"}, "mqtt.url")
    refuse({"mqtt.password": ["x"]}, "mqtt.password")

    def full_disk(_descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full_disk)
        refuse({"tracker.colour.taught": None, "zones": []}, "No space left")

    def cannot_start(_loop, _plan):
        raise SettingsError("it cannot start")

    monkeypatch.setattr("edgetrack.daemon.loop.Loop.adopt", cannot_start)
    refuse({"zones": []}, "cannot start")


def test_settings_from_before_give_no_new_power(write, serve, state_folder):
    inbox = serve(write(DOOR_FILE))
    for refused in (inbox.change({"zones": ZONES}), inbox.forget()):
        with pytest.raises(EdgetrackError, match=r"preview\.access"):
            refused.result(COMPILE_PATIENCE)
    replies = []
    inbox.submit(b'{"command": "profile", "profile": "motion"}', replies.append)
    assert b"is not allowed" in replies[0]
    assert not state_folder.exists()


@pytest.mark.parametrize("place", ["file", "credential", "url", "page"])
def test_a_stored_password_goes_only_to_its_own_address(place, write, tmp_path, monkeypatch):
    (tmp_path / "mqtt-password").write_text("horse")
    if place == "credential":
        monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    text = f'[mqtt]\nurl = "mqtts://me{":horse" * (place == "url")}@127.0.0.1:1883"\n'
    layers = read_layers(write(text + 'password_file = "mqtt-password"' * (place == "file")))
    if place == "page":
        layers = layers.changed({"mqtt.password": "horse"})
    same = layers.changed({"mqtt.url": "mqtts://127.0.0.1:1883/", "mqtt.username": "you"})
    assert login_of(same) == ("127.0.0.1:1883", "you", "horse")
    for url in ("mqtts://127.0.0.2:1883", "mqtts://127.0.0.1", "mqtt://127.0.0.1:1883"):
        assert login_of(layers.changed({"mqtt.url": url}))[1:] == ("me", None)
        assert login_of(layers.changed({"mqtt.url": url, "mqtt.password": "a:b@/%"}))[2] == "a:b@/%"
    assert login_of(layers.changed({"mqtt.url": "them:staple@127.0.0.2"}))[1:] == ("them", "staple")
    assert login_of(layers.changed({"mqtt.password": ""}))[2] is None
    assert layers.changed({"mqtt.url": ""}).settings().mqtt.url is None


def test_the_pages_password_does_not_follow_an_edit_of_the_file(write):
    read_layers(write('mqtt.url = "me@127.0.0.1"')).changed({"mqtt.password": "horse"}).save()
    path = write('mqtt.url = "me@127.0.0.2"')
    assert login_of(read_layers(path)) == ("127.0.0.1:1883", "me", "horse")
    assert login_of(read_layers(path, [("mqtt.url", "me@127.0.0.3")])) == ("127.0.0.3:1883", "me", None)


def test_a_users_text_is_kept_as_it_was_typed():
    text = '[ 1,  2 ] "Küche" \\ {[['
    login = {"mqtt.url": "127.0.0.1", "mqtt.username": text, "mqtt.password": text}
    read_layers(None).changed({"zones": [{"name": text, "polygon": ALL}], **login}).save()
    layers = read_layers(None)
    assert (layers.settings().zones[0].name, *login_of(layers)[1:]) == (text, text, text)


def test_config_says_where_each_value_came_from(write, capsys):
    path = write('[camera]\nrotate = 90\nwidth = 640\nflip = "vertical"')
    broker = {"mqtt.url": "me:horse@127.0.0.1"}
    read_layers(path).changed(
        {"camera.rotate": 180, "tracker.profile": "body", "zones": ZONES} | broker
    ).save()
    assert main(["config", str(path), "--profile", "motion"]) == 0
    text = capsys.readouterr().out
    assert {
        "rotate = 180  # from the page",
        "[[zones]]  # from the page",
        "width = 640  # from the file",
        'profile = "motion"  # from a flag',
        "height = 480",
    } <= set(text.splitlines())
    assert "horse" not in text and tomllib.loads(text)["zones"][0]["name"] == "all"
    with pytest.raises(EdgetrackError, match="command line"):
        read_layers(path, [("tracker.profile", "motion")]).changed({"tracker.profile": "face"})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "delete it"),
        ({"version": 2}, "upgrade edgetrack"),
        ({"settings": {"camera.source": "demo"}}, "cannot be changed here"),
        ({"settings": {"camera.rotate": 45}}, "delete it"),
        ({"settings": {"mqtt.url": 7}}, "delete it"),
    ],
)
def test_a_bad_file_of_changes_is_named_and_left_alone(content, words, state_folder, capsys):
    text = content and json.dumps({"format": "edgetrack-changes", "version": 1} | content)
    state_folder.mkdir()
    (state_folder / "changes.json").write_text(text)
    assert main(["config"]) == 78
    (line,) = capsys.readouterr().err.splitlines()
    assert "changes.json" in line and words in line
    assert (state_folder / "changes.json").read_text() == text


def test_a_shell_finds_the_services_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("STATE_DIRECTORY")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    assert state.state_folder(Path("/etc/edgetrack/edgetrack.toml"), "hall") == Path("/var/lib/edgetrack")
    assert state.state_folder(Path("/etc/edgetrack/door.toml"), "hall") == Path("/var/lib/edgetrack/door")
    assert state.state_folder(tmp_path / "door.toml", "hall") == tmp_path / "edgetrack/hall"


def test_a_chosen_profile_and_a_pause_outlast_a_power_cut(broker, subscribe, start_daemon, write):
    path = write(DOOR_FILE + f'[mqtt]\nurl = "{broker.url}"\nprofiles = ["box", "motion"]')
    board, daemon = subscribe(broker), start_daemon("--config", path).ready()
    board["targets"].next()
    assert "mqtt.profiles" in board.command({"command": "profile", "profile": "face"})["error"]
    board.publish("edgetrack/test/command", '{"command": "profile", "profile": "motion", "ref": 1}')
    assert board["reply"].next(timeout=COMPILE_PATIENCE) == {
        "v": 1,
        "ok": True,
        "command": "profile",
        "ref": 1,
    }
    assert board.command("pause")["ok"]
    daemon.process.kill()
    board["availability"].next(lambda word: word == "offline")

    board = subscribe(broker)
    start_daemon("--config", path).wait_for_log("tracking is paused", timeout=COMPILE_PATIENCE)
    assert not any(message["targets"] for message in board["targets"].take(3))
    assert {(status["mode"], status["profile"]) for status in [board["status"].next()]} == {
        ("paused", "motion")
    }
    assert board.command("resume")["ok"]
    assert not state.was_paused()


def test_a_pause_that_cannot_be_kept_still_holds(broker, subscribe, start_daemon, state_folder):
    state_folder.write_text("not a folder")
    board, daemon = subscribe(broker), start_daemon(*DOOR, "--mqtt", broker.url).ready()
    board["targets"].next()
    assert board.command("pause")["ok"]
    board["status"].next(lambda status: status["mode"] == "paused")
    assert "a restart will undo this pause" in daemon.log

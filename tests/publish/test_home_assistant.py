import contextlib
import itertools
import json
import re
import signal

import jinja2
import pytest
from msgspec.structs import replace

from edgetrack.publish.discovery import Device
from edgetrack.publish.home_assistant import HomeAssistantOutput
from edgetrack.publish.message import CameraHealth, DetectorHealth, StatusMessage
from edgetrack.publish.summary import Summary
from edgetrack.settings.loader import load_settings
from edgetrack.tracking.events import Counts
from support.daemon import DOOR

DISCOVERY = "homeassistant/device/edgetrack_test/config"
ODD_NAME = "Tür {{ 1/0 }} #+/"
SUMMARY = "edgetrack/test/home-assistant"
NOBODY = Counts(0, {}, {})


def settings_with(**mqtt):
    door = {"name": "door", "polygon": [[0, 0], [1, 0], [1, 1]]}
    return load_settings(
        base={"node": "test", "tracker": {"profile": "motion"}, "zones": [door], "mqtt": mqtt}
    )


def status():
    """Of a board that sees an empty room."""
    blank = dict.fromkeys(StatusMessage.__struct_fields__)
    camera = CameraHealth("demo", "ok", None, (640, 480), 0)
    return StatusMessage(**blank | {"uptime": 0, "counts": NOBODY, "camera": camera, "outputs": {}})


def write_settings(path, zones):
    polygon = "[[0.7, 0], [1, 0], [1, 1], [0.7, 1]]"
    tables = [f"[[zones]]\nname = {json.dumps(name)}\npolygon = {polygon}" for name in zones]
    path.write_text("\n".join(["mqtt.home_assistant = true", *tables]))


def states(device, summary):
    """Each entity's state by its name, as Home Assistant renders it."""
    return {
        entity["name"]: jinja2.Template(entity["value_template"], undefined=jinja2.StrictUndefined).render(
            value_json=summary
        )
        for entity in device["components"].values()
        if "name" in entity and "value_template" in entity
    }


def test_a_device_appears_reports_obeys_and_follows_its_zones(tmp_path, broker, subscribe, start_daemon):
    home, settings = subscribe(broker), tmp_path / "board.toml"
    write_settings(settings, ["door", ODD_NAME])
    daemon = start_daemon(*DOOR, "--mqtt", broker.url, "--config", settings).ready()
    device = home[DISCOVERY].next()
    entities = device["components"]
    assert device["origin"]["name"] and device["device"]["identifiers"]
    ids = [entity["unique_id"] for entity in entities.values() if "name" in entity]
    assert len(set(ids)) == len(ids) and entities["presence"]["expire_after"] == 90
    assert all(re.fullmatch(r"\w+", key, re.ASCII) and entity["platform"] for key, entity in entities.items())
    assert home[device["availability_topic"]].next() == "online"

    summaries = home[device["state_topic"]]

    def wait_until(wanted):
        summaries.next(lambda summary: wanted.items() <= states(device, summary).items())

    wait_until({"Presence": "ON", "Targets": "1", f"Targets in {ODD_NAME}": "1", "Problem": "OFF"})
    switch = entities["pause"]
    home.publish(switch["command_topic"], switch["payload_on"])
    wait_until({"Pause": switch["state_on"], "Presence": "None", "Targets in door": "None"})
    home.publish(switch["command_topic"], switch["payload_off"])
    wait_until({"Pause": switch["state_off"], "Presence": "ON"})
    assert len(summaries.items) <= 10 < len(home["targets"].items)

    home[DISCOVERY].skip()
    home.publish("homeassistant/status", "online")
    assert home[DISCOVERY].next() == device

    write_settings(settings, [ODD_NAME])
    daemon.signal(signal.SIGHUP)
    home[DISCOVERY].next(lambda device: device["components"].get("zone_door") == {"platform": "sensor"})
    gone = {"zone_door", "occupancy_zone_door", "entered_door", "left_door"}
    assert home[DISCOVERY].next()["components"].keys() == entities.keys() - gone
    assert "offline" not in home["availability"].items
    daemon.stop()
    summaries.next(lambda summary: summary["presence"] is summary["pause"] is None)


@pytest.mark.parametrize("first_frames", [True, False])
def test_no_old_presence_shows_once_the_board_is_online(broker, subscribe, cleanup, first_frames):
    home = subscribe(broker)
    home.publish(SUMMARY, '{"presence":"ON"}', retain=True)
    output = cleanup.enter_context(
        contextlib.closing(HomeAssistantOutput(settings_with(url=broker.url), None))
    )
    if first_frames:
        output.send_status(status(), b"{}")
    output.start()
    home["availability"].next()
    before = itertools.takewhile(lambda arrival: arrival[1] != "online", home.arrivals)
    assert dict(before)[SUMMARY]["presence"] == ("OFF" if first_frames else None)


@pytest.mark.parametrize("asked", [False, True])
def test_pictures_come_only_when_asked_for(broker, subscribe, start_daemon, asked):
    home = subscribe(broker)
    wishes = ["mqtt.home_assistant=true"] + asked * ["mqtt.home_assistant_picture=true"]
    start_daemon(*DOOR, "--mqtt", broker.url, *(word for wish in wishes for word in ("--set", wish))).ready()
    entities = home[DISCOVERY].next()["components"]
    assert ("arrival" in entities) == asked
    home[SUMMARY].next(lambda summary: summary["presence"] == "ON")
    if asked:
        assert "JFIF" in home[entities["arrival"]["image_topic"]].next()
    latecomer = subscribe(broker)
    latecomer["targets"].take(10)
    assert any("picture" in topic for topic, _ in home.arrivals) == asked
    assert not any("picture" in topic for topic, _ in latecomer.arrivals)


def test_triggers_fire_and_a_refused_button_says_why(tmp_path, broker, subscribe, start_daemon):
    home, settings = subscribe(broker), tmp_path / "board.toml"
    write_settings(settings, [ODD_NAME])
    start_daemon(*DOOR, "--mqtt", broker.url, "--config", settings).ready()
    entities = home[DISCOVERY].next()["components"]
    home[SUMMARY].next(lambda summary: summary["occupancy"] == "ON")
    assert not home.command({"command": "save", "ref": True})["ok"]  # someone else's
    home.publish(entities["save"]["command_topic"], entities["save"]["payload_press"])
    assert "set ring.seconds" in home[SUMMARY].next(lambda summary: summary["problem"] == "ON")["cause"]
    home.publish(entities["reset"]["command_topic"], entities["reset"]["payload_press"])
    home[SUMMARY].next(lambda summary: summary["cause"] == "OK")

    triggers = {entity["payload"]: entity for entity in entities.values() if "automation_type" in entity}
    fired = {}
    while ("departed", "the picture") not in fired:
        message = home[triggers["new"]["topic"]].next()
        trigger = triggers[jinja2.Template(triggers["new"]["value_template"]).render(value_json=message)]
        fired[trigger["type"], trigger["subtype"]] = message["zone"]
    assert fired["left", ODD_NAME] == ODD_NAME


def test_occupancy_outlasts_a_gap_but_not_the_off_delay():
    summary = Summary(Device(settings_with()), off_delay=30)

    def shown(now):
        states = json.loads(summary.payload([], now))
        return [states[key] for key in ("presence", "occupancy_zone_door", "occupancy_label_object")]

    summary.note_status(status(), 100)
    assert shown(101) == ["OFF", None, None]  # a finder may not have found yet
    assert shown(103) == ["OFF", "OFF", "OFF"]
    for now in (110, 130):
        summary.note_counts(Counts(1, {"object": 1}, {"door": 1}), now)
        summary.note_counts(Counts(1, {"object": 1}, {"door": 0}), now + 0.1)
        summary.note_counts(NOBODY, now + 5)
        assert shown(now + 19) == ["OFF", "ON", "ON"]
    summary.note_status(status(), 150)
    assert shown(162) == ["OFF", "OFF", "ON"]
    assert shown(166) == ["OFF", "OFF", "OFF"]


def test_the_select_offers_what_may_be_chosen_and_other_profiles_entities_stay():
    device = Device(settings_with())
    assert {"face", "motion"} < set(device.components["profile"]["options"])
    assert "occupancy_label_face" not in device.components and device.keeps("occupancy_label_face")
    device = Device(settings_with(profiles=["body"]))
    assert device.components["profile"]["options"] == ("body", "motion")
    assert not device.keeps("occupancy_label_face")
    assert "profile" not in Device(settings_with(profiles=[])).components


def test_the_cause_names_every_fault_within_the_length_of_a_state():
    summary = Summary(Device(settings_with()), off_delay=30)
    camera = CameraHealth("0", "fault", "unplugged", None, 0)
    detector = DetectorHealth("yunet", "fault", "it hangs", 0.0, None)
    summary.note_status(replace(status(), camera=camera, detector=detector, calibration_fault="x" * 300), 0)
    states = json.loads(summary.payload([], 10))
    assert states["cause"].startswith("camera: unplugged | detector: it hangs | calibration: xx")
    assert (len(states["cause"]), states["problem"], states["occupancy"]) == (255, "ON", None)

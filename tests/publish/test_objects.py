"""Each transport carries a track of `objects` under its label."""

import contextlib

import pytest
from oscpy.parser import read_packet
from pythontuio.dispatcher import TuioDispatcher

from support.daemon import UdpInbox
from support.waiting import wait_for

SETTINGS = """
tracker.profile = "objects"
tracker.objects = {model = "external", labels = ["person", "teddy bear", "cat"]}
mqtt.home_assistant = true
zones = [{name = "door", polygon = [[0.7, 0], [1, 0], [1, 1], [0.7, 1]]}]
"""
TEDDY = [[540, 120, 90, 120], "teddy bear", 0.9]  # scenery of the demo that no robot covers


def test_a_label_reaches_json_osc_tuio_and_home_assistant(tmp_path, broker, subscribe, start_daemon, cleanup):
    osc, tuio = (cleanup.enter_context(contextlib.closing(UdpInbox(read_packet))) for _ in range(2))
    board = subscribe(broker)
    (tmp_path / "board.toml").write_text(SETTINGS)
    outputs = "--mqtt", broker.url, "--osc", osc.address, "--tuio", tuio.address
    start_daemon("--source", "demo", "--config", "board.toml", *outputs).ready()

    def in_the_door():
        frame = board["targets"].skip().next()
        board.command({"command": "detections", "time": frame["time"], "detections": [TEDDY]})
        return [event for event in board["events"].items if event["event"] == "entered"]

    counts = wait_for(in_the_door)[0]["counts"]
    assert (counts["zone_labels"], counts["moving"], counts["still"]) == ({"door": {"teddy bear": 1}}, 0, 1)
    (target,) = next(message["targets"] for message in board["targets"].items if message["targets"])
    assert (target["label"], target["moving"]) == ("teddy bear", False)

    described = osc.next(lambda parts: len(parts) > 2)[2]
    assert described[2][:2] == [target["id"], b"teddy bear"]

    client = TuioDispatcher()
    for address, _, values, _ in tuio.next(lambda parts: parts[0][0].endswith(b"obj") and len(parts) > 3):
        (handler,) = client.handlers_for_address(address.decode())
        handler.callback(address.decode(), *(it.decode() if isinstance(it, bytes) else it for it in values))
    (thing,) = client.objects
    assert (thing.class_id, *thing.position) == pytest.approx((1, target["cx"], target["cy"]), abs=0.02)

    entities = board["homeassistant/device/edgetrack_test/config"].next()["components"]
    keys = {entity.get("name"): key for key, entity in entities.items()}
    wanted = {
        "teddy bear in door": "ON",
        "teddy bear occupancy": "ON",
        "cat in door": "OFF",
        "cat occupancy": "OFF",
    }
    board["home-assistant"].next(lambda states: {name: states.get(keys[name]) for name in wanted} == wanted)

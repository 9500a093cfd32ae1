"""`make check-home-assistant`: a video drives the manual's automation. Its name keeps it out of `make test`."""

import contextlib
import json
import re
import signal

import cv2
import numpy as np
import pytest

from edgetrack.capture.demo import DemoScene
from home_assistant.house import House
from support.videos import write_frames
from support.waiting import wait_for

pytestmark = pytest.mark.timeout(900)

FPS = 10
ODD_NAME = "Tür {{ 1/0 }} #+/"
DOOR, CAUSE = "binary_sensor.hall_door_occupancy", "sensor.hall_problem_cause"
PRESENCE, PICTURE = "binary_sensor.hall_presence", "image.hall_last_arrival"
FIRST_IDS = [
    "presence",
    "count",
    "zone_door",
    "problem",
    "pause",
    "fps",
    "cpu_percent",
    "memory_mb",
    "temperature_c",
]


@pytest.fixture(scope="module")
def videos(tmp_path_factory):
    """In `visit` the robots cross the hall once. In `stay` they never go."""
    folder, scene = tmp_path_factory.mktemp("videos"), DemoScene()
    lap = [cv2.resize(scene.render(frame / FPS), (320, 240)) for frame in range(20 * FPS)]
    empty, pacing = lap[:1] * FPS, lap[3 * FPS : 5 * FPS] + lap[5 * FPS : 3 * FPS : -1]
    films = {
        "empty": empty * 120,
        "visit": empty * 6 + lap + empty * 90,
        "stay": lap[: 3 * FPS] + pacing * 75,
    }
    return {name: write_frames(folder / f"{name}.avi", frames, FPS) for name, frames in films.items()}


@pytest.fixture
def board(tmp_path, videos, start_daemon):
    """Starts the daemon on a video. Its `configure` writes the settings."""

    def configure(zones=("door", ODD_NAME)):
        lines = [
            "tracker.profile = 'motion'",
            "ring.seconds = 2",
            "mqtt.home_assistant = true",
            "mqtt.home_assistant_off_delay = 4",
            "mqtt.home_assistant_picture = true",
        ]
        polygon = "[[0, 0], [0.5, 0], [0.5, 1], [0, 1]]"
        lines += [f"[[zones]]\nname = {json.dumps(name)}\npolygon = {polygon}" for name in zones]
        (tmp_path / "board.toml").write_text("\n".join(lines))

    def start(broker, video, *flags):
        flags = "--node", "hall", "--config", "board.toml", "--mqtt", broker.url, *flags
        return start_daemon(
            "--source", videos[video], *flags, env={"EDGETRACK_MODELS": str(tmp_path)}
        ).ready()

    configure()
    start.configure = configure
    return start


@pytest.fixture
def house_on(tmp_path, cleanup):
    houses = []

    def start(broker):
        houses.append(cleanup.enter_context(contextlib.closing(House(tmp_path / "house", broker))))
        return houses[-1].start()

    yield start
    # A lost broker, a missing accelerator, and a race within its own set-up.
    not_ours = "homeassistant.components.mqtt.client|aiohttp_fast_zlib|homeassistant.helpers.frame"
    for house in houses:
        assert not re.search(rf"^(WARNING|ERROR) (?!({not_ours}):)", house.log, re.M), house.log


def note_triggers(house, *triggers):
    """As the automation editor writes it."""
    device = {"trigger": "device", "domain": "mqtt", "device_id": house.entities()[DOOR]["device"]}
    note = {"value": "{{ trigger.id }} {{ trigger.payload_json.label }}"}
    house.automate(
        {
            "alias": "note",
            "mode": "queued",
            "triggers": [device | {"type": what, "subtype": where, "id": what} for what, where in triggers],
            "actions": [
                {"action": "input_text.set_value", "entity_id": "input_text.last_trigger", "data": note}
            ],
        }
    )


def test_a_visit_switches_the_light_once_and_fires_the_triggers(broker, board, house_on):
    house = house_on(broker)
    daemon = board(broker, "empty")
    house.shows({DOOR: "off", "light.hall": "off", CAUSE: "OK", "binary_sensor.hall_problem": "off"})
    assert {f"edgetrack_hall_{key}" for key in FIRST_IDS} <= {
        e.get("unique_id") for e in house.entities().values()
    }
    whole = "the picture"
    note_triggers(house, ("arrived", whole), ("entered", "door"), ("left", ODD_NAME), ("departed", whole))
    daemon.stop()

    board(broker, "visit")
    house.shows(
        {"light.hall": "on", "binary_sensor.hall_object_occupancy": "on", PICTURE: lambda s: "T" in s}
    )
    house.shows({"sensor.hall_moving_targets": lambda state: state in ("2", "3")})
    assert cv2.imdecode(np.frombuffer(house.picture(PICTURE), np.uint8), cv2.IMREAD_COLOR).shape == (
        240,
        320,
        3,
    )
    house.shows({PRESENCE: "off", "binary_sensor.hall_occupancy": "on"})
    house.shows(
        {"light.hall": "off", "binary_sensor.hall_occupancy": "off", "sensor.hall_still_targets": "0"}
    )
    assert (
        house.history("light.hall")[-3:] == ["off", "on", "off"]
        and house.history("light.hall").count("on") == 1
    )
    house.shows({"input_text.last_trigger": "departed object"})
    assert {"arrived object", "entered object", "left object"} <= set(
        house.history("input_text.last_trigger")
    )


def test_the_controls_work_and_entities_follow_the_settings(tmp_path, broker, board, house_on, subscribe):
    house, events = house_on(broker), subscribe(broker)["edgetrack/hall/events"]
    daemon = board(broker, "stay")
    house.shows(
        {"light.hall": "on", "select.hall_profile": "motion", "binary_sensor.hall_red_occupancy": None}
    )
    house.perform("switch.turn_on", entity_id="switch.hall_pause")
    house.shows({"switch.hall_pause": "on", DOOR: "unknown", PRESENCE: "unknown", "light.hall": "on"})
    house.perform("switch.turn_off", entity_id="switch.hall_pause")
    house.shows({"switch.hall_pause": "off", DOOR: "on"})

    house.perform("select.select_option", entity_id="select.hall_profile", option="objects")  # has no model
    house.shows({CAUSE: lambda state: "edgetrack models get" in state, "binary_sensor.hall_problem": "on"})
    house.perform("select.select_option", entity_id="select.hall_profile", option="colour")
    house.shows({"select.hall_profile": "colour", "binary_sensor.hall_red_occupancy": "on", CAUSE: "OK"})
    house.shows({"binary_sensor.hall_object_occupancy": "unknown"})  # of `motion`: it stays
    events.skip()
    house.perform("button.press", entity_id="button.hall_reset")
    events.next(lambda event: (event["event"], event["label"]) == ("ended", "red"))
    house.perform("button.press", entity_id="button.hall_save")
    house.shows({"started": lambda _: any(tmp_path.glob("*.etrec"))})

    board.configure(zones=["door", "stairs"])
    odd = [name for name in house.entities() if "tur_1_0" in name]
    daemon.signal(signal.SIGHUP)
    house.shows(dict.fromkeys(odd) | {"binary_sensor.hall_stairs_occupancy": "on"})
    assert odd and "unavailable" not in house.history(DOOR)[house.history(DOOR).index("on") :]
    assert "off" not in house.history("light.hall")[house.history("light.hall").index("on") :]


def test_a_label_has_its_own_occupancy_in_a_zone(broker, board, house_on, subscribe):
    house, client = house_on(broker), subscribe(broker)
    objects = "tracker.objects={model = 'external', labels = ['person', 'cat']}"
    board(broker, "empty", "--profile", "objects", "--set", objects)
    person, cat = "binary_sensor.hall_person_in_door", "binary_sensor.hall_cat_in_door"
    house.shows({person: "off", cat: "off"})

    def sees_the_cat():
        time = client["edgetrack/hall/targets"].skip().next()["time"]
        command = {"command": "detections", "time": time, "detections": [[[20, 60, 60, 80], "cat", 0.9]]}
        client.publish("edgetrack/hall/command", json.dumps(command))
        return "on" in house.history(cat)

    wait_for(sees_the_cat)
    assert "on" not in house.history(person)


@pytest.mark.parametrize("strict", [{}, {"retain_available": "false", "max_qos": 0}], ids=["usual", "strict"])
def test_restarts_of_each_and_of_all(make_broker, board, house_on, strict):
    broker = make_broker(**strict).start()
    daemon = board(broker, "stay")
    house = house_on(broker).shows({DOOR: "on", "light.hall": "on"})

    house.stop()
    house.start().shows({DOOR: "on", PICTURE: lambda state: "T" in state})
    assert house.picture(PICTURE).startswith(b"\xff\xd8")

    broker.close()
    house.shows({DOOR: "unavailable"})
    broker.start()
    house.shows({DOOR: "on"})
    assert "off" not in house.history("light.hall")

    daemon.close()  # a power cut, with someone there
    house.shows({DOOR: "unavailable", PRESENCE: "unavailable"})
    before = len(house.changes)
    daemon = board(broker, "empty")
    house.shows({DOOR: "off", "light.hall": "off"})
    assert not [c for c in house.changes[before:] if c["entity"] in (DOOR, PRESENCE) and c["state"] == "on"]

    for part in (daemon, house, broker):
        part.close()
    board(broker, "stay")
    broker.start()
    house.start().shows({DOOR: "on", "light.hall": "on"})

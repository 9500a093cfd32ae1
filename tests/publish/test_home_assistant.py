import json
import re
import signal

import jinja2

from support.daemon import DOOR

DISCOVERY = "homeassistant/device/edgetrack_test/config"
ODD_NAME = "Tür {{ 1/0 }} #+/"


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
    }


def test_a_device_appears_reports_obeys_and_follows_its_zones(tmp_path, broker, subscribe, start_daemon):
    home, settings = subscribe(broker), tmp_path / "board.toml"
    write_settings(settings, ["door", ODD_NAME])
    daemon = start_daemon(*DOOR, "--mqtt", broker.url, "--config", settings).ready()
    device = home[DISCOVERY].next()
    entities = device["components"]
    assert device["origin"]["name"] and device["device"]["identifiers"]
    assert len({entity["unique_id"] for entity in entities.values()}) == len(entities)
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
    assert home[DISCOVERY].next()["components"].keys() == entities.keys() - {"zone_door"}

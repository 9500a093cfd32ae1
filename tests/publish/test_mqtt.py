import contextlib
import json
import signal
import socket
import threading

import pytest

from edgetrack.errors import SettingsError
from edgetrack.publish.mqtt import MAX_WAITING_EVENTS, MqttOutput
from edgetrack.publish.settings import MqttSettings
from support.waiting import wait_for


@pytest.fixture
def output_to(cleanup):
    return lambda url: cleanup.enter_context(contextlib.closing(MqttOutput(MqttSettings(url), "test")))


def test_waiting_events_are_bounded_and_the_newest_arrive_in_order(broker, subscribe, output_to):
    subscriber, output = subscribe(broker), output_to(broker.url)
    for number in range(MAX_WAITING_EVENTS + 50):
        output.send_event(None, str(number).encode())
    assert (output.health().events_waiting, output.health().events_dropped) == (MAX_WAITING_EVENTS, 50)
    output.start()
    subscriber["events"].next(lambda number: number == MAX_WAITING_EVENTS + 49)
    assert subscriber["events"].items == list(range(50, MAX_WAITING_EVENTS + 50))


def test_only_the_newest_position_waits_for_a_broker_that_stops_reading(broker, subscribe, output_to):
    subscriber, output = subscribe(broker), output_to(broker.url)
    output.start()
    subscriber["availability"].next()
    broker.process.send_signal(signal.SIGSTOP)
    for number in range(5000):
        output.send_targets(None, json.dumps([number, "x" * 4000]).encode())
    assert output.health().dropped > 4500
    broker.process.send_signal(signal.SIGCONT)
    subscriber["targets"].next(lambda message: message[0] == 4999)


def test_a_broker_that_knows_only_mqtt_3_is_served(output_to):
    versions, connections = [], []

    def old_broker():
        for verdict in (1, 0):  # "unacceptable protocol version", then "accepted"
            connections.append(server.accept()[0])
            versions.append(connections[-1].recv(1000).partition(b"MQTT")[2][0])
            connections[-1].sendall(bytes([0x20, 2, 0, verdict]))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=old_broker, daemon=True).start()
        output = output_to(f"mqtt://127.0.0.1:{server.getsockname()[1]}")
        output.start()
        wait_for(lambda: output.health().state == "ok")
        output.close()
        for connection in connections:
            connection.close()
    assert versions == [5, 4]


def test_files_that_cannot_be_used_are_bad_settings(tmp_path):
    (tmp_path / "junk").write_text("two\nlines")
    junk, missing = str(tmp_path / "junk"), str(tmp_path / "missing")
    for files, cause in [
        ({"password_file": missing}, "cannot read"),
        ({"password_file": junk}, "on one line"),
        ({"ca_file": missing}, "cannot read"),
        ({"ca_file": junk}, "holds no certificate"),
        ({"cert_file": junk}, "cannot be used"),
    ]:
        with pytest.raises(SettingsError, match=cause):
            MqttOutput(MqttSettings("mqtts://me@127.0.0.1", **files), "test")

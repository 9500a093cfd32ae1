import contextlib
import json
import signal
import socket
import threading

import pytest

from edgetrack.errors import SettingsError
from edgetrack.publish.mqtt import MAX_WAITING_EVENTS, MqttOutput
from edgetrack.settings.publish import MqttSettings
from support.waiting import wait_for


@pytest.fixture
def output_to(cleanup):
    def make(url, **settings):
        return cleanup.enter_context(contextlib.closing(MqttOutput(MqttSettings(url, **settings), "test")))

    return make


def test_waiting_events_are_bounded_and_the_newest_arrive_in_order(broker, subscribe, output_to):
    subscriber, output = subscribe(broker), output_to(broker.url)
    for number in range(MAX_WAITING_EVENTS + 50):
        output.send_event(None, str(number).encode())
    assert (output.health().events_waiting, output.health().events_dropped) == (MAX_WAITING_EVENTS, 50)
    output.start()
    subscriber["events"].next(lambda number: number == MAX_WAITING_EVENTS + 49)
    assert subscriber["events"].items == list(range(50, MAX_WAITING_EVENTS + 50))


@pytest.mark.parametrize("tls", [False, True])
def test_only_the_newest_position_waits_for_a_broker_that_stops_reading(
    make_broker, subscribe, output_to, tls
):
    broker = make_broker(tls=tls).start()
    subscriber, output = subscribe(broker), output_to(broker.url, ca_file=broker.certificate)
    output.start()
    subscriber["availability"].next()
    broker.process.send_signal(signal.SIGSTOP)
    for number in range(5000):
        output.send_targets(None, json.dumps([number, "x" * 4000]).encode())
    output.send_event(None, b"1")  # must not land in the middle of a half-written position
    assert output.health().dropped > 4500
    broker.process.send_signal(signal.SIGCONT)
    subscriber["targets"].next(lambda message: message[0] == 4999)
    assert subscriber["events"].next() == 1
    assert subscriber["availability"].items == ["online"]


def test_a_broker_that_never_reads_again_is_given_up(broker, output_to):
    output = output_to(broker.url, keepalive=1)
    output.start()
    wait_for(lambda: output.client)
    broker.process.send_signal(signal.SIGSTOP)
    wait_for(lambda: output.send_targets(None, bytes(50_000)) or output.health().state == "fault")


@pytest.mark.parametrize("length", [0, 102, 103, 16358, 16359])
def test_positions_of_every_length_class_arrive_whole(broker, subscribe, output_to, length):
    subscriber, output = subscribe(broker), output_to(broker.url)
    output.start()
    wait_for(lambda: output.client and output.send_at_once("edgetrack/test/targets", b"x" * length))
    assert subscriber["targets"].next() == "x" * length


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

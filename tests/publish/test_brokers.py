"""Brokers as people set them up, and the test that names what is wrong with one."""

import contextlib
import signal
import socket
import ssl
import subprocess
import time

import pytest

from edgetrack.publish.mqtt import MqttOutput
from edgetrack.publish.outbox import Letter
from edgetrack.publish.probe import probe_broker
from edgetrack.settings.publish import MqttSettings
from support.broker import USER
from support.programs import require_program
from support.waiting import PATIENCE, free_port, wait_for


@pytest.fixture
def connect(cleanup):
    def start(broker):
        output = cleanup.enter_context(contextlib.closing(MqttOutput(MqttSettings(broker.url), "test")))
        output.start()
        wait_for(lambda: output.client, lambda: f"a connection: {output.fault.text}")
        return output

    return start


def probe(url, **settings):
    return probe_broker(MqttSettings(url, **settings), "test", PATIENCE)


def home_made_authority(folder):
    """Mosquitto's manual makes these: an authority with no key usage, and a certificate with no extensions."""
    folder.mkdir()
    key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    for command in (
        f"req -new -x509 -days 2 -extensions v3_ca {key} -subj /CN=home -keyout ca.key -out ca.crt",
        f"req -new {key} -subj /CN=localhost -keyout server.key -out server.csr",
        "x509 -req -in server.csr -CA ca.crt -CAkey ca.key -CAcreateserial -out server.crt -days 2",
    ):
        subprocess.run(
            [require_program("openssl"), *command.split()], cwd=folder, check=True, capture_output=True
        )
    return folder


def test_a_home_made_authority_is_accepted_but_chain_and_name_are_checked(tmp_path, make_broker, monkeypatch):
    def as_in_python_3_13(make=ssl.create_default_context, **arguments):
        context = make(**arguments)
        context.verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)
    ours, theirs = home_made_authority(tmp_path / "ours"), home_made_authority(tmp_path / "theirs")
    broker = make_broker(certfile=ours / "server.crt", keyfile=ours / "server.key").start()
    url = f"mqtts://localhost:{broker.port}"
    assert probe(url, ca_file=str(ours / "ca.crt")) is None
    bundle = f"# Zuhause, Küche\n{(theirs / 'server.crt').read_text()}\n{(ours / 'ca.crt').read_text()}"
    (tmp_path / "from-windows.pem").write_text(bundle, encoding="utf-16", newline="\r\n")
    (tmp_path / "empty.pem").touch()
    assert probe(url, ca_file=str(tmp_path / "from-windows.pem")) is None
    assert "holds no certificate" in probe(url, ca_file=str(tmp_path / "empty.pem"))
    assert "not trusted" in probe(url, ca_file=str(theirs / "ca.crt"))
    assert "not trusted" in probe(url)
    assert "mismatch" in probe(url.replace("localhost", "127.0.0.1"), ca_file=str(ours / "ca.crt"))


@pytest.mark.parametrize(
    "options",
    [
        {"max_inflight_messages": 1},
        {"max_qos": 0},
        {"retain_available": "false"},
        {"max_inflight_messages": 2, "max_qos": 0, "retain_available": "false"},
    ],
    ids=str,
)
def test_a_strict_broker_gets_everything_over_one_connection(make_broker, subscribe, connect, options):
    broker = make_broker(**options).start()
    board, output = subscribe(broker), connect(broker)
    connection = output.client
    for number in range(100):
        output.send_event(None, str(number).encode())
        output.reply(str(number).encode())
    assert board["events"].take(100) == board["reply"].take(100) == list(range(100))
    assert output.client is connection and output.fault.text is None
    assert board["availability"].next() == "online"
    for _ in range(2):
        output.client.socket().shutdown(socket.SHUT_RDWR)  # so that the broker sends the will
        board["availability"].next(lambda word: word == "offline")
        assert board["availability"].next() == "online"


def test_no_more_await_a_receipt_than_the_broker_allows(make_broker, subscribe, connect, monkeypatch):
    broker = make_broker(max_inflight_messages=3).start()
    board, output = subscribe(broker), connect(broker)
    wait_for(output.is_flushed)
    broker.process.send_signal(signal.SIGSTOP)
    sent, publish = [], output.publish
    monkeypatch.setattr(output, "publish", lambda letter: sent.append(letter) or publish(letter))
    for _ in range(5):
        output.send_event(None, b"1")
        output.reply(b"1")
        output.post(Letter("other/topic", b"1"))
    output.send_status(None, b"1")  # needs no receipt, and goes last
    wait_for(lambda: any(letter.qos == 0 for letter in sent))
    assert sum(letter.qos for letter in sent) == 3
    broker.process.send_signal(signal.SIGCONT)
    assert board["events"].take(5) == board["reply"].take(5) == board["other/topic"].take(5)


def test_a_message_too_large_for_the_broker_is_named_and_holds_nothing_up(make_broker, subscribe, connect):
    broker = make_broker(max_packet_size=300).start()
    board, output = subscribe(broker), connect(broker)
    output.send_targets(None, bytes(400))
    wait_for(lambda: "targets is too large" in (output.health().fault or ""))
    output.send_event(None, bytes(400))
    output.send_event(None, b"1")
    assert board["events"].next() == output.health().events_dropped == 1
    assert board["availability"].items == ["online"]


def test_the_probe_names_each_fault(tmp_path, make_broker, subscribe):
    (tmp_path / "access").write_text(f"user {USER}\ntopic edgetrack/test/#\n")
    broker = make_broker(password="horse", acl_file=tmp_path / "access").start()
    secure = make_broker(tls=True, client_certificate=True).start()
    board, url = subscribe(broker), broker.url.replace("//", f"//{USER}:horse@")
    assert probe(url) is None
    for problem, cause in [
        (probe(url.replace("horse", "mule")), "check mqtt.username and the password"),
        (probe(broker.url), "check mqtt.username and the password"),
        (probe(url, home_assistant=True), "may not publish under homeassistant/"),
        (probe_broker(MqttSettings(url), "other", PATIENCE), "may not publish under edgetrack/other/"),
        (probe(url, password_file=str(tmp_path / "missing")), "cannot read"),
        (probe(f"mqtt://127.0.0.1:{free_port()}"), "check that the broker runs"),
        (probe(url.replace("mqtt", "mqtts")), "speaks TLS"),
        (probe(secure.url.replace("mqtts", "mqtt")), "needs mqtts://"),
        (probe(secure.url), "not trusted"),
        (probe(secure.url, ca_file=str(secure.certificate)), "mqtt.cert_file"),
    ]:
        assert cause in problem and "horse" not in problem and "mule" not in problem
    assert not board["availability"].items


def test_the_probe_gives_up_on_silence():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        began = time.monotonic()
        problem = probe_broker(MqttSettings(f"127.0.0.1:{silent.getsockname()[1]}"), "test", 0.2)
    assert "no answer" in problem and time.monotonic() - began < 5


def test_an_empty_password_file_keeps_the_credential_from_the_broker(tmp_path, make_broker, monkeypatch):
    broker = make_broker(password="horse").start()
    (tmp_path / "mqtt-password").write_text("horse")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert probe(broker.url, username=USER) is None
    assert "refused" in probe(broker.url, username=USER, password_file="")

import signal
import time

import pytest

from support.broker import USER
from support.daemon import DOOR

OFTEN = ("--set", "status.interval=0.1")


def test_a_broker_that_is_absent_then_killed_then_back(make_broker, subscribe, udp, start_daemon):
    broker = make_broker()
    daemon = start_daemon(*DOOR, *OFTEN, "--mqtt", broker.url, "--udp", udp.address).ready()
    daemon.wait_for_log("cannot connect")
    udp.take(12)
    assert daemon.log.count("cannot connect") == 1
    subscribe(broker.start())["targets"].next()

    broker.close()
    daemon.wait_for_log("connection was lost")
    udp.skip().take(5)
    board = subscribe(broker.start())
    assert board["availability"].next() == "online"
    assert board["status"].next()["outputs"]["mqtt"]["dropped"] > 0
    assert board.command("pause")["ok"]  # so it has subscribed again


def test_a_frozen_broker_delays_no_frame_and_grows_no_memory(broker, subscribe, udp, start_daemon):
    board = subscribe(broker, "edgetrack/test/status")
    outputs = ("--mqtt", broker.url, "--udp", udp.address, "--set", "mqtt.keepalive=600")
    daemon = start_daemon(*DOOR, *OFTEN, *outputs, "--set", "camera.pace=false").ready()
    udp.next(lambda message: message["seq"] > 700)
    broker.process.send_signal(signal.SIGSTOP)
    before, start = daemon.resident_kb(), udp.items[-1]["seq"]
    udp.next(lambda message: message["seq"] > start + 4000)
    assert daemon.resident_kb() - before < 1024
    broker.process.send_signal(signal.SIGCONT)
    board["status"].next(lambda status: status["outputs"]["mqtt"]["dropped"] > 2000)


def test_a_frozen_broker_is_given_up_and_regained(broker, subscribe, start_daemon):
    daemon = start_daemon(*DOOR, "--mqtt", broker.url, "--set", "mqtt.keepalive=1").ready()
    subscribe(broker)["targets"].next()
    broker.process.send_signal(signal.SIGSTOP)
    daemon.wait_for_log("connection was lost")
    broker.process.send_signal(signal.SIGCONT)
    daemon.wait_for_log("working again")
    board = subscribe(broker)
    board["targets"].next()
    board["availability"].next(lambda availability: availability == "online")


@pytest.mark.parametrize("ending", ["terminated", "terminated with the broker frozen", "killed"])
def test_every_ending_leaves_offline(broker, subscribe, start_daemon, ending):
    board = subscribe(broker)
    daemon = start_daemon(*DOOR, "--mqtt", broker.url).ready()
    assert board["availability"].next() == "online"
    if "frozen" in ending:
        broker.process.send_signal(signal.SIGSTOP)
    began = time.monotonic()
    daemon.signal(signal.SIGKILL if ending == "killed" else signal.SIGTERM)
    assert daemon.wait() == (-signal.SIGKILL if ending == "killed" else 0)
    assert time.monotonic() - began < 2
    broker.process.send_signal(signal.SIGCONT)
    assert board["availability"].next() == "offline"
    assert subscribe(broker)["availability"].next() == "offline"


def test_a_late_will_from_the_run_before_is_corrected(broker, subscribe, start_daemon):
    board = subscribe(broker)
    start_daemon(*DOOR, "--mqtt", broker.url).ready()
    board["targets"].next()
    board.publish("edgetrack/test/availability", "offline", retain=True)
    assert board["availability"].take(3) == ["online", "offline", "online"]


def test_a_wrong_password_is_never_shown_and_a_reload_mends_it(
    tmp_path, make_broker, subscribe, start_daemon
):
    broker = make_broker(password="right horse").start()
    board, credential = subscribe(broker), tmp_path / "mqtt-password"
    credential.write_text("wrong-horse\n")
    login = ("--mqtt", broker.url, "--set", f"mqtt.username={USER}")
    daemon = start_daemon(*DOOR, *login, env={"CREDENTIALS_DIRECTORY": str(tmp_path)}).ready()
    daemon.wait_for_log("check mqtt.username and the password")

    credential.write_text("right horse\r\n", encoding="utf-16")
    daemon.signal(signal.SIGHUP)
    assert board["targets"].next()["targets"]
    assert "horse" not in daemon.log + str(board["status"].next())


def test_tls_with_a_password_and_a_client_certificate(tmp_path, make_broker, subscribe, start_daemon):
    broker = make_broker(password="horse", tls=True, client_certificate=True).start()
    board, config = subscribe(broker), tmp_path / "settings.toml"
    (tmp_path / "password").write_text("horse")
    login = f"[mqtt]\nurl = '{broker.url}'\nusername = '{USER}'\npassword_file = 'password'\n"
    config.write_text(login)
    daemon = start_daemon(*DOOR, "--config", config).ready()
    daemon.wait_for_log("certificate is not trusted")

    files = {"ca_file": broker.certificate, "cert_file": broker.certificate, "key_file": broker.key}
    config.write_text(login + "".join(f"{key} = '{path}'\n" for key, path in files.items()))
    daemon.signal(signal.SIGHUP)
    assert board["targets"].take(10)[-1]["targets"]
    assert board.command("pause")["ok"]
    assert daemon.stop() == 0
    assert board["availability"].take(2) == ["online", "offline"]

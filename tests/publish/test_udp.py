import contextlib
import errno
import json
import socket
import time

from edgetrack.limits import MAX_TARGETS
from edgetrack.profiles.body.anatomy import JOINT_NAMES
from edgetrack.publish.message import Messages, encode
from edgetrack.publish.udp import Destination
from edgetrack.settings.publish import Address
from edgetrack.track import Track
from support.waiting import wait_for


def test_the_message_is_the_contract():
    track = Track(3, "face", "tracking", (292.5, 146.9, 70.4, 91.2), (12.8, -0.001), 0.934)
    message = json.loads(encode(Messages("hall").targets([track], (640, 480), time.monotonic() - 0.5)))
    assert list(message) == ["v", "node", "run", "seq", "time", "age_ms", "size", "targets"]
    assert (message["v"], message["node"], message["seq"], message["size"]) == (1, "hall", 0, [640, 480])
    assert message["age_ms"] >= 500
    assert message["time"] < time.time() - 0.499
    assert encode(message["targets"]) == (
        b'[{"id":3,"label":"face","state":"tracking","cx":0.512,"cy":0.401,"w":0.11,"h":0.19,'
        b'"vx":0.02,"vy":0.0,"confidence":0.93,"moving":false}]'
    )


def test_the_largest_message_arrives_as_one_datagram(udp):
    joints = dict.fromkeys(JOINT_NAMES, (-1234.567, -1234.567))
    wordy = Track(2**31, "right_hand", "coasting", (-1234.567,) * 4, (-98765.4,) * 2, 0.93, joints)
    with contextlib.closing(Destination(Address("127.0.0.1", udp.port), "udp")) as destination:
        wait_for(destination.looked_up.is_set)
        destination.send(encode(Messages("n" * 64).targets([wordy] * MAX_TARGETS, (641, 479), 0)))
    targets = udp.next()["targets"]
    assert len(targets) == MAX_TARGETS
    assert targets[-1]["joints"]["left_knee"] == [-1.926, -2.5774]


def test_a_name_that_resolves_only_later(udp, monkeypatch):
    names = {}

    def look_up(host, port, **_):
        if host not in names:
            raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")
        return [(socket.AF_INET, socket.SOCK_DGRAM, 0, "", (names[host], port))]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    with contextlib.closing(Destination(Address("desk", udp.port), "udp")) as destination:
        assert "cannot find the host" in wait_for(lambda: destination.fault.text)
        destination.send(b"1")
        names["desk"] = "127.0.0.1"
        wait_for(lambda: destination.send(b"2") or udp.items)
        assert (udp.next(), destination.fault.text) == (2, None)


def test_an_unreachable_network_is_logged_once_and_outlived(udp, monkeypatch, caplog):
    def unreachable(*_):
        raise OSError(errno.ENETUNREACH, "Network is unreachable")

    with contextlib.closing(Destination(Address("127.0.0.1", udp.port), "udp")) as destination:
        wait_for(destination.looked_up.is_set)
        with monkeypatch.context() as patch:
            patch.setattr(socket.socket, "sendto", unreachable)
            for _ in range(100):
                destination.send(b"1")
        for _ in range(100):
            destination.send(b"2")
        assert (udp.next(), destination.dropped, destination.fault.text) == (2, 100, None)
    assert caplog.text.count("unreachable") == 1

"""python-osc encodes; oscpy decodes, and python-tuio keeps a client's state."""

import contextlib

import pytest
from oscpy.parser import read_packet
from pythontuio.dispatcher import TuioDispatcher

from edgetrack import Track
from edgetrack.limits import MAX_TARGETS
from edgetrack.publish.message import Messages
from edgetrack.publish.osc import OscOutput
from edgetrack.publish.tuio import TuioOutput
from edgetrack.settings.publish import Address
from edgetrack_tools.replay.rows import JOINTS
from support.calibrations import SAMPLE_FILES
from support.daemon import DOOR, UdpInbox

SIZE = (640, 480)


def decode(datagram):
    parts = read_packet(datagram, encoding="utf-8")
    return [(address.decode(), tags.decode(), values) for address, tags, values, _ in parts], len(datagram)


@pytest.fixture
def receiver(cleanup):
    return cleanup.enter_context(contextlib.closing(UdpInbox(decode)))


def track(number, state="tracking", vx=64.0, joints=()):
    return Track(number, "body", state, (288, 96, 64, 48), (vx, 0), 0.5, dict.fromkeys(joints, (160, 120)))


def started(output):
    output.start()
    output.wait_until_ready(60)
    return output


class TuioClient(TuioDispatcher):
    def hear(self, datagram):
        parts, size = datagram
        assert size <= 1400
        assert [values[0] for _, _, values in (*parts[:2], parts[-1])] == ["source", "alive", "fseq"]
        for address, _, values in parts:
            for handler in self.handlers_for_address(address):
                handler.callback(address, *values)
        return parts[-1][2][1]


def test_osc_from_the_daemon_says_what_its_json_says(receiver, udp, start_daemon):
    start_daemon(*DOOR, *SAMPLE_FILES, "--osc", receiver.address, "--udp", udp.address).ready()
    (target,) = udp.next()["targets"]
    frame, first, described, angles, floor = receiver.next()[0]
    numbers = [target[name] for name in ("cx", "cy", "w", "h", "vx", "vy", "confidence")]
    assert frame == ("/edgetrack/test/frame", "ii", [0, 1])
    assert first == ("/edgetrack/test/first", "ffff", pytest.approx(numbers[:4]))
    assert described[:2] == ("/edgetrack/test/target", "issfffffff")
    assert described[2] == pytest.approx([1, target["label"], "tracking", *numbers])
    assert angles == ("/edgetrack/test/angles", "iff", pytest.approx([1, target["pan"], target["tilt"]]))
    assert floor == ("/edgetrack/test/floor", "iff", pytest.approx([1, *target["floor"]]))
    assert receiver.next()[0] == [("/edgetrack/test/event", "siss", ["new", 1, target["label"], ""])]


def test_osc_splits_many_bodies_and_leaves_out_the_lost(receiver, cleanup):
    output = started(OscOutput([Address("127.0.0.1", receiver.port)]))
    cleanup.callback(output.close)
    messages = Messages("hall")
    bodies = [track(1, "lost"), *(track(number, joints=JOINTS) for number in range(2, 6))]
    output.send_targets(messages.targets(bodies, SIZE, 0), b"")
    output.send_targets(messages.targets([], SIZE, 0), b"")
    receiver.next(lambda datagram: datagram[0] == [("/edgetrack/hall/frame", "ii", [1, 0])])
    parts = [part for parts, _ in receiver.items for part in parts]
    assert max(size for _, size in receiver.items) <= 1400
    assert parts[0][2] == [0, 4]
    assert [part for part in parts if "/joint/" in part[0]] == [
        (f"/edgetrack/hall/joint/{joint}", "iff", [number, 0.25, 0.25])
        for number in range(2, 6)
        for joint in JOINTS
    ]


def test_a_tuio_client_follows_cursors_and_blobs_from_start_to_end(receiver):
    output = started(TuioOutput([Address("127.0.0.1", receiver.port)], "hall"))
    client, messages = TuioClient(), Messages("hall")

    def send(time, *tracks):
        message = messages.targets(tracks, SIZE, 0)
        message.time = time
        output.send_targets(message, b"")
        return max(client.hear(datagram) for datagram in receiver.take(2))

    first_frame = send(0.0, track(7))
    assert send(0.5, track(7, vx=128.0), track(8, "lost")) == first_frame + 1
    (cursor,), (blob,) = client.cursors, client.blobs
    for seen in (cursor, blob):
        assert (*seen.position, *seen.velocity, seen.motion_acceleration) == pytest.approx(
            (0.5, 0.25, 0.2, 0, 0.2)
        )
    assert (*blob.dimension, blob.area, blob.angle) == pytest.approx((0.1, 0.1, 0.01, 0))
    assert [parts[2][1] for parts, _ in receiver.items[-2:]] == ["sifffff", "si" + "f" * 11]

    send(1.0, track(7, "lost"))
    assert client.cursors == client.blobs == []
    send(1.5, track(7))
    assert [found.session_id for found in client.cursors] == [cursor.session_id + 1]

    output.send_targets(messages.targets([track(n) for n in range(MAX_TARGETS)], SIZE, 0), b"")
    while len(client.blobs) < MAX_TARGETS or not all(blob.area for blob in client.blobs):
        client.hear(receiver.next())
    assert [cursor.position for cursor in client.cursors] == [(0.5, 0.25)] * MAX_TARGETS
    output.close()


def test_the_daemon_leaves_no_tuio_cursor_behind(receiver, start_daemon):
    daemon = start_daemon(*DOOR, "--tuio", receiver.address).ready()
    client = TuioClient()
    client.hear(receiver.next())
    assert client.cursors[0].position == pytest.approx((585 / 640, 180 / 480), abs=0.02)
    daemon.stop()
    while client.cursors or client.blobs:
        client.hear(receiver.next())

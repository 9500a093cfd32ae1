"""The daemon's own loop, timed stage by stage."""

import contextlib
import socket
import time
from typing import NamedTuple

import msgspec
import numpy as np
from msgspec.structs import replace

from edgetrack.capture.feeds import make_feed
from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.health import resident_mb
from edgetrack.daemon.loop import Loop
from edgetrack.daemon.plan import Plan
from edgetrack.daemon.systemd import Notifier
from edgetrack.engine import Engine
from edgetrack.errors import InputError
from edgetrack.publish.udp import UdpOutput
from edgetrack.settings.loader import Settings
from edgetrack.settings.publish import Address
from edgetrack_tools.bench.timing import Cost, Stopwatch


class Stages(msgspec.Struct, frozen=True):
    frames: int
    capture: Cost  # with the decoder's threads
    track: Cost
    encode: Cost  # the rest of the loop: the message, its JSON, zones and events
    publish: Cost  # one UDP datagram
    around: Cost  # encode and publish together
    total: Cost
    evaluations: float  # a frame
    memory_mb: float
    growth_mb: float  # over the second half of the frames


class _Turn(NamedTuple):
    """Seconds of CPU time."""

    capture: float
    track: float
    encode: float
    publish: float


def time_stages(settings: Settings, frames: int) -> Stages:
    """Run as `edgetrack run` does, but unpaced, and publishing only to a loopback socket of our own."""
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.setblocking(False)
        settings = replace(settings, camera=replace(settings.camera, pace=False), idle=Settings().idle)
        feed = make_feed(settings.camera, boxed=bool(settings.boxes))
        engine, output = Engine(settings.tracker), UdpOutput([Address(*receiver.getsockname())])
        watches = Stopwatch(feed, "take"), Stopwatch(engine, "update"), Stopwatch(output, "send_targets")
        plan = Plan(settings, [output], feed, engine, surveyor=None, portable={})
        with contextlib.closing(Loop(plan, Inbox(), Notifier())) as loop:
            loop.start(plan)
            _turn(loop, *watches)  # the first frame learns the targets, which is start-up
            evaluations_before, done = engine.evaluations, 0
            # Filled now, so that keeping the figures does not show as growth.
            seconds, memory = np.ones((frames, len(_Turn._fields))), np.ones(frames)
            while done < frames:
                seconds[done], memory[done] = _turn(loop, *watches), resident_mb()
                if feed.ended:
                    break
                done += 1
                with contextlib.suppress(BlockingIOError):
                    receiver.recv(1)
    if not done:
        raise InputError(f"{settings.camera.source} has only one frame; give a longer video")
    capture, track, encode, publish = seconds[:done].T
    return Stages(
        frames=done,
        capture=Cost.of(capture),
        track=Cost.of(track),
        encode=Cost.of(encode),
        publish=Cost.of(publish),
        around=Cost.of(encode + publish),
        total=Cost.of(capture + track + encode + publish),
        evaluations=(engine.evaluations - evaluations_before) / done,
        memory_mb=float(memory[done - 1]),
        growth_mb=float(memory[done - 1] - memory[done // 2]),
    )


def _turn(loop: Loop, capture: Stopwatch, track: Stopwatch, publish: Stopwatch) -> _Turn:
    all_threads, this_thread = time.process_time(), time.thread_time()
    loop.turn()
    this_thread = time.thread_time() - this_thread
    decoder = max(time.process_time() - all_threads - this_thread, 0.0)
    capturing, tracking, publishing = capture.lap(), track.lap(), publish.lap()
    return _Turn(capturing + decoder, tracking, this_thread - capturing - tracking - publishing, publishing)

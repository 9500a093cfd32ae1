"""Further passes over the benchmark's footage: OpenCV's trackers, and the inside of ours."""

import itertools
from collections.abc import Callable, Iterator, Sequence

from edgetrack.capture.footage import open_footage
from edgetrack.capture.source import Capture
from edgetrack.engine import Engine
from edgetrack.settings.loader import Settings
from edgetrack_tools.bench.timing import Cost, Stopwatch
from edgetrack_tools.peers import Peer


def time_peer(name: str, settings: Settings, frames: int, advance: Callable[[], None]) -> Cost:
    """One of its trackers for each of the settings' boxes."""
    captures = _captures(settings, frames)
    first, peers = next(captures), [Peer(name) for _ in settings.boxes]
    for peer, box in zip(peers, settings.boxes, strict=True):
        peer.add(first.image, box, first.time)
    watches: Sequence[Stopwatch] = [Stopwatch(peer, "update") for peer in peers]
    seconds = []
    for capture in captures:
        for peer in peers:
            peer.update(capture.image, capture.time)
        seconds.append(sum(watch.lap() for watch in watches))
        advance()
    return Cost.of(seconds)


def kernel_shares(settings: Settings, frames: int, advance: Callable[[], None]) -> dict[str, float]:
    """A pass of its own, since counting cycles takes some."""
    captures = _captures(settings, frames)
    first, engine = next(captures), Engine(settings.tracker)
    for box in settings.boxes:
        engine.add(first.image, box, first.time)
    engine.update(first.image, first.time)
    engine.time_stages()
    for capture in captures:
        engine.update(capture.image, capture.time)
        advance()
    return engine.stage_shares()


def _captures(settings: Settings, frames: int) -> Iterator[Capture]:
    """The first frame, and `frames` more."""
    return itertools.islice(
        open_footage(settings.camera, boxed=bool(settings.boxes), endless=True), 1 + frames
    )

"""Everything that can go wrong with new settings, done before anything running is touched."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from edgetrack.calibration.surveyor import Surveyor, make_surveyor
from edgetrack.capture.feeds import is_footage, make_feed
from edgetrack.capture.source import Feed
from edgetrack.daemon.changes import Layers
from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.outputs import build_outputs
from edgetrack.daemon.portable import Portable, make_portable
from edgetrack.engine import Engine
from edgetrack.publish.output import Output
from edgetrack.settings.loader import Settings

_T = TypeVar("_T")


class Plan(NamedTuple):
    """The parts for some settings, none of them started. Without a feed or an engine, the running one stays."""

    settings: Settings
    outputs: list[Output]
    feed: Feed | None
    engine: Engine | None
    surveyor: Surveyor | None
    portable: Portable

    def without_parts(self) -> "Plan":
        """What is worth remembering of a plan once it runs."""
        return self._replace(outputs=[], feed=None, engine=None)


def make_plan(settings: Settings, inbox: Inbox, running: Plan | None) -> Plan:
    outputs = build_outputs(settings, inbox)
    surveyor = make_surveyor(settings.calibration, settings.camera)
    same_camera = running is not None and running.settings.camera == settings.camera
    feed = None if same_camera else make_feed(settings.camera, boxed=bool(settings.boxes))
    portable = make_portable(settings)  # so that a file with new content counts as a change
    way = _detector_way(settings)
    same_tracker = running is not None and running.portable["tracker"] == portable["tracker"]
    same_way = running is not None and _detector_way(running.settings) == way
    engine = None if same_tracker and same_way else Engine(settings.tracker, way)
    return Plan(settings, outputs, feed, engine, surveyor, portable)


def plan_stored(layers: Layers, inbox: Inbox, running: Plan | None) -> Plan:
    """For what the files say, where an error may lie in either."""
    with layers.explaining():
        layers.write_colour()
        return make_plan(layers.settings(), inbox, running)


def _detector_way(settings: Settings) -> Literal["inline", "thread"]:
    """Footage that is played as fast as possible waits for each answer, or it would be over before they came."""
    return "inline" if is_footage(settings.camera) and not settings.camera.pace else "thread"


def in_background(work: Callable[[], _T]) -> Future[_T]:
    """An engine may take minutes to compile, during which frames and signals must still be served."""
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="plan", daemon=True).start()
    return future


def abandon(planning: Future[_T]) -> None:
    """End the compiler that a plan may be waiting for, or it would outlive the daemon."""
    for children in Path("/proc/self/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in children.read_text().split():
                os.kill(int(child), signal.SIGTERM)
    wait([planning], timeout=0.2)  # for it to clear its temporary files

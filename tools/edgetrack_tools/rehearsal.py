"""The daemon's own start, up to its first frame, with nothing published: what `doctor` and `config --check` try."""

import contextlib
import http.client
import logging
import math

import numpy as np

from edgetrack.capture.source import CameraError, Capture, Feed
from edgetrack.daemon.changes import Layers
from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.observer import Observer
from edgetrack.daemon.plan import Plan, plan_stored
from edgetrack.errors import InputError
from edgetrack.limits import MAX_FRAME_SIDE, MIN_FRAME_SIDE
from edgetrack.settings.loader import Settings
from edgetrack.settings.publish import Address
from edgetrack.tracking.checks import frame_size
from edgetrack_tools.replay.steps import start_engine

_ANSWER_SECONDS = 2.0  # for a page that is running to show itself
_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def rehearse(layers: Layers, *, beside_daemon: bool) -> str:
    """Raises what `run` would, or describes the source. Beside a daemon, the camera and the port stay its own."""
    plan = plan_stored(layers, Inbox(), None)
    settings = plan.settings
    assert plan.feed is not None and plan.engine is not None
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(plan.engine.close)
        logging.disable(logging.WARNING)  # the caller shows each fault itself
        cleanup.callback(logging.disable, logging.NOTSET)
        _try_outputs(plan, beside_daemon)
        if has_source := not (beside_daemon and plan.feed.live):
            plan.feed.start()
            cleanup.callback(plan.feed.close)
            capture = _first_frame(plan.feed)
        else:
            capture = _blank_around_boxes(settings)
        size = frame_size(capture.image)
        if plan.surveyor is not None and has_source:
            plan.surveyor.check(size, plan.feed.crop)
        start_engine(plan.engine, capture.image, capture.time, settings.boxes, None)
        plan.engine.update(capture.image, capture.time)
        return plan.feed.description or "{} gives {}x{} pictures".format(settings.camera.source, *size)


def _try_outputs(plan: Plan, beside_daemon: bool) -> None:
    """Transports are not started: their faults never stop the daemon, and consumers would hear them."""
    page = plan.settings.preview.address()
    for output in plan.outputs:
        if isinstance(output, Observer):
            try:
                output.start()
            except InputError:
                if not (beside_daemon and output.name == "preview" and page and _is_our_page(page)):
                    raise
            else:
                output.close()


def _is_our_page(address: Address) -> bool:
    host = _EVERYWHERE.get(address.host, address.host)
    connection = http.client.HTTPConnection(host, address.port, timeout=_ANSWER_SECONDS)
    with contextlib.suppress(OSError, http.client.HTTPException), contextlib.closing(connection):
        connection.request("GET", "/")
        return b"<title>edgetrack" in connection.getresponse().read(4096)
    return False


def _first_frame(feed: Feed) -> Capture:
    while (capture := feed.take(0.1)) is None:
        if feed.fault:
            raise CameraError(feed.fault)
    return capture


def _blank_around_boxes(settings: Settings) -> Capture:
    reach = max((max(x, 0) + max(y, 0) + w + h for x, y, w, h in settings.boxes), default=0)
    side = max(math.ceil(min(reach, MAX_FRAME_SIDE)), MIN_FRAME_SIDE)
    return Capture(np.zeros((side, side, 3), np.uint8), 0.0)

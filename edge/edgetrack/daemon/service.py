"""The life of the process: start-up, reloading on SIGHUP, and stopping on SIGTERM."""

import contextlib
import ctypes
import gc
import logging
import signal
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

import cv2

from edgetrack.daemon.changes import Layers
from edgetrack.daemon.commands import Inbox, Proposal
from edgetrack.daemon.loop import Loop
from edgetrack.daemon.observer import Observer
from edgetrack.daemon.outputs import build_outputs
from edgetrack.daemon.plan import Plan, abandon, in_background, make_plan, plan_stored
from edgetrack.daemon.systemd import Notifier
from edgetrack.errors import EdgetrackError
from edgetrack.publish.output import Output
from edgetrack.redact import redact

_START_EXTENSION = 30  # seconds that systemd is asked to wait, again and again
_LONGEST_START = 1800  # seconds, after which it is no longer asked
_LONGEST_TURN = 0.0005  # seconds for which another thread's Python, such as the detector's, holds a frame up
_M_ARENA_MAX = -8  # from malloc.h

_log = logging.getLogger("edgetrack")


class Service:
    """Runs the loop in the main thread. `load` gives the settings, and is called again to reload."""

    def __init__(self, load: Callable[[], Layers]) -> None:
        self.extra_outputs: list[Output] = []  # run beside those of the settings, through every reload
        self._load = load
        self._inbox = Inbox()
        self._notifier = Notifier()
        self._stop_asked = self._reload_asked = False
        self._reloading: Future[tuple[Plan, Layers]] | None = None
        self._proposal: Proposal | None = None  # what is being reloaded, if not the files

    def run(self) -> None:
        """Returns when told to stop, or at the end of footage."""
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._on_signal)
        _tune_process()
        plan = self._first_plan()
        if plan is None:
            return
        with contextlib.closing(Loop(plan, self._inbox, self._notifier)) as loop:
            loop.start(plan)
            _log_plan(plan, self._inbox.layers)
            del plan  # or it would keep the first engine alive through reloads
            gc.freeze()  # collections need not walk everything that was imported
            self._notifier.send("READY=1")
            while not self._stop_asked and not loop.feed.ended:
                loop.turn()
                if self._reload_asked or self._reloading or self._inbox.proposals:
                    self._reload(loop)
            self._notifier.send("STOPPING=1")
            if self._reloading:
                abandon(self._reloading)

    def stop(self) -> None:
        """Have `run` return after the present frame."""
        self._stop_asked = True

    def _on_signal(self, number: int, _frame: object) -> None:
        if number == signal.SIGHUP:
            self._reload_asked = True
        else:
            self._stop_asked = True

    def _first_plan(self) -> Plan | None:
        began = time.monotonic()
        planning = in_background(lambda: self._plan_from_files(None))
        while not wait([planning], timeout=0.25).done:
            if self._stop_asked:
                abandon(planning)
                return None
            if time.monotonic() - began < _LONGEST_START:
                self._notifier.send(
                    f"EXTEND_TIMEOUT_USEC={_START_EXTENSION * 10**6}", "STATUS=preparing the tracker"
                )
        if self._stop_asked:  # Ctrl-C also ends the compiler, whose failure is then no news
            return None
        plan, self._inbox.layers = planning.result()
        return self._with_extras(plan)

    def _plan_from_files(self, running: Plan | None) -> tuple[Plan, Layers]:
        layers = self._load()
        return plan_stored(layers, self._inbox, running), layers

    def _plan_for(self, proposal: Proposal, running: Plan) -> tuple[Plan, Layers]:
        """Changes are saved once they have passed the checks, and before they show."""
        layers = proposal.edit(self._inbox.layers)
        settings = proposal.until_reload or layers.settings()
        layers.write_colour()
        plan = make_plan(settings, self._inbox, running)
        if layers != self._inbox.layers:
            layers.save()
        return plan, layers

    def _reload(self, loop: Loop) -> None:
        """Begin a reload, or finish one that is ready. Frames flow in between."""
        if self._reloading is None:
            self._proposal = proposal = None if self._reload_asked else self._inbox.proposals.popleft()
            if proposal is None:
                self._reload_asked = False
                self._reloading = in_background(lambda: self._plan_from_files(loop.plan))
            else:
                self._reloading = in_background(lambda: self._plan_for(proposal, loop.plan))
        if self._reloading.done():
            planned, self._reloading = self._reloading, None
            failure = planned.exception() or self._adopt(loop, *planned.result())
            self._inbox.layers.remove_other_colours()
            if failure:
                _log.error("keeping the old settings: %s", failure)
            else:
                _log.info("reloaded the settings")
            if self._proposal and failure:
                self._proposal.adopted.set_exception(failure)
            elif self._proposal:
                self._proposal.adopted.set_result(None)

    def _adopt(self, loop: Loop, plan: Plan, layers: Layers) -> Exception | None:
        try:
            loop.adopt(self._with_extras(plan))
        except (EdgetrackError, OSError) as error:  # perhaps after some outputs had been closed
            with contextlib.suppress(EdgetrackError, OSError):
                outputs = build_outputs(loop.settings, self._inbox)
                loop.adopt(self._with_extras(loop.plan._replace(outputs=outputs)))
            with contextlib.suppress(EdgetrackError):
                if self._proposal and layers != self._inbox.layers:
                    self._inbox.layers.save()
            return error
        self._inbox.layers = layers
        return None

    def _with_extras(self, plan: Plan) -> Plan:
        return plan._replace(outputs=plan.outputs + self.extra_outputs)


def _tune_process() -> None:
    cv2.setNumThreads(1)  # on pictures this small, a pool of threads burns more than it saves
    sys.setswitchinterval(_LONGEST_TURN)
    with contextlib.suppress(AttributeError):  # not glibc
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)  # or what one thread has freed is of no use to the others


def _log_plan(plan: Plan, layers: Layers) -> None:
    settings = plan.settings
    if keys := layers.changed_keys():
        _log.info("%s changes %s", layers.file, ", ".join(keys))
    transports = [output.name for output in plan.outputs if not isinstance(output, Observer)]
    names = ", ".join(transports) or "nothing; add --udp or --mqtt"
    _log.info(
        "node %s runs the profile %s on %s, and publishes over %s",
        settings.node,
        settings.tracker.profile,
        redact(settings.camera.source),
        names,
    )
    if settings.tracker.profile == "box" and not settings.boxes:
        _log.info("there is no box yet; give --box, or send the command add")

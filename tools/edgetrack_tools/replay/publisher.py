"""The daemon's messages, at the pace at which the frames were taken."""

import math
import time

from edgetrack.capture.player import MAX_LAG
from edgetrack.daemon.outputs import open_outputs
from edgetrack.daemon.reporter import Reporter
from edgetrack.errors import SettingsError
from edgetrack.settings.loader import Settings
from edgetrack_tools.replay.steps import Step


class Publisher:
    def __init__(self, settings: Settings) -> None:
        self._outputs = open_outputs(settings)
        if not any(self._outputs):
            raise SettingsError("there is nowhere to publish to; add --udp HOST:PORT or --mqtt mqtt://HOST")
        self._reporter = Reporter(settings, self._outputs)
        self._is_paced = settings.camera.pace
        self._clock_offset = -math.inf  # from a step's time to the monotonic clock's

    def write(self, step: Step) -> None:
        now = time.monotonic()
        wait = step.time + self._clock_offset - now
        if not self._is_paced or wait < -MAX_LAG:
            self._clock_offset = now - step.time
        elif wait > 0:
            time.sleep(wait)
        self._reporter.surveyor = step.surveyor
        self._reporter.frame(list(step.tracks), step.size, step.time, step.time + self._clock_offset)

    def close(self) -> None:
        self._reporter.tracks_ended()
        self._outputs.close()

"""The one place that changes the engine, so that observers can be told of every change."""

import threading
from collections.abc import Sequence

from edgetrack.capture.source import Capture
from edgetrack.daemon.commands import Add, Remove, Reset
from edgetrack.daemon.observer import Observer
from edgetrack.engine import Engine
from edgetrack.errors import InputError
from edgetrack.track import Track


class Pilot:
    def __init__(self, engine: Engine) -> None:
        self.observers: Sequence[Observer] = ()
        self.engine = engine

    def install(self, engine: Engine | None, observers: Sequence[Observer]) -> None:
        """Take a new engine, if one is given, and introduce the engine to whoever has not met it."""
        for observer in observers:
            if engine is not None or observer not in self.observers:
                observer.engine_changed(engine or self.engine, None, None)
        if engine is not None:  # no frame waits for the old detector to finish
            threading.Thread(target=self.engine.close, daemon=True).start()
            self.engine = engine
        self.observers = observers

    def apply(self, change: Add | Remove | Reset, capture: Capture | None) -> int | None:
        """Returns the id of the track concerned. An Add needs the frame that `track` will get next."""
        track_id: int | None = None
        match change:
            case Add(box):
                if capture is None:
                    raise InputError(
                        "there is no picture to find the box in; see the camera's state in status"
                    )
                track_id = self.engine.add(capture.image, box, capture.time)
            case Remove():
                track_id = change.id
                self.engine.remove(track_id)
            case Reset():
                self.engine.reset()
        for observer in self.observers:
            observer.engine_changed(self.engine, change, track_id)
        return track_id

    def track(self, capture: Capture) -> list[Track]:
        return self.engine.update(capture.image, capture.time)

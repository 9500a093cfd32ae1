"""The seam for parts that need pictures and the engine, such as a preview or a recorder."""

from concurrent.futures import Future
from pathlib import Path

from edgetrack.capture.source import Capture
from edgetrack.daemon.commands import Add, Remove, Reset
from edgetrack.daemon.portable import Portable
from edgetrack.engine import Engine
from edgetrack.publish.output import Output
from edgetrack.settings.loader import Settings
from edgetrack.track import Track


class Observer(Output):
    """An output that also sees everything that happens to the engine, in order.

    It may read the engine but never change it: changes go through the inbox, as commands.
    """

    def settings_changed(self, settings: Settings, portable: Portable) -> None:
        """At the start and after each reload, before any new engine is introduced."""

    def save(self) -> Future[Path] | None:
        """Obey the command `save`, if there is something to save."""
        return None

    def engine_changed(
        self, engine: Engine, change: Add | Remove | Reset | None, track_id: int | None
    ) -> None:
        """After a change, or with None for an engine not seen before. An Add used the next frame seen."""

    def see_frame(self, capture: Capture, tracks: list[Track] | None) -> None:
        """After a frame's messages have gone. `tracks` is None while paused, when the engine saw nothing.

        The picture is borrowed: copy it to keep it.
        """

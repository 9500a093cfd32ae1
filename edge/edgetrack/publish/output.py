"""What a transport implements."""

from edgetrack.publish.message import EventMessage, OutputHealth, StatusMessage, TargetsMessage
from edgetrack.settings.loader import Settings
from edgetrack.track import Frame, Track


class Output:
    """Carries messages somewhere. Override what applies; each comes with its JSON as `payload`.

    The constructor only checks settings, and holds nothing that needs closing: a reload builds
    every output anew and keeps the running one when `setup` is equal. The frame loop calls the
    other methods, so those that send must neither block nor raise.
    """

    name = ""  # its key in status messages
    setup: object = None

    def start(self) -> None:
        """Open sockets and start threads."""

    def configure(self, settings: Settings) -> None:
        """After a reload, which may have kept this output running."""

    def wait_until_ready(self, timeout: float) -> None:
        """Wait for the first attempt to connect, so that a file's first frames are not missed."""

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        """Once a frame."""

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        """After the targets of the frame in which it happened."""

    def send_arrival(self, image: Frame, track: Track) -> None:
        """After the events of a frame in which a track began. The picture is borrowed: copy it to keep it."""

    def send_status(self, message: StatusMessage, payload: bytes) -> None:
        """Every few seconds, and when the mode or the camera's state changes."""

    def health(self) -> OutputHealth | None:
        """Its entry in status messages, if it has one."""
        return None

    def close(self) -> None:
        """Say goodbye and let go, within a second."""

"""The daemon's own tables: `[idle]`, `[status]`, `[ring]` and `[preview]`."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from edgetrack.settings.publish import Address, parse_address
from edgetrack.settings.schema import Section

Access: TypeAlias = Literal["view", "command", "configure"]  # each allows what those before it do


class IdleSettings(Section, frozen=True):
    """A lower frame rate while nothing is in view."""

    after: Annotated[
        float, Meta(ge=0, le=86400, description="Seconds with nothing in view before idling. 0: never idle.")
    ] = 0.0
    fps: Annotated[float, Meta(ge=0.1, le=1000, description="Frames a second while idle.")] = 5.0


class StatusSettings(Section, frozen=True):
    """The health report."""

    interval: Annotated[float, Meta(ge=0.1, le=3600, description="Seconds between reports.")] = 5.0


class RingSettings(Section, frozen=True):
    """The last few seconds, kept in memory, which the command `save` or a loss writes as a recording."""

    seconds: Annotated[float, Meta(ge=0, le=3600, description="How much to keep. 0: no ring.")] = 0.0
    megabytes: Annotated[
        int, Meta(ge=1, le=16384, description="The most memory for it. When this is full, it is shorter.")
    ] = 64
    save_on_loss: Annotated[
        bool, Meta(description="Save it when a target is lost, at most once in `seconds`.")
    ] = True
    folder: Annotated[
        str | None, Meta(extra={"path": True}, description="Where to save. Unset: the working folder.")
    ] = None
    keep: Annotated[
        int,
        Meta(
            ge=1,
            le=10000,
            description="Files to keep from commands, and as many from losses. Older ones are deleted.",
        ),
    ] = 10


class PreviewSettings(Section, frozen=True):
    """A web page that shows what the tracker sees, and `/metrics`."""

    listen: Annotated[
        str | None,
        Meta(
            description="`PORT` for this machine alone, or `HOST:PORT`, such as `0.0.0.0:8080`. Unset: off."
        ),
    ] = None
    token_file: Annotated[
        str | None,
        Meta(
            extra={"path": True},
            description="A file that holds the token, which any address but loopback needs. "
            "Unset: the systemd credential `preview-token`, else none.",
        ),
    ] = None
    hosts: Annotated[
        tuple[Annotated[str, Meta(pattern=r"\A[\w.-]{1,253}\Z", extra={"allowed": "a host name"})], ...],
        Meta(max_length=16, description="Other names than its own by which browsers reach this board."),
    ] = ()
    access: Annotated[
        Access,
        Meta(
            description="What the page may do. `view`: nothing but show. `command`: send commands too. "
            "`configure`: also change the profile, the picture, zones, a colour and the broker, for good."
        ),
    ] = "command"

    def __post_init__(self) -> None:
        self.address()

    def address(self) -> Address | None:
        if self.listen is None:
            return None
        port = self.listen.strip().removeprefix(":")
        return parse_address(f"127.0.0.1:{port}" if port.isdigit() else self.listen, "preview.listen")

"""The `[camera]` table."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from edgetrack.limits import MAX_FRAME_SIDE, MIN_FRAME_SIDE
from edgetrack.settings.schema import Section

SourceKind: TypeAlias = Literal["auto", "demo", "pi", "usb", "stream", "file"]
_Side: TypeAlias = Annotated[int, Meta(ge=MIN_FRAME_SIDE, le=MAX_FRAME_SIDE)]


class CameraSettings(Section, frozen=True):
    """Where frames come from."""

    source: Annotated[
        str,
        Meta(
            min_length=1,
            description="`auto` (the Pi camera, else the first USB one), `pi` or `pi:1`, a USB camera's "
            "index or `/dev` path, an `rtsp://` or `http://` URL, a video file, a folder of pictures, "
            "or `demo`.",
        ),
    ] = "auto"
    width: Annotated[_Side, Meta(description="Pixels to ask of a Pi or USB camera.")] = 640
    height: Annotated[_Side, Meta(description="Pixels to ask of a Pi or USB camera.")] = 480
    fps: Annotated[
        float,
        Meta(
            ge=0.1,
            le=1000,
            description="Frames a second of a Pi or USB camera, a folder, the demo, or a bare video stream.",
        ),
    ] = 30.0
    retime: Annotated[
        bool, Meta(description="Time a video's frames by `fps`, not as the file says. `--fps` sets both.")
    ] = False
    rotate: Annotated[Literal[0, 90, 180, 270], Meta(description="Degrees clockwise.")] = 0
    flip: Annotated[
        Literal["none", "horizontal", "vertical"],
        Meta(description="Mirror the picture, after rotating it."),
    ] = "none"
    format: Annotated[
        Literal["auto", "mjpg", "yuyv"],
        Meta(description="What a USB camera sends. `auto` is `yuyv` up to 640x480 and `mjpg` above."),
    ] = "auto"
    focus: Annotated[
        Literal["continuous"] | Annotated[float, Meta(ge=0.01, le=1000)],
        Meta(
            extra={"allowed": "continuous, or metres from 0.01 to 1000"},
            description="How a Pi camera focuses, if its lens can: all the time, or at one distance.",
        ),
    ] = "continuous"
    lock_exposure: Annotated[
        bool, Meta(description="Hold a Pi camera's exposure and white balance once they have settled.")
    ] = False
    timeout: Annotated[
        float, Meta(ge=0.2, le=60, description="Seconds without a frame before a camera is reopened.")
    ] = 3.0
    frozen_after: Annotated[
        float,
        Meta(
            ge=0,
            le=3600,
            description="Seconds of one unchanging picture before a camera is reopened. 0: never.",
        ),
    ] = 5.0
    pace: Annotated[
        bool, Meta(description="Play a file, a folder or the demo at its own pace. Off: as fast as possible.")
    ] = True


def source_kind(source: str, folder: Path = Path()) -> SourceKind:
    """What a `source` names, seen from a folder. A file called like one of the words is reached as `./demo`."""
    word = source.lower()
    if word == "auto":
        return "auto"
    if word == "demo":
        return "demo"
    if re.fullmatch(r"pi(:[0-9]{1,3})?", word):
        return "pi"
    if re.fullmatch(r"[0-9]{1,3}", word):
        return "file" if os.path.isdir(folder / word) else "usb"  # noqa: PTH112 (Path's can raise)
    if re.fullmatch(r"/dev/(?!shm/|fd/|stdin).+", word):
        return "usb"
    return "stream" if re.match(r"[a-z][a-z0-9+]*://", word) else "file"

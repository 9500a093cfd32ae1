"""Where the tools write: never over an input, and never found wanting after a long run."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import cv2
import msgspec

from edgetrack.errors import InputError
from edgetrack.files import write_atomically
from edgetrack.settings.camera import source_kind
from edgetrack.settings.loader import Settings
from edgetrack.track import Frame

PICTURE_FORMATS = (".png", ".jpg", ".jpeg")


def check_destinations(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse an output that is an input under any name, is named twice, or cannot be written."""
    sources = [path for path in inputs if path is not None and path.exists()]
    taken: list[Path] = []
    for output in filter(None, outputs):
        if output.is_dir():
            raise InputError(f"{output} is a folder; name a file to write")
        if output.exists() and not output.is_file():
            continue  # a device or a pipe
        if any(_same(output, source) for source in sources):
            raise InputError(f"{output} is an input and would be overwritten; choose another name")
        if any(_same(output, other) for other in taken):
            raise InputError(f"{output} is named for two outputs; give each its own name")
        if not output.parent.is_dir():
            raise InputError(f"cannot write {output}: there is no folder {output.parent}; make it first")
        if not os.access(output if output.exists() else output.parent, os.W_OK):
            raise InputError(f"cannot write {output}: permission denied; choose another place")
        if output.suffix.lower() in PICTURE_FORMATS and any(_same(output.parent, path) for path in sources):
            raise InputError(f"{output} would be among the input's pictures; write it to another folder")
        taken.append(output)


def named_files(settings: Settings) -> list[Path]:
    """The inputs that settings name: the footage, and any file such as a calibration."""
    footage = [Path(settings.camera.source)] if source_kind(settings.camera.source) == "file" else []
    return footage + [Path(text) for text in _texts_in(settings) if os.path.isfile(text)]  # noqa: PTH113


def check_suffix(path: Path | None, allowed: Sequence[str]) -> None:
    if path is not None and path.suffix.lower() not in allowed:
        raise InputError(f"cannot tell what to write to {path}; end its name in {' or '.join(allowed)}")


def write_picture(path: Path, image: Frame) -> None:
    check_suffix(path, PICTURE_FORMATS)
    write_atomically(path, cv2.imencode(path.suffix.lower(), image)[1].tobytes())


def _same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def _texts_in(value: object) -> Iterator[str]:
    """Most are not paths, and may be too long for one, at which Path.is_file would raise."""
    if isinstance(value, msgspec.Struct):
        value = msgspec.structs.astuple(value)
    if isinstance(value, tuple):
        for item in value:
            yield from _texts_in(item)
    elif isinstance(value, str):
        yield value

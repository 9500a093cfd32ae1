"""The settings that decide what is tracked and published, in a form that holds on another machine."""

import contextlib
from pathlib import Path
from typing import Any, TypeAlias

import msgspec

from edgetrack.detect.models import face_source
from edgetrack.settings import schema
from edgetrack.settings.loader import Settings

Portable: TypeAlias = dict[str, Any]  # plain values, with each file's bytes in place of its path

_LARGEST_FILE = 16 * 2**20  # bytes; a larger one stays a path


def make_portable(settings: Settings) -> Portable:
    """Addresses and passwords are left out."""
    tracker = _with_files(settings.tracker)
    if settings.tracker.profile in ("face", "hands") and settings.tracker.face.model is None:
        tracker["face"]["model"] = face_source(
            settings.tracker.face
        )  # another machine may store other models
    return {
        "camera": {"rotate": settings.camera.rotate, "flip": settings.camera.flip},
        "tracker": tracker,
        "zones": msgspec.to_builtins(settings.zones),
        "calibration": _with_files(settings.calibration),
        "publish": msgspec.to_builtins(settings.publish),
    }


def _with_files(section: schema.Section) -> Portable:
    values: Portable = {}
    for key, field in schema.fields(type(section)).items():
        value = getattr(section, field.name)
        if isinstance(value, schema.Section):
            values[key] = _with_files(value)
        elif (
            value and (notes := schema.notes(field.type)).get("path") and value not in notes.get("names", ())
        ):
            values[key] = _content(value)
        else:
            values[key] = value
    return values


def _content(path: str) -> bytes | str:
    with contextlib.suppress(OSError):  # whoever uses the file words the error
        if Path(path).is_file() and Path(path).stat().st_size <= _LARGEST_FILE:
            return Path(path).read_bytes()
    return path

"""The recording file. It is public, and docs/recording.md describes it: add fields, but change none."""

import os
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, Literal, TypeAlias

import cv2
import msgspec
import numpy as np

from edgetrack.detect.answers import Answer
from edgetrack.errors import InputError
from edgetrack.track import Box, Frame, Track

SUFFIX = ".etrec"
VERSION = 1
_MAGIC = b"edgetrack-recording\n"
_VERSION_FIELD = struct.Struct("<I")
_RECORD_HEADER = struct.Struct("<II")  # the length of the MessagePack that follows, and its CRC-32
_LARGEST = 256 * 2**20  # bytes of a record, and of a state once inflated

FILE_HEADER = _MAGIC + _VERSION_FIELD.pack(VERSION)


class Picture(msgspec.Struct):
    encoding: Literal["png", "raw"]
    shape: tuple[int, ...]  # height, width, channels
    data: bytes

    @classmethod
    def of(cls, image: Frame, compress: bool) -> "Picture":
        if compress:
            return cls("png", image.shape, cv2.imencode(".png", image)[1].tobytes())
        return cls("raw", image.shape, image.tobytes())

    def image(self) -> Frame:
        pixels: Any = np.frombuffer(self.data, np.uint8)
        try:
            pixels = pixels if self.encoding == "raw" else cv2.imdecode(pixels, cv2.IMREAD_UNCHANGED)
            return np.array(pixels, np.uint8).reshape(self.shape)
        except (cv2.error, TypeError, ValueError):
            raise InputError("a picture in the recording cannot be decoded; copy the file again") from None


class Change(msgspec.Struct, omit_defaults=True):
    """A command that the tracker obeyed."""

    command: Literal["add", "remove", "reset"]
    id: int | None = None  # of the track that was added or removed
    box: Box | None = None


class Keyframe(msgspec.Struct, tag="keyframe"):
    """All that is needed to start from here."""

    wall_time: float
    settings: dict[str, Any]  # see daemon/portable.py
    state: bytes  # the engine's snapshot, deflated; only the code that made it can use it
    continues: bool  # whether the frames before it lead to this state
    missed: int  # frames left out just before it, because the writer was behind

    def snapshot(self) -> bytes:
        try:
            return zlib.decompressobj().decompress(self.state, _LARGEST)
        except zlib.error:
            raise InputError("the saved state is damaged; copy the recording again") from None


class Shot(msgspec.Struct, tag="frame"):
    """One frame: what went into the tracker, and what came out."""

    time: float
    changes: list[Change]  # applied first, in order, with this picture
    picture: Picture
    detections: list[Box] | None
    tracks: list[Track] | None  # None while paused
    answer: Answer | None = None  # the detector's, that arrived with this frame


class End(msgspec.Struct, tag="end"):
    """Shows that the file was closed in good order."""

    missed: int = 0


Record: TypeAlias = Keyframe | Shot | End
_decoder: msgspec.msgpack.Decoder[Record] = msgspec.msgpack.Decoder(Record)
_LONGEST_END = 64  # bytes


def pack(record: Record) -> bytes:
    payload = msgspec.msgpack.encode(record)
    return _RECORD_HEADER.pack(len(payload), zlib.crc32(payload)) + payload


def is_recording(path: Path) -> bool:
    """By its content, or else by its name, so that a broken one is explained as a recording."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(_MAGIC)) == _MAGIC or path.suffix.lower() == SUFFIX
    except OSError:
        return False


def read_records(path: Path) -> Iterator[Record]:
    """Every whole record. Without an End, the tail was lost. Damage to a finished file is an InputError."""
    with path.open("rb") as file:
        _check_header(file.read(len(FILE_HEADER)), path)
        size = os.fstat(file.fileno()).st_size
        while True:
            start = file.tell()
            record = _read_record(file, size)
            if record is None:
                break
            yield record
            if isinstance(record, End):
                return
        if _was_finished(file, size):
            raise InputError(f"{path} is damaged at byte {start}; copy it again")


def _check_header(header: bytes, path: Path) -> None:
    if len(header) < len(FILE_HEADER) or not header.startswith(_MAGIC):
        raise InputError(f"{path} is not a recording; make one with `edgetrack record`")
    (version,) = _VERSION_FIELD.unpack_from(header, len(_MAGIC))
    if version > VERSION:
        raise InputError(
            f"{path} has version {version}, and this edgetrack reads up to {VERSION}; upgrade edgetrack"
        )


def _read_record(file: BinaryIO, size: int) -> Record | None:
    try:
        length, checksum = _RECORD_HEADER.unpack(file.read(_RECORD_HEADER.size))
        payload = file.read(length) if length <= min(size - file.tell(), _LARGEST) else b""
        return _decoder.decode(payload) if zlib.crc32(payload) == checksum else None
    except (struct.error, msgspec.DecodeError, UnicodeError, RecursionError):
        return None


def _was_finished(file: BinaryIO, size: int) -> bool:
    for start in range(max(size - _LONGEST_END, 0), size):
        file.seek(start)
        if isinstance(_read_record(file, size), End):
            return True
    return False

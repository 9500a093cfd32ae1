"""Tells whether a video has a container, and whether it is as long as that declares."""

import re
import struct
from pathlib import Path
from typing import BinaryIO

_MATROSKA = b"\x1a\x45\xdf\xa3"
_MAX_PARTS = 100_000
# An H.264 or H.265 start code and unit header, a JPEG, or the boundary before one in a saved web stream.
_BARE = re.compile(rb"\x00{2,3}\x01[\x00-\x7f](?!ftyp)|\xff\xd8\xff|\s*--")


def is_bare(path: Path) -> bool:
    """Whether it is only pictures, one after another and without times, as rpicam-vid writes them."""
    with path.open("rb") as file:
        return _BARE.match(file.read(12)) is not None


def is_cut_short(path: Path) -> bool:
    """Whether an MP4, MOV, AVI, MKV or WebM file ends before it says it does. Other kinds never say."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(12)
        if head[4:8] in (b"ftyp", b"moov", b"mdat", b"wide", b"free"):
            return _end_of_boxes(file, size) > size
        if head.startswith(b"RIFF"):
            return 8 + int.from_bytes(head[4:8], "little") > size
        if head.startswith(_MATROSKA):
            return _end_of_segment(file) > size
    return False


def _end_of_boxes(file: BinaryIO, size: int) -> int:
    """MP4 is a row of boxes, each led by its length and a four-letter name."""
    end = 0
    for _ in range(_MAX_PARTS):
        if end + 16 > size:
            break
        file.seek(end)
        length, name, long_length = struct.unpack(">I4sQ", file.read(16))
        length = long_length if length == 1 else length
        if length < 8 or not name.isalnum():  # runs to the end of the file, or is a maker's trailer
            break
        end += length
    return end


def _end_of_segment(file: BinaryIO) -> int:
    """Matroska is a header and then one segment, each a four-byte id and a variable-width length."""
    end = 0
    for _ in ("header", "segment"):
        file.seek(end + 4)
        field = file.read(8).ljust(8, b"\0")
        width = 9 - field[0].bit_length()
        unknown = (1 << 7 * width) - 1
        length = int.from_bytes(field[:width], "big") & unknown
        if length == unknown:  # written live, so no end was promised
            return 0
        end += 4 + width + length
    return end

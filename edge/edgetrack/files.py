"""Users' files: text as people really save it, and writes that a power cut cannot tear."""

import codecs
import contextlib
import os
import re
from pathlib import Path

from edgetrack.errors import InputError, SettingsError

MAX_TEXT_BYTES = 64 * 2**20  # labels and other tables
MAX_NESTED_BYTES = 2**20  # settings and calibrations
MAX_PICTURE_BYTES = 256 * 2**20
MAX_PICTURE_PIXELS = 8192 * 8192
MAX_LEVELS = 16  # of brackets within brackets, and of parts in a dotted key
_LONGEST_SECRET = 8192  # characters

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# TOML's strings and comments, which include JSON's strings. None needs its end, so each is scanned once.
_NOT_STRUCTURE = re.compile(
    r'"""(?:\\.|[^"\\]|"(?!""))*+"{0,5}|"(?:\\.|[^"\\\n])*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)


def read_text(path: str | Path, most: int = MAX_TEXT_BYTES) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, without its byte-order mark and with plain newlines."""
    data = read_bytes(path, most)
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not Unicode text; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_nested(path: str | Path) -> str:
    """The text of a TOML or JSON file that is small and shallow enough to be parsed in no time."""
    text = read_text(path, MAX_NESTED_BYTES)
    if is_too_deep(text):
        raise InputError(f"{path} has keys or brackets over {MAX_LEVELS} levels deep; is it the right file?")
    return text


def is_too_deep(text: str) -> bool:
    """Parsers recurse into brackets, and TOML's takes memory by the square of a key's parts."""
    depth = parts = 0
    for mark in re.findall(r"[][{}.,=\n]", _NOT_STRUCTURE.sub("", text)):
        depth += (mark in "[{") - (mark in "]}")
        parts = parts + 1 if mark == "." else 0
        if depth > MAX_LEVELS or parts >= MAX_LEVELS:
            return True
    return False


def read_secret(path: str | None, credential: str, key: str) -> str | None:
    """The one line of a file, else of a systemd credential, else None. `key` names the setting in an error."""
    if path is None and (folder := os.environ.get("CREDENTIALS_DIRECTORY")):
        path = str(Path(folder, credential)) if Path(folder, credential).exists() else None
    if path is None:
        return None
    try:
        secret = "\n".join(filter(str.strip, read_text(path, MAX_NESTED_BYTES).split("\n")))
    except InputError as error:
        raise SettingsError(f"{key}: {error}") from None
    if not secret or "\n" in secret or len(secret) > _LONGEST_SECRET:
        raise SettingsError(f"{key}: {path} must hold the {credential.rpartition('-')[2]} alone, on one line")
    return secret


def write_atomically(path: str | Path, data: bytes, mode: int | None = None) -> None:
    """Leave either the old file or the whole new one, whatever happens. `mode` replaces its permissions."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name}.{os.urandom(4).hex()}.part"
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a device or a pipe must not be replaced
            return
        with draft.open("xb") as file:
            if mode or target.exists():
                draft.chmod(mode or target.stat().st_mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def read_bytes(path: str | Path, most: int) -> bytes:
    """A file, a pipe or a device that holds at most so many bytes."""
    data = bytearray()
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            while max(size, len(data)) <= most and (chunk := file.read(2**20)):
                data += chunk
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}; check the path and its permissions"
        ) from None
    if max(size, len(data)) > most:
        raise InputError(f"{path} is over {most / 2**20:g} MB; is it the right file?")
    return bytes(data)


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of its first, ASCII, character.
    if len(data) >= 2 and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"

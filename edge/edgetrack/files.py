"""Users' files: text as people really save it, and writes that a power cut cannot tear."""

import codecs
import contextlib
import os
from pathlib import Path

from edgetrack.errors import InputError, SettingsError

MAX_TEXT_BYTES = 256 * 2**20
_LONGEST_SECRET = 8192  # characters

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | Path) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, without its byte-order mark and with plain newlines."""
    data = _read_bytes(Path(path))
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not Unicode text; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_secret(path: str | None, credential: str, key: str) -> str | None:
    """The one line of a file, else of a systemd credential, else None. `key` names the setting in an error."""
    if path is None and (folder := os.environ.get("CREDENTIALS_DIRECTORY")):
        path = str(Path(folder, credential)) if Path(folder, credential).exists() else None
    if path is None:
        return None
    try:
        secret = read_text(path).strip("\n")
    except InputError as error:
        raise SettingsError(f"{key}: {error}") from None
    if not secret or "\n" in secret or len(secret) > _LONGEST_SECRET:
        raise SettingsError(f"{key}: {path} must hold the {credential.rpartition('-')[2]} alone, on one line")
    return secret


def write_atomically(path: str | Path, data: bytes) -> None:
    """Leave either the old file or the whole new one, whatever happens."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name}.{os.urandom(4).hex()}.part"
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a device or a pipe must not be replaced
            return
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _read_bytes(path: Path) -> bytes:
    chunks: list[bytes] = []
    try:
        with path.open("rb") as file:
            while chunk := file.read(2**20):
                chunks.append(chunk)
                if len(chunks) * 2**20 > MAX_TEXT_BYTES:
                    raise InputError(f"{path} is over {MAX_TEXT_BYTES >> 20} MB; is it the right file?")
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}; check the path and its permissions"
        ) from None
    return b"".join(chunks)


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of its first, ASCII, character.
    if len(data) >= 2 and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"

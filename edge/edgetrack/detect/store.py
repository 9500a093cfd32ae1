"""Where the detectors' model files are kept. Only `edgetrack models` writes there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from edgetrack.errors import InputError, SettingsError
from edgetrack.files import read_bytes

SYSTEM_FOLDER = Path("/usr/local/share/edgetrack/models")
MOST_BYTES = 256 * 2**20


class Published(NamedTuple):
    file: str
    size: int  # bytes
    digest: str  # SHA-256
    address: str  # without the file's name
    licence: str
    purpose: str


CATALOGUE = {
    "yunet": Published(
        "face_detection_yunet_2023mar.onnx",
        232_589,
        "8f2383e4dd3cfbb4553ea8718107fc0423210dc964f9f4280604804ed2552fa4",
        "https://huggingface.co/opencv/face_detection_yunet/resolve/3cc26e7f1014a5ee5d74a42acee58bafc9d0a310/",
        "MIT",
        "face, hands",
    ),
    "yolox-nano": Published(
        "yolox_nano.onnx",
        3_659_407,
        "c789161ed43c8269fcd4e67c67eeeb4e80c622da2eb296a20bc6007bd18a0b7d",
        "https://github.com/Megvii-BaseDetection/YOLOX/releases/download/0.1.1rc0/",
        "Apache-2.0",
        "objects",
    ),
}


def folders() -> list[Path]:
    """In the order of search. New files go into the first."""
    if chosen := os.environ.get("EDGETRACK_MODELS"):
        return [Path(chosen)]
    with suppress(RuntimeError):  # this user has no home
        own = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "edgetrack/models")
        if os.geteuid() != 0:
            return [own, SYSTEM_FOLDER]
    return [SYSTEM_FOLDER]


def path_of(name: str) -> Path | None:
    for folder in folders():
        with suppress(OSError):
            if (path := folder / CATALOGUE[name].file).is_file():
                return path
    return None


def is_stored(name: str) -> bool:
    return path_of(name) is not None


def digest_of(weights: bytes) -> str:
    import hashlib  # late: it loads OpenSSL, which takes 3.5 MB

    return hashlib.sha256(weights).hexdigest()


def note_beside(path: Path) -> Path:
    """The file that holds the digest of a stored model that is another export than the published one."""
    return path.with_suffix(".sha256")


def is_whole(name: str, path: Path, weights: bytes) -> bool:
    digest = digest_of(weights)
    with suppress(OSError), note_beside(path).open("rb") as note:
        if digest.encode() in note.read(4096):
            return True
    return digest == CATALOGUE[name].digest


def read(path: Path) -> bytes:
    """Raises InputError."""
    return read_bytes(path, MOST_BYTES)


@contextmanager
def opened(name: str, source: str, key: str) -> Iterator[bytes]:
    """The bytes of `source`: this stored name, or a file. Any failure to use them is blamed on the setting `key`."""
    remedy = f"run `edgetrack models get {name}`"
    path = path_of(name) if source == name else Path(source)
    if path is None:
        raise SettingsError(f"{key}: {name} is not stored; {remedy}, or `edgetrack models add FILE`")
    if source != name:
        remedy += f' and set {key} = "{name}"'
    if source != name and source in CATALOGUE:
        raise SettingsError(f"{key}: {source} is a model for {CATALOGUE[source].purpose}; {remedy}")
    try:
        weights = read(path)
    except (InputError, ValueError) as error:
        raise SettingsError(f"{key}: {error}, or {remedy}") from None
    if source == name and not is_whole(name, path, weights):
        raise SettingsError(f"{key}: {path} is damaged; {remedy}")
    try:
        yield weights
    except Exception:  # the runtimes share no narrower class
        raise SettingsError(f"{key}: {path} is damaged, or is not a {name} model; {remedy}") from None

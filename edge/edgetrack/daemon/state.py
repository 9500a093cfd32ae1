"""The state folder: what the daemon itself writes down, to know it again after a restart."""

import contextlib
import logging
import os
from pathlib import Path

from edgetrack.errors import InputError
from edgetrack.files import write_atomically

# As in the systemd units.
_SERVICE_SETTINGS, _SERVICE_STATE = Path("/etc/edgetrack"), Path("/var/lib/edgetrack")

_log = logging.getLogger("edgetrack")


def state_folder(settings_file: Path | None, node: str) -> Path:
    """The service's own, also for a command in a shell that names the service's settings. Else the user's."""
    if folder := _given_folder():
        return folder
    if settings_file is not None and settings_file.absolute().parent.resolve() == _SERVICE_SETTINGS:
        return _SERVICE_STATE / ("" if settings_file.stem == "edgetrack" else settings_file.stem)
    home = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111 (Path's can raise)
    return Path(home, "edgetrack", node)


def keep(path: Path, content: bytes | None) -> None:
    """Write a file that only the daemon's user can read, whole or not at all. None deletes it."""
    try:
        if content is not None:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content, mode=0o600)
            if os.geteuid() == 0:  # under sudo, or the service could not read it
                os.lchown(path, path.parent.stat().st_uid, -1)
        elif path.exists():
            path.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; check its folder's permissions") from None
    sync_folder(path.parent)


def sync_folder(path: Path) -> None:
    """Or a power cut could lose a file's name. Some file systems cannot do this."""
    with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
        folder = os.open(path, os.O_RDONLY)
        stack.callback(os.close, folder)
        os.fsync(folder)


def was_paused() -> bool:
    folder = _given_folder()
    return folder is not None and os.access(folder / "paused", os.F_OK)


def keep_pause(paused: bool) -> None:
    """Only a service does: whoever starts the daemon by hand means it to run."""
    if (folder := _given_folder()) and paused != was_paused():
        try:
            keep(folder / "paused", b"" if paused else None)
        except InputError as error:
            _log.warning("a restart will undo this %s: %s", "pause" if paused else "resume", error)


def _given_folder() -> Path | None:
    first = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]  # systemd lists them as in PATH
    return Path(first).absolute() if first else None

"""Where compiled libraries are kept, and whether a kept one can be trusted.

Each module has a manifest naming its machine code, that file's digest, and the digest of every source file
that went into it. Anything missing, damaged or stale simply counts as absent and is compiled again.
"""

import atexit
import contextlib
import fcntl
import json
import logging
import os
import platform
import shutil
import sys
import tempfile
import time
from _blake2 import blake2s  # what hashlib gives, without the 3.5 MB of OpenSSL that it loads
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

log = logging.getLogger("edgetrack.native")

PACKAGE_DIRECTORY = Path(__file__).resolve().parent.parent
TURN_SECONDS = 120  # to wait for another process that is compiling into the same cache
TURN_POLL_SECONDS = 0.1


def checks_bounds() -> bool:
    """Whether kernels check every index and abort on a bad one. For tests: it is several times slower."""
    return os.environ.get("EDGETRACK_CHECK_BOUNDS") == "1"


def linker() -> str | None:
    """The system's linker. Without one, llvmlite loads the same code at a higher cost in memory."""
    return shutil.which("ld") if sys.platform == "linux" else None


def preferred_directory() -> Path:
    chosen = os.environ.get("EDGETRACK_CACHE") or os.environ.get("CACHE_DIRECTORY")
    if chosen:
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "edgetrack"  # noqa: PTH111


@cache
def cache_directory() -> Path:
    """Where new libraries go: the preferred directory or, if that cannot be written, a temporary one."""
    preferred = preferred_directory()
    try:
        preferred.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=preferred).close()
    except OSError as error:
        log.warning(
            "cannot write to the compile cache %s (%s), so every start compiles again; "
            "set EDGETRACK_CACHE to a writable folder",
            preferred,
            error.strerror,
        )
        return temporary_directory()
    return preferred


@cache
def temporary_directory() -> Path:
    directory = tempfile.mkdtemp(prefix="edgetrack-")
    atexit.register(shutil.rmtree, directory, ignore_errors=True)
    return Path(directory)


def digest(data: bytes) -> str:
    return blake2s(data, digest_size=10).hexdigest()


def find(module: str) -> Path | None:
    """The module's machine code, if a whole and current copy is kept. A read-only cache serves too."""
    return _intact(preferred_directory(), module) or _intact(cache_directory(), module)


@contextlib.contextmanager
def turn_to_compile() -> Iterator[None]:
    """Two daemons that start together need not both compile. The lock is on the folder, so it leaves no file."""
    deadline = time.monotonic() + TURN_SECONDS
    folder = os.open(cache_directory(), os.O_RDONLY)
    try:
        while time.monotonic() < deadline:
            try:
                fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(TURN_POLL_SECONDS)
                continue
            except OSError:
                pass  # a file system without locks
            break
        yield
    finally:
        os.close(folder)


def keep(module: str, code: bytes, suffix: str, sources: dict[str, str]) -> Path:
    """Store machine code in place of the module's earlier code. `sources` maps paths to digests."""
    try:
        return _write(cache_directory(), module, code, suffix, sources)
    except OSError as error:
        log.warning(
            "cannot keep compiled code in %s (%s); free some space", cache_directory(), error.strerror
        )
        return _write(temporary_directory(), module, code, suffix, sources)


def _write(directory: Path, module: str, code: bytes, suffix: str, sources: dict[str, str]) -> Path:
    stem = _stem(module)
    path = directory / f"{stem}-{digest(code)}{suffix}"
    manifest = {"file": path.name, "digest": digest(code), "toolchain": _toolchain(), "sources": sources}
    for target, data in ((path, code), (directory / f"{stem}.json", json.dumps(manifest).encode())):
        # Renamed into place: another process may have the old file mapped.
        partial = directory / f"partial-{os.getpid()}-{target.name}"
        try:
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    for earlier in set(directory.glob(f"{stem}-*")) - {path}:
        earlier.unlink(missing_ok=True)
    return path


def _intact(directory: Path, module: str) -> Path | None:
    try:
        manifest = json.loads((directory / f"{_stem(module)}.json").read_bytes())
        path: Path = directory / manifest["file"]
        expected = {**manifest["sources"], path: manifest["digest"]}
        current = all(digest(Path(name).read_bytes()) == value for name, value in expected.items())
        return path if current and manifest["toolchain"] == _toolchain() else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _stem(module: str) -> str:
    """Installations, processors and modes that share one cache do not displace each other."""
    home = sys.modules[module].__file__
    variant = repr((home, str(PACKAGE_DIRECTORY), _processor(), checks_bounds(), linker() is None))
    return f"{module}.{digest(variant.encode())[:12]}"


@cache
def _toolchain() -> str:
    """Changes when llvmlite does, found without importing it."""
    spec = find_spec("llvmlite")
    origin = spec.origin if spec else None
    return digest((Path(origin).parent / "_version.py").read_bytes()) if origin else ""


@cache
def _processor() -> str:
    """Code for aarch64 runs on every such board; code for x86-64 uses this processor's own features."""
    machine = platform.machine()
    if machine == "x86_64" and sys.platform == "linux":
        with Path("/proc/cpuinfo").open() as lines:
            return next((line for line in lines if line.startswith("flags")), machine)
    return machine

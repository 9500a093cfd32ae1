"""Runs the compiler in a child process, which keeps LLVM and its memory out of the process that tracks."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path

from edgetrack.errors import EdgetrackError
from edgetrack.native import cache

COMPILE_SECONDS = 1800  # generous for one module on the slowest board, or under emulation
LINK_SECONDS = 300
MEMORY_A_JOB = 256 << 20  # bytes of the machine's memory, so that the smallest board runs one job at a time
LOG_SECONDS = 10  # between lines of progress, where there is no terminal


class CompileError(EdgetrackError):
    """A module could not be turned into machine code."""


class Workshop:
    """Starts the compiler when it is first needed."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        self._stack = stack
        self._compiler: subprocess.Popen[bytes] | None = None
        self._scratch = Path()
        self._running: set[str] = set()
        self._finished: dict[str, Path | None] = {}  # None: it failed, which matters only if it is asked for
        self._has_turn = False
        self._logged_at = time.monotonic()

    def build(self, module: str, likely: Iterable[str]) -> Path:
        """Compile the module into the cache. Spare cores meanwhile work on those `likely` to be asked for next."""
        try:
            if not self._has_turn:
                self._stack.enter_context(cache.turn_to_compile())
                self._has_turn = True
            started = self._running | self._finished.keys()
            waiting = [name for name in dict.fromkeys([module, *likely]) if name not in started]
            waiting = [name for name in waiting if not cache.find(name)]
            while module in waiting or module in self._running:
                self._work(module, waiting)
            if path := self._finished.get(module) or cache.find(module):
                return path
            report = self._scratch / f"{module}.txt"
            raise _failure(module, (report if report.exists() else self._scratch / "log").read_text())
        except (OSError, subprocess.TimeoutExpired) as error:
            raise _failure(module, str(error)) from None

    def _work(self, wanted: str, waiting: list[str]) -> None:
        """Fill the cores, and wait until a module is finished."""
        compiler = self._compiler = self._compiler or self._start()
        assert compiler.stdin and compiler.stdout
        while waiting and len(self._running) < _most_jobs():
            self._running.add(module := waiting.pop(0))
            compiler.stdin.write(json.dumps([module, f"{self._scratch / module}.o"]).encode() + b"\n")
        self._show_progress(len(self._finished), len(self._finished) + len(self._running) + len(waiting))
        if not select.select([compiler.stdout], [], [], COMPILE_SECONDS)[0]:
            raise _failure(wanted, f"the compiler took over {COMPILE_SECONDS} seconds")
        module, _, status = compiler.stdout.readline().decode().partition(" ")
        if not status:
            raise _failure(wanted, (self._scratch / "log").read_text())
        self._running.remove(module)
        self._finished[module] = None if int(status) else self._keep(module)

    def _keep(self, module: str) -> Path:
        code, report = self._scratch / f"{module}.o", self._scratch / f"{module}.txt"
        if linker := cache.linker():
            unlinked, code = code, code.with_suffix(".so")
            command = [linker, "-shared", "-z", "noexecstack", "-o", str(code), str(unlinked)]
            done = subprocess.run(command, capture_output=True, text=True, timeout=LINK_SECONDS)
            if done.returncode:
                raise _failure(module, done.stderr)
        return cache.keep(module, code.read_bytes(), code.suffix, json.loads(report.read_text()))

    def _show_progress(self, done: int, known: int) -> None:
        if _has_terminal():
            print(f"\redgetrack: compiled {done} of {known} parts, only this once", end="\r", file=sys.stderr)
        elif time.monotonic() - self._logged_at > LOG_SECONDS:
            self._logged_at = time.monotonic()
            cache.log.info("compiled %d of %d parts", done, known)

    def _start(self) -> "subprocess.Popen[bytes]":
        cache.log.info("compiling for this machine; later starts reuse the result")
        self._scratch = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="edgetrack-")))
        compiler = subprocess.Popen(
            [sys.executable, "-P", "-m", "edgetrack.native.compiler"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stack.enter_context((self._scratch / "log").open("w")),
            bufsize=0,  # `select` cannot see an answer that waits in a buffer
            # Without threads, it may fork.
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,
        )
        self._stack.callback(_stop, compiler)
        return compiler


_open_workshop: ContextVar[Workshop | None] = ContextVar("workshop", default=None)


@contextlib.contextmanager
def workshop() -> Iterator[Workshop]:
    """All modules compiled inside this block share one compiler, which ends with it."""
    if already_open := _open_workshop.get():
        yield already_open
        return
    with contextlib.ExitStack() as stack:
        opened = Workshop(stack)
        stack.callback(_open_workshop.reset, _open_workshop.set(opened))
        yield opened


def _most_jobs() -> int:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return max(1, min(os.cpu_count() or 1, memory // MEMORY_A_JOB))


def _has_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _stop(compiler: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(OSError), compiler:
        os.killpg(compiler.pid, signal.SIGKILL)
    if _has_terminal():
        print("\x1b[K", end="", file=sys.stderr, flush=True)  # wipes the progress


def _failure(module: str, details: str) -> CompileError:
    cause = details.strip().rpartition("\n")[2] or "the compiler was killed"
    failure = CompileError(f"cannot compile {module}: {cause}; free some memory, or install edgetrack again")
    failure.add_note(details)
    return failure

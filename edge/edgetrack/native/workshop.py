"""Runs the compiler in a child process, which keeps numba and its memory out of the process that tracks."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from edgetrack.errors import EdgetrackError
from edgetrack.native import cache

COMPILE_SECONDS = 1800  # generous for one module on the slowest board, or under emulation
LINK_SECONDS = 300


class CompileError(EdgetrackError):
    """A module could not be turned into machine code."""


class Workshop:
    """Starts the compiler when it is first needed."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        self._stack = stack
        self._compiler: subprocess.Popen[str] | None = None
        self._scratch = Path()

    def build(self, module: str) -> Path:
        """Compile the module into the cache."""
        try:
            code, sources = self._compile(module)
            if linker := cache.linker():
                unlinked, code = code, code.with_suffix(".so")
                command = [linker, "-shared", "-z", "noexecstack", "-o", str(code), str(unlinked)]
                done = subprocess.run(command, capture_output=True, text=True, timeout=LINK_SECONDS)
                if done.returncode:
                    raise _failure(module, done.stderr)
            return cache.keep(module, code.read_bytes(), code.suffix, sources)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise _failure(module, str(error)) from None

    def _compile(self, module: str) -> tuple[Path, dict[str, str]]:
        compiler = self._compiler = self._compiler or self._start()
        assert compiler.stdin and compiler.stdout
        code, report = self._scratch / f"{module}.o", self._scratch / f"{module}.txt"
        print(json.dumps([module, str(code)]), file=compiler.stdin, flush=True)
        if not select.select([compiler.stdout], [], [], COMPILE_SECONDS)[0]:
            raise _failure(module, f"the compiler took over {COMPILE_SECONDS} seconds")
        if compiler.stdout.readline() != "0\n":
            raise _failure(module, (report if report.exists() else self._scratch / "log").read_text())
        return code, json.loads(report.read_text())

    def _start(self) -> "subprocess.Popen[str]":
        cache.log.info("compiling for this machine; later starts reuse the result")
        self._scratch = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="edgetrack-")))
        compiler = subprocess.Popen(
            [sys.executable, "-P", "-m", "edgetrack.native.compiler"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stack.enter_context((self._scratch / "log").open("w")),
            text=True,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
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


def _stop(compiler: "subprocess.Popen[str]") -> None:
    with contextlib.suppress(OSError), compiler:
        os.killpg(compiler.pid, signal.SIGKILL)


def _failure(module: str, details: str) -> CompileError:
    cause = details.strip().rpartition("\n")[2] or "the compiler was killed"
    failure = CompileError(f"cannot compile {module}: {cause}; free some memory, or install edgetrack again")
    failure.add_note(details)
    return failure

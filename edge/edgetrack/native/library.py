"""Loads a module's machine code, compiling it in a child process when the cache lacks it.

The child keeps numba, and the memory that it takes, out of the process that tracks.
"""

import ctypes
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache as remember
from pathlib import Path

from edgetrack.errors import EdgetrackError
from edgetrack.native import cache

COMPILE_SECONDS = 1800  # generous for one module on the slowest board, or under emulation
LINK_SECONDS = 300

SymbolFinder = Callable[[str], int]


class CompileError(EdgetrackError):
    """A module could not be turned into machine code."""


@remember
def load(module: str) -> SymbolFinder:
    """A function that gives the address of each of the module's entries."""
    path = cache.find(module) or _compile(module)
    if path.suffix == ".o":
        return _load_object(path)
    try:
        shared = ctypes.CDLL(str(path))
    except OSError as error:
        raise CompileError(
            f"cannot load compiled code ({error}); set EDGETRACK_CACHE to a folder that is not mounted noexec"
        ) from None
    return lambda symbol: ctypes.cast(shared[symbol], ctypes.c_void_p).value or 0


def _compile(module: str) -> Path:
    cache.log.info("compiling %s for this machine; later starts reuse it", module)
    with tempfile.TemporaryDirectory(prefix="edgetrack-") as scratch:
        code = Path(scratch) / "code.o"
        compiler = [sys.executable, "-P", "-m", "edgetrack.native.compiler", module, str(code)]
        sources = json.loads(_run(compiler, COMPILE_SECONDS, module).splitlines()[-1])
        if linker := cache.linker():
            unlinked, code = code, code.with_suffix(".so")
            _run(
                [linker, "-shared", "-z", "noexecstack", "-o", str(code), str(unlinked)], LINK_SECONDS, module
            )
        return cache.keep(module, code.read_bytes(), code.suffix, sources)


def _run(command: list[str], seconds: int, module: str) -> str:
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=seconds, env=environment)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise CompileError(f"cannot compile {module}: {error}; check the installation") from None
    if done.returncode == 0:
        return done.stdout
    cause = done.stderr.strip().rpartition("\n")[2] or f"{command[0]} ended with status {done.returncode}"
    failure = CompileError(f"cannot compile {module}: {cause}; free some memory, or install edgetrack again")
    failure.add_note(done.stderr)
    raise failure


def _load_object(path: Path) -> SymbolFinder:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(str(path))
    engine.finalize_object()
    return lambda symbol: int(engine.get_function_address(symbol))

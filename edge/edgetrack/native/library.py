"""Loads a module's machine code, compiling it first when the cache lacks it."""

import ctypes
from collections.abc import Callable
from functools import cache as remember
from pathlib import Path

from edgetrack.native import cache
from edgetrack.native.workshop import CompileError, workshop

SymbolFinder = Callable[[str], int]

ENTRY_MODULES: dict[str, None] = {}  # those imported so far, in order: the later ones are the larger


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
    with workshop() as shop:
        return shop.build(module, likely=list(ENTRY_MODULES)[::-1])


def _load_object(path: Path) -> SymbolFinder:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(str(path))
    engine.finalize_object()
    return lambda symbol: int(engine.get_function_address(symbol))

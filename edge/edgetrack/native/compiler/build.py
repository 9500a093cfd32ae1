"""Compiles the entries of one module."""

import sys
from functools import cache
from importlib import import_module
from pathlib import Path

from numba.core.registry import cpu_target

from edgetrack.native.cache import digest
from edgetrack.native.compiler import (
    call_code,
    machine_code,
    pipeline,
    sequence_code,
    struct_code,
    vector_code,
)
from edgetrack.native.functions import ENTRIES, KERNELS


@cache
def prepare() -> None:
    """Load all that every module needs."""
    for part in (pipeline, sequence_code, vector_code, struct_code):
        part.register()
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()


def build(module: str, output: Path, *, for_board: bool) -> dict[str, str]:
    """Write an object file, or assembly text if the name ends in .s. Return the sources' digests.

    A process can build one module only.
    """
    prepare()
    import_module(module)
    sources = _source_digests()
    call_code.register()
    cpu_target.target_context.refresh()
    entries = [entry for entry in ENTRIES if entry.function.__module__ == module]
    for entry in entries:
        call_code.export(entry)
    machine = machine_code.target_machine(for_board)
    code = machine_code.optimised_module(machine, {entry.symbol for entry in entries})
    output.write_bytes(
        machine.emit_assembly(code).encode() if output.suffix == ".s" else machine.emit_object(code)
    )
    return sources


def _source_digests() -> dict[str, str]:
    """Every imported file of this package but the settings, which kernels never see, and any other with kernels."""
    names = {name for name in sys.modules if name.partition(".")[0] == "edgetrack"}
    names -= {name for name in names if name.startswith("edgetrack.settings")}
    names |= {function.__module__ for function in [*KERNELS, *(entry.function for entry in ENTRIES)]}
    paths = sorted(str(sys.modules[name].__file__) for name in names)
    return {path: digest(Path(path).read_bytes()) for path in paths}

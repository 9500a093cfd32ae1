"""Compiles the entries of one module."""

import sys
from importlib import import_module
from pathlib import Path

from edgetrack.native.cache import digest
from edgetrack.native.compiler import machine_code
from edgetrack.native.compiler.calls import Library
from edgetrack.native.functions import ENTRIES, KERNELS


def build(module: str, output: Path, *, for_board: bool) -> dict[str, str]:
    """Write an object file, or assembly text if the name ends in .s. Return the sources' digests."""
    import_module(module)
    sources, library = _source_digests(), Library()
    entries = [entry for entry in ENTRIES if entry.function.__module__ == module]
    for entry in entries:
        library.export(entry)
    machine = machine_code.target_machine(for_board)
    code = machine_code.optimised(str(library.module), machine, {entry.symbol for entry in entries})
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

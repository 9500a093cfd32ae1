"""Compile the entries of one module, and print the digests of the sources that went into them."""

import argparse
import gc
import json
import os
import sys
from importlib import import_module
from pathlib import Path

from edgetrack.native import cache
from edgetrack.native.functions import ENTRIES, KERNELS


def source_digests() -> dict[str, str]:
    """Every imported file of this package, and any other that holds compiled functions."""
    functions = [*KERNELS, *(entry.function for entry in ENTRIES)]
    names = {name for name in sys.modules if name.partition(".")[0] == "edgetrack"}
    names |= {function.__module__ for function in functions}
    paths = {str(sys.modules[name].__file__) for name in names} | set(
        map(str, Path(__file__).parent.glob("*.py"))
    )
    return {path: cache.digest(Path(path).read_bytes()) for path in sorted(paths)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m edgetrack.native.compiler", description=__doc__)
    parser.add_argument("module")
    parser.add_argument("output", type=Path, help="an object file, or assembly text if it ends in .s")
    parser.add_argument(
        "--aarch64", action="store_true", help="emit code for a board, whatever this machine is"
    )
    arguments = parser.parse_args()
    import_module(arguments.module)
    sources = source_digests()

    os.environ["NUMBA_OPT"] = "0"  # the whole module is optimised once, at the end
    gc.set_threshold(50_000)  # numba makes many small objects that last, and collecting often wastes time
    from numba.core.registry import cpu_target

    from edgetrack.native.compiler import call_code, machine_code, sequence_code, struct_code, vector_code

    for part in (sequence_code, vector_code, struct_code, call_code):
        part.register()
    cpu_target.target_context.refresh()
    entries = [entry for entry in ENTRIES if entry.function.__module__ == arguments.module]
    for entry in entries:
        call_code.export(entry)
    machine = machine_code.target_machine(arguments.aarch64)
    module = machine_code.optimised_module(machine, {entry.symbol for entry in entries})
    as_text = arguments.output.suffix == ".s"
    arguments.output.write_bytes(
        machine.emit_assembly(module).encode() if as_text else machine.emit_object(module)
    )
    print(json.dumps(sources))


if __name__ == "__main__":
    main()

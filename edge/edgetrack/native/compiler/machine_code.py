"""Optimises the compiled functions as one module and emits them for a processor."""

import platform
import re
from typing import Any

from llvmlite import binding as llvm

from edgetrack.native.cache import checks_bounds
from edgetrack.native.compiler.call_code import code_library

AARCH64 = "aarch64-unknown-linux-gnu"
# The oldest core supported. Later ones run its code, and its in-order schedule does them no harm.
BOARD_CORE = "cortex-a53"

# All that machine code may take from the C library: nothing that allocates, and only exact maths.
ALLOWED_IMPORTS = {"memcpy", "memmove", "memset", "sqrt", "clock_gettime", "dprintf", "abort"}
INEXACT_INTRINSIC = re.compile(r"llvm\.(a?(sin|cos|tan)h?|sincos|atan2|(exp|log)(2|10)?|powi?|fma|fmuladd)\.")


def _effort() -> int:
    """Checked code is for tests, where time spent compiling counts for more than speed."""
    return 1 if checks_bounds() else 3


def target_machine(for_board: bool) -> Any:
    options = {"opt": _effort(), "reloc": "pic", "codemodel": "small"}
    if for_board:
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
        return llvm.Target.from_triple(AARCH64).create_target_machine(cpu=BOARD_CORE, **options)
    host = llvm.Target.from_triple(llvm.get_process_triple())
    if platform.machine() in ("aarch64", "arm64"):
        return host.create_target_machine(cpu=BOARD_CORE, **options)
    features = llvm.get_host_cpu_features().flatten()
    return host.create_target_machine(cpu=llvm.get_host_cpu_name(), features=features, **options)


def optimised_module(machine: Any, exported: set[str]) -> Any:
    # numba would compile the library for its own use on finalising it, so its parts are taken unfinished.
    library = code_library()
    module = library._final_module
    for helper in dict.fromkeys(library._linking_libraries):
        module.link_in(helper._get_module_for_linking(), preserve=True)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for value in [*module.functions, *module.global_variables]:
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=_effort())
    tuning.loop_vectorization = tuning.loop_unrolling = not checks_bounds()
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    _refuse_foreign_calls(module)
    return module


def _refuse_foreign_calls(module: Any) -> None:
    for name in (function.name for function in module.functions if function.is_declaration):
        if INEXACT_INTRINSIC.match(name) or not (name.startswith("llvm.") or name in ALLOWED_IMPORTS):
            raise TypeError(f"kernels may not call {name}: it allocates, or differs between machines")

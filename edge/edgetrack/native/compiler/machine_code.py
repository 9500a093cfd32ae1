"""Optimises the compiled functions as one module and emits them for a processor."""

import platform
from typing import Any

from llvmlite import binding as llvm

from edgetrack.native.cache import checks_bounds

AARCH64 = "aarch64-unknown-linux-gnu"
# The oldest core supported. Later ones run its code, and its in-order schedule does them no harm.
BOARD_CORE = "cortex-a53"


def _effort() -> int:
    """Checked code is for tests, where time spent compiling counts for more than speed."""
    return 1 if checks_bounds() else 3


def target_machine(for_board: bool) -> Any:
    options = {"opt": _effort(), "reloc": "pic", "codemodel": "small"}
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    if for_board:
        return llvm.Target.from_triple(AARCH64).create_target_machine(cpu=BOARD_CORE, **options)
    host = llvm.Target.from_triple(llvm.get_process_triple())
    if platform.machine() in ("aarch64", "arm64"):
        return host.create_target_machine(cpu=BOARD_CORE, **options)
    features = llvm.get_host_cpu_features().flatten()
    return host.create_target_machine(cpu=llvm.get_host_cpu_name(), features=features, **options)


def optimised(text: str, machine: Any, exported: set[str]) -> Any:
    module = llvm.parse_assembly(text)
    module.verify()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for value in [*module.functions, *module.global_variables]:
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=_effort())
    tuning.loop_vectorization = tuning.loop_unrolling = not checks_bounds()
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return module

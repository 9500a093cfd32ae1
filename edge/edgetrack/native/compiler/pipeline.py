"""The least of numba that kernels need. The rest would only make the first start longer."""

from functools import partial
from typing import Any

from numba.core import compiler, typed_passes, types, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target

from edgetrack.native.compiler.kinds import Builder, Context, Emit, Kind, Value, define

PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class Pipeline(compiler.CompilerBase):
    """Kernels have no closures, exceptions or counted references, so no pass looks for them."""

    def define_pipelines(self) -> list[Any]:
        manager = PassManager("kernel")
        for stage in PASSES:
            manager.add_pass(stage)
        manager.finalize()
        return [manager]


def _extreme(comparison: str, *kinds: Kind) -> tuple[Kind, Emit]:
    result = cpu_target.typing_context.unify_types(*map(types.unliteral, kinds))
    assert isinstance(result, types.Number)

    def emit(context: Context, builder: Builder, *values: Value) -> Value:
        whole = builder.icmp_signed if getattr(result, "signed", False) else builder.icmp_unsigned
        compare = builder.fcmp_ordered if isinstance(result, types.Float) else whole
        best, *others = (context.cast(builder, *pair, result) for pair in zip(values, kinds, strict=True))
        for other in others:
            best = builder.select(compare(comparison, other, best), other, best)
        return best

    return result, emit


def register() -> None:
    """numba's own `min` and `max` are Python, which it would compile again for every module."""
    define(min, partial(_extreme, "<"), types.Number)
    define(max, partial(_extreme, ">"), types.Number)

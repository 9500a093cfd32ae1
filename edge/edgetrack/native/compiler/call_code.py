"""What calls compile to: direct calls of kernels, and entries under the C calling convention."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from llvmlite import ir
from numba.core import cgutils, compiler, errors, types
from numba.core.registry import cpu_target

from edgetrack.native.compiler.kinds import (
    ADDRESS,
    INT64,
    SCALARS,
    Builder,
    Context,
    Emit,
    Kind,
    SequenceKind,
    StructKind,
    Value,
    VectorKind,
    define,
    kind_of,
    tag_access,
)
from edgetrack.native.compiler.pipeline import Pipeline
from edgetrack.native.compiler.sequence_code import pack
from edgetrack.native.functions import ENTRIES, KERNELS, Entry


@cache
def code_library() -> Any:
    """Every function goes into this one library, which is optimised once as a whole."""
    return cpu_target.target_context.codegen().create_library("edgetrack")


@cache
def _compiled(function: Callable[..., Any], kinds: tuple[Kind, ...]) -> Any:
    flags = compiler.Flags()
    flags.nrt = False  # without numba's runtime, code that would allocate does not compile
    flags.error_model = "numpy"  # division by zero raises nothing
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.forceinline = any(isinstance(kind, VectorKind) for kind in kinds)
    annotated = function.__annotations__.get("return", ...)
    result = SCALARS[annotated] if annotated in (int, float, bool) else None
    contexts = cpu_target.typing_context, cpu_target.target_context
    try:
        return compiler.compile_extra(*contexts, function, kinds, result, flags, {}, code_library(), Pipeline)
    except errors.NumbaError as error:
        # Leave at once: each caller would otherwise try again, and bury the cause under its own failure.
        raise SystemExit(f"{error}\nthe kernel {function.__qualname__} does not compile") from None


def _parameter_kinds(function: Callable[..., Any], given: tuple[Kind, ...]) -> tuple[Kind, ...]:
    """Numbers take their annotated types, so that a kernel is compiled once; the rest stay as given."""
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    if len(names) != len(given):
        raise TypeError(f"{function.__qualname__} takes {len(names)} arguments, not {len(given)}")
    kinds = []
    for name, kind in zip(names, given, strict=True):
        annotation = function.__annotations__.get(name)
        if annotation is int and isinstance(kind, types.Float):
            raise TypeError(f"{function.__qualname__} takes an int as {name}, not a float")
        kinds.append(SCALARS[annotation] if annotation in (int, float, bool) else types.unliteral(kind))
    return tuple(kinds)


def direct_call(function: Callable[..., Any], *given: Kind) -> tuple[Kind, Emit]:
    kinds = _parameter_kinds(function, given)
    callee = _compiled(function, kinds)

    def emit(context: Context, builder: Builder, *values: Value) -> Value:
        values = tuple(map(partial(context.cast, builder), values, given, kinds))
        return context.call_internal_no_propagate(builder, callee.fndesc, callee.signature, values)[1]

    return callee.signature.return_type, emit


def _accepts(wanted: Kind, given: Kind) -> bool:
    if isinstance(wanted, StructKind):
        return isinstance(given, StructKind) and issubclass(given.struct_class, wanted.struct_class)
    return bool(wanted == given)


def _c_type(context: Context, kind: Kind) -> Any:
    if kind == types.none:
        return ir.VoidType()
    return INT64 if kind == types.boolean else context.get_value_type(kind)


def _c_signature(context: Context, entry: Entry) -> Any:
    parameters: list[Any] = []
    for kind in map(kind_of, entry.parameters.values()):
        c_type = _c_type(context, kind)
        parameters += c_type.elements if isinstance(kind, SequenceKind) else [c_type]
    return ir.FunctionType(_c_type(context, kind_of(entry.result)), parameters)


def _to_c(builder: Builder, kind: Kind, value: Value) -> list[Value]:
    if isinstance(kind, SequenceKind):
        return list(cgutils.unpack_tuple(builder, value, 3))
    return [builder.zext(value, INT64) if kind == types.boolean else value]


def _from_c(builder: Builder, kind: Kind, take: Callable[[], Value]) -> Value:
    if isinstance(kind, SequenceKind):
        return pack(builder, take(), take(), take())
    return builder.icmp_signed("!=", take(), INT64(0)) if kind == types.boolean else take()


def table_call(entry: Entry, *given: Kind) -> tuple[Kind, Emit]:
    """Call an entry method through the table of the object's own class."""
    kinds = _parameter_kinds(entry.function, given)
    if not all(map(_accepts, map(kind_of, entry.parameters.values()), kinds)):
        raise TypeError(f"{entry.function.__qualname__} does not take {kinds}")
    position = given[0].struct_class.entry_names.index(entry.function.__name__)
    result = kind_of(entry.result)

    def emit(context: Context, builder: Builder, *values: Value) -> Value:
        table = tag_access(builder, builder.load(builder.bitcast(values[0], ADDRESS.as_pointer())), "table")
        functions = builder.bitcast(table, _c_signature(context, entry).as_pointer().as_pointer())
        function = tag_access(builder, builder.load(builder.gep(functions, [INT64(position)])), "table")
        arguments = []
        for value, source, kind in zip(values, given, kinds, strict=True):
            arguments += _to_c(builder, kind, context.cast(builder, value, source, kind))
        returned = builder.call(function, arguments)
        return _from_c(builder, result, lambda: returned)

    return result, emit


def export(entry: Entry) -> None:
    """Add the entry's C function to the library."""
    context = cpu_target.target_context
    kinds = [kind_of(annotation) for annotation in entry.parameters.values()]
    result, emit = direct_call(entry.function, *kinds)
    module = code_library().create_ir_module(entry.symbol)
    function = ir.Function(module, _c_signature(context, entry), entry.symbol)
    builder = ir.IRBuilder(function.append_basic_block())
    take = iter(function.args).__next__
    returned = emit(context, builder, *[_from_c(builder, kind, take) for kind in kinds])
    if entry.result is None:
        builder.ret_void()
    else:
        builder.ret(*_to_c(builder, result, returned))
    code_library().add_ir_module(module)


def register() -> None:
    for function in KERNELS:
        define(function, partial(direct_call, function))
    for entry in ENTRIES:
        define(entry, partial(direct_call, entry.function))

"""What the operations declared in `native/vectors.py` compile to."""

import operator
import time
from collections.abc import Callable
from functools import partial

from llvmlite import ir
from numba.core import cgutils, types

from edgetrack.native import vectors
from edgetrack.native.compiler.kinds import (
    INT32,
    INT64,
    Builder,
    Context,
    Emit,
    Kind,
    SequenceKind,
    Value,
    VectorKind,
    define,
    widened,
)
from edgetrack.native.compiler.sequence_code import Sequence

Found = tuple[Kind, Emit] | None

# Operator, its in-place form, and LLVM's instruction for signed, unsigned and float lanes.
ARITHMETIC = [
    (operator.add, operator.iadd, "add", "add", "fadd"),
    (operator.sub, operator.isub, "sub", "sub", "fsub"),
    (operator.mul, operator.imul, "mul", "mul", "fmul"),
    (operator.truediv, operator.itruediv, "", "", "fdiv"),
    (operator.and_, operator.iand, "and_", "and_", ""),
    (operator.or_, operator.ior, "or_", "or_", ""),
    (operator.xor, operator.ixor, "xor", "xor", ""),
    (operator.lshift, operator.ilshift, "shl", "shl", ""),
    (operator.rshift, operator.irshift, "ashr", "lshr", ""),
]


def _by_element(kind: VectorKind, signed: str, unsigned: str, floating: str) -> str:
    if isinstance(kind.element, types.Float):
        return floating
    return signed if getattr(kind.element, "signed", False) else unsigned


def _pattern(lanes: list[int]) -> Value:
    return ir.Constant(ir.VectorType(INT32, len(lanes)), lanes)


def _as_vector(context: Context, builder: Builder, value: Value, source: Kind, kind: VectorKind) -> Value:
    if source == kind:
        return value
    empty = ir.Constant(context.get_value_type(kind), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, source, kind.element), INT32(0))
    return builder.shuffle_vector(first, empty, _pattern([0] * kind.lanes))


def _with_operand(kind: VectorKind, other: Kind, result: Kind, emit: Callable[..., Value]) -> Found:
    """A rule whose last argument is a vector of the same kind, or a number to put in every lane."""
    if other != kind and not isinstance(other, types.Number):
        return None
    return result, lambda context, builder, *values: emit(
        builder, *values[:-1], _as_vector(context, builder, values[-1], other, kind)
    )


def _compare(builder: Builder, kind: VectorKind, relation: str, first: Value, second: Value) -> Value:
    method = _by_element(kind, "icmp_signed", "icmp_unsigned", "fcmp_ordered")
    return getattr(builder, method)(relation, first, second)


def _intrinsic(builder: Builder, name: str, result: ir.Type, value: Value) -> Value:
    symbol = f"llvm.{name}.v{value.type.count}{value.type.element.intrinsic_name}"
    declared = cgutils.get_or_insert_function(builder.module, ir.FunctionType(result, [value.type]), symbol)
    return builder.call(declared, [value])


def _arithmetic(instructions: list[str], kind: VectorKind, other: Kind) -> Found:
    name = _by_element(kind, *instructions)
    return _with_operand(kind, other, kind, lambda b, x, y: getattr(b, name)(x, y)) if name else None


def _comparison(relation: str, kind: VectorKind, other: Kind) -> Found:
    mask = VectorKind(types.boolean, kind.lanes)
    return _with_operand(kind, other, mask, lambda b, x, y: _compare(b, kind, relation, x, y))


def _extreme(relation: str, kind: VectorKind, other: Kind) -> Found:
    return _with_operand(kind, other, kind, lambda b, x, y: b.select(_compare(b, kind, relation, x, y), x, y))


def _where(mask: VectorKind, kind: VectorKind, other: Kind) -> Found:
    return _with_operand(kind, other, kind, lambda builder, *values: builder.select(*values))


def _negated(builder: Builder, kind: VectorKind, value: Value) -> Value:
    return getattr(builder, _by_element(kind, "sub", "sub", "fsub"))(ir.Constant(value.type, None), value)


def _negate(kind: VectorKind) -> Found:
    return kind, lambda context, builder, value: _negated(builder, kind, value)


def _absolute(kind: VectorKind) -> Found:
    def emit(context: Context, builder: Builder, value: Value) -> Value:
        negative = _compare(builder, kind, "<", value, ir.Constant(value.type, None))
        return builder.select(negative, _negated(builder, kind, value), value)

    return kind, emit


def _lane(kind: VectorKind, index: Kind) -> Found:
    result = widened(kind.element)
    return result, lambda c, b, value, lane: c.cast(b, b.extract_element(value, lane), kind.element, result)


def _load(buffer: SequenceKind, index: Kind, lanes: Kind) -> Found:
    if not isinstance(lanes, types.IntegerLiteral) or not isinstance(index, types.Integer):
        return None
    kind = VectorKind(buffer.element, lanes.literal_value)

    def emit(context: Context, builder: Builder, value: Value, at: Value, _: Value) -> Value:
        sequence = Sequence(context, builder, buffer, value)
        address = sequence.address(at, INT64(kind.lanes))
        pointer = builder.bitcast(address, context.get_value_type(kind).as_pointer())
        return sequence.tagged(builder.load(pointer, align=1))

    return (kind, emit) if buffer.dimensions == 1 else None


def _store(buffer: SequenceKind, index: Kind, kind: VectorKind) -> Found:
    def emit(context: Context, builder: Builder, value: Value, at: Value, vector: Value) -> None:
        sequence = Sequence(context, builder, buffer, value)
        pointer = builder.bitcast(sequence.address(at, INT64(kind.lanes)), vector.type.as_pointer())
        sequence.tagged(builder.store(vector, pointer, align=1))

    return (types.none, emit) if buffer.dimensions == 1 and buffer.element == kind.element else None


def _splat(source: Kind, dtype: Kind, lanes: Kind) -> Found:
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    kind = VectorKind(dtype.instance_type, lanes.literal_value)
    return kind, lambda context, builder, value, *_: _as_vector(context, builder, value, source, kind)


def _converted(context: Context, builder: Builder, value: Value, old: VectorKind, new: VectorKind) -> Value:
    target = context.get_value_type(new)
    if value.type == target:
        return value
    if isinstance(new.element, types.Float):
        return getattr(builder, _by_element(old, "sitofp", "uitofp", "fpext"))(value, target)
    if isinstance(old.element, types.Float):
        return builder.fptosi(value, target)
    if target.element.width < value.type.element.width:
        return builder.trunc(value, target)
    return getattr(builder, _by_element(old, "sext", "zext", ""))(value, target)


def _convert(old: VectorKind, dtype: Kind) -> Found:
    new = VectorKind(dtype.instance_type, old.lanes)
    return new, lambda context, builder, value, _: _converted(context, builder, value, old, new)


def _reinterpret(old: VectorKind, dtype: Kind) -> Found:
    new = VectorKind(dtype.instance_type, old.lanes * old.element.bitwidth // dtype.instance_type.bitwidth)
    return new, lambda context, builder, value, _: builder.bitcast(value, context.get_value_type(new))


def _shuffle(kind: VectorKind, other: Kind, pattern: Kind) -> Found:
    if other != kind or not all(isinstance(lane, types.IntegerLiteral) for lane in pattern):
        return None
    lanes = [lane.literal_value for lane in pattern]
    return VectorKind(kind.element, len(lanes)), lambda c, b, x, y, _: b.shuffle_vector(x, y, _pattern(lanes))


def _pair_products(kind: VectorKind, other: Kind) -> Found:
    wide = VectorKind(types.int32, kind.lanes)

    def emit(context: Context, builder: Builder, *values: Value) -> Value:
        products = builder.mul(*(_converted(context, builder, value, kind, wide) for value in values))
        halves = (_pattern(list(range(start, kind.lanes, 2))) for start in (0, 1))
        return builder.add(*(builder.shuffle_vector(products, products, half) for half in halves))

    fits = kind == other and kind.element == types.int16
    return (VectorKind(types.int32, kind.lanes // 2), emit) if fits else None


def _lanewise(name: str, kind: VectorKind) -> Found:
    return kind, lambda context, builder, value: _intrinsic(builder, name, value.type, value)


def _total(kind: VectorKind) -> Found:
    wide = VectorKind(types.int64 if getattr(kind.element, "bitwidth", 1) == 64 else types.int32, kind.lanes)

    def emit(context: Context, builder: Builder, value: Value) -> Value:
        value = _converted(context, builder, value, kind, wide)
        added = _intrinsic(builder, "vector.reduce.add", value.type.element, value)
        return context.cast(builder, added, wide.element, types.int64)

    # The order in which floats are added would be the compiler's choice.
    return None if isinstance(kind.element, types.Float) else (types.int64, emit)


def _clock(context: Context, builder: Builder) -> Value:
    timespec = cgutils.alloca_once(builder, ir.ArrayType(INT64, 2))
    declared = ir.FunctionType(INT32, [INT32, timespec.type])
    clock_gettime = cgutils.get_or_insert_function(builder.module, declared, "clock_gettime")
    builder.call(clock_gettime, [INT32(time.CLOCK_MONOTONIC), timespec])
    seconds, nanoseconds = cgutils.unpack_tuple(builder, builder.load(timespec), 2)
    return builder.add(builder.mul(seconds, INT64(10**9)), nanoseconds)


def register() -> None:
    for plain, in_place, *instructions in ARITHMETIC:
        define(plain, partial(_arithmetic, instructions), VectorKind)
        define(in_place, partial(_arithmetic, instructions), VectorKind)
    define(operator.lt, partial(_comparison, "<"), VectorKind)
    define(operator.gt, partial(_comparison, ">"), VectorKind)
    define(operator.neg, _negate, VectorKind)
    define(operator.getitem, _lane, VectorKind)
    define(abs, _absolute, VectorKind)
    define(vectors.load, _load, SequenceKind)
    define(vectors.store, _store, SequenceKind)
    define(vectors.splat, _splat)
    define(vectors.convert, _convert, VectorKind)
    define(vectors.reinterpret, _reinterpret, VectorKind)
    define(vectors.shuffle, _shuffle, VectorKind)
    define(vectors.where, _where, VectorKind)
    define(vectors.minimum, partial(_extreme, "<"), VectorKind)
    define(vectors.maximum, partial(_extreme, ">"), VectorKind)
    define(vectors.square_root, partial(_lanewise, "sqrt"), VectorKind)
    define(vectors.count_bits, partial(_lanewise, "ctpop"), VectorKind)
    define(vectors.pair_products, _pair_products, VectorKind)
    define(vectors.total, _total, VectorKind)
    define(vectors.clock_ns, lambda: (types.int64, _clock))

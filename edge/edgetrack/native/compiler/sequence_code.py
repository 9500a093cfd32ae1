"""What indexing, slicing and iterating a buffer or a list of structs compile to."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr

from edgetrack.native.cache import checks_bounds
from edgetrack.native.compiler.kinds import (
    INT32,
    INT64,
    Builder,
    Context,
    CursorKind,
    Emit,
    Kind,
    SequenceKind,
    Value,
    define,
    tag_access,
)


class Sequence:
    """A sequence's parts in LLVM, and the code that reaches into it."""

    def __init__(self, context: Context, builder: Builder, kind: SequenceKind, value: Value) -> None:
        self.context, self.builder, self.kind = context, builder, kind
        self.data, self.length, self.width = cgutils.unpack_tuple(builder, value, 3)

    def check(self, start: Value, count: Value) -> None:
        """When bounds are checked, abort unless `count` items from `start` lie inside."""
        if not checks_bounds():
            return
        builder = self.builder
        negative = builder.icmp_signed("<", builder.or_(start, count), INT64(0))
        outside = builder.or_(negative, builder.icmp_signed(">", builder.add(start, count), self.length))
        with builder.if_then(outside, likely=False):
            text = f"%lld items at %lld lie outside a buffer of %lld in {self.context.fndesc.qualname}\n"
            message = self.context.insert_const_string(builder.module, text)
            report = ir.FunctionType(INT32, [INT32, message.type], var_arg=True)
            dprintf = cgutils.get_or_insert_function(builder.module, report, "dprintf")
            builder.call(dprintf, [INT32(2), message, count, start, self.length])
            abort = cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(ir.VoidType(), []), "abort"
            )
            builder.call(abort, [])
            builder.unreachable()

    def address(self, index: Value, count: Value) -> Value:
        self.check(index, count)
        offset = self.builder.mul(index, self.width, flags=["nsw"]) if self.kind.dimensions == 2 else index
        return self.builder.gep(self.data, [offset], inbounds=True)

    def tagged(self, access: Value) -> Value:
        return tag_access(self.builder, access, f"element {self.kind.element}")

    def item(self, index: Value) -> Value:
        address = self.address(index, INT64(1))
        if self.kind.dimensions == 2:
            return pack(self.builder, address, self.width, INT64(1))
        value = self.tagged(self.builder.load(address))
        return self.context.cast(self.builder, value, self.kind.element, self.kind.item)

    def set_item(self, index: Value, value: Value, kind: Kind) -> None:
        value = self.context.cast(self.builder, value, kind, self.kind.element)
        self.tagged(self.builder.store(value, self.address(index, INT64(1))))

    def part(self, bounds: Value) -> Value:
        builder = self.builder
        start, stop, _ = cgutils.unpack_tuple(builder, bounds, 3)
        count = builder.sub(
            builder.select(builder.icmp_signed("<", stop, self.length), stop, self.length), start
        )
        return pack(builder, self.address(start, count), count, self.width)

    def inner(self, key_kind: Kind, key: Value) -> tuple["Sequence", Value]:
        """The row and the index in it that `[index]` or `[row, column]` names."""
        if isinstance(key_kind, types.Integer):
            return self, self.context.cast(self.builder, key, key_kind, types.int64)
        row, column = cgutils.unpack_tuple(self.builder, key, 2)
        return Sequence(self.context, self.builder, self.kind.item, self.item(row)), column


def pack(builder: Builder, data: Value, length: Value, width: Value) -> Value:
    return cgutils.make_anonymous_struct(builder, [data, length, width])


def _item_kind(kind: SequenceKind, key: Kind) -> Kind | None:
    if isinstance(key, types.Integer):
        return kind.item
    pair = isinstance(key, types.BaseTuple) and [types.unliteral(k) for k in key] == [types.int64] * 2
    return kind.item.item if pair and kind.dimensions == 2 else None


def _is_plain_slice(key: Kind) -> bool:
    return isinstance(key, types.SliceType) and not key.has_step


def _get_item(kind: SequenceKind, key: Kind) -> tuple[Kind, Emit] | None:
    def get(context: Context, builder: Builder, value: Value, at: Value) -> Value:
        sequence = Sequence(context, builder, kind, value)
        if _is_plain_slice(key):
            return sequence.part(at)
        row, index = sequence.inner(key, at)
        return row.item(index)

    result = kind if _is_plain_slice(key) else _item_kind(kind, key)
    return (result, get) if result else None


def _set_item(kind: SequenceKind, key: Kind, source: Kind) -> tuple[Kind, Emit] | None:
    def set_one(context: Context, builder: Builder, value: Value, at: Value, new: Value) -> None:
        row, index = Sequence(context, builder, kind, value).inner(key, at)
        row.set_item(index, new, source)

    def set_many(context: Context, builder: Builder, value: Value, at: Value, new: Value) -> None:
        part = Sequence(context, builder, kind, Sequence(context, builder, kind, value).part(at))
        with cgutils.for_range(builder, part.length) as loop:
            if isinstance(source, SequenceKind):
                part.set_item(
                    loop.index, Sequence(context, builder, source, new).item(loop.index), source.item
                )
            else:
                part.set_item(loop.index, new, source)

    number = source.item if isinstance(source, SequenceKind) and _is_plain_slice(key) else source
    truncates = isinstance(number, types.Float) and not isinstance(kind.element, types.Float)
    if truncates or not isinstance(number, types.Number | types.Boolean):
        return None
    if _is_plain_slice(key) and kind.dimensions == 1:
        return types.none, set_many
    return (types.none, set_one) if isinstance(_item_kind(kind, key), types.Number) else None


def _length(kind: SequenceKind) -> tuple[Kind, Emit]:
    return types.int64, lambda context, builder, value: Sequence(context, builder, kind, value).length


class _Attributes(AttributeTemplate):
    key = SequenceKind

    def resolve_shape(self, kind: SequenceKind) -> Kind:
        return types.UniTuple(types.int64, kind.dimensions)


def _shape(context: Context, builder: Builder, kind: SequenceKind, value: Value) -> Value:
    sequence = Sequence(context, builder, kind, value)
    return cgutils.pack_array(builder, [sequence.length, sequence.width][: kind.dimensions])


def _begin(context: Context, builder: Builder, call: Any, values: list[Value]) -> Value:
    return cgutils.make_anonymous_struct(builder, [values[0], cgutils.alloca_once_value(builder, INT64(0))])


def _advance(context: Context, builder: Builder, call: Any, values: list[Value], result: Any) -> None:
    value, counter = cgutils.unpack_tuple(builder, values[0], 2)
    sequence = Sequence(context, builder, call.args[0].sequence, value)
    index = builder.load(counter)
    more = builder.icmp_signed("<", index, sequence.length)
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(sequence.item(index))
        builder.store(builder.add(index, INT64(1), flags=["nsw"]), counter)


def register() -> None:
    define(operator.getitem, _get_item, SequenceKind)
    define(operator.setitem, _set_item, SequenceKind)
    define(len, _length, SequenceKind)
    infer_getattr(_Attributes)
    lower_getattr(SequenceKind, "shape")(_shape)
    lower_builtin("getiter", SequenceKind)(_begin)
    lower_builtin("iternext", CursorKind)(iternext_impl(RefType.UNTRACKED)(_advance))

"""What reading and writing buffers, lists and the fields of structs compile to."""

import ast
from functools import cache
from typing import Any

from llvmlite import ir

from edgetrack.native.cache import checks_bounds
from edgetrack.native.compiler.arithmetic import compared, extreme, operate
from edgetrack.native.compiler.values import (
    ADDRESS,
    BOOL,
    INT,
    INT32,
    INT64,
    Builder,
    Code,
    Items,
    Kind,
    Operand,
    Sequence,
    Value,
    as_kind,
    chosen,
    converted,
    each,
    external_call,
    kind_named,
    type_of,
    widened,
)
from edgetrack.native.struct import Field

STANDARD_ERROR = 2


def tagged(builder: Builder, access: Code, region: str) -> Code:
    """Promise LLVM that memory tagged with different regions never overlaps, so it can hoist loads."""
    access.set_metadata("tbaa", _tag(builder.module, region))
    return access


@cache
def _tag(module: ir.Module, region: str) -> Code:
    node = module.add_metadata([region, module.add_metadata(["edgetrack"]), INT64(0)])
    return module.add_metadata([node, node, INT64(0)])


def _check(builder: Builder, items: Sequence, index: Operand, count: Operand) -> None:
    """Abort unless `count` items from `index` lie inside."""
    start, number, length = (as_kind(builder, part, INT).code for part in (index, count, items.length))
    negative = builder.icmp_signed("<", builder.or_(start, number), INT64(0))
    outside = builder.or_(negative, builder.icmp_signed(">", builder.add(start, number), length))
    module, kernel = builder.module, builder.function.name.rpartition(":")[0]
    if (message := module.globals.get(f"outside {kernel}")) is None:
        text = bytearray(f"%lld items at %lld lie outside a buffer of %lld in {kernel}\n\0".encode())
        message = ir.GlobalVariable(module, ir.ArrayType(ir.IntType(8), len(text)), f"outside {kernel}")
        message.initializer, message.type = message.value_type(text), ADDRESS
    report = module.globals.get("dprintf") or ir.Function(
        module, ir.FunctionType(INT32, [INT32, ADDRESS], var_arg=True), "dprintf"
    )
    with builder.if_then(outside, likely=False):
        builder.call(report, [INT32(STANDARD_ERROR), message, number, start, length])
        external_call(builder, "abort", ir.VoidType())
        builder.unreachable()


def _address(builder: Builder, items: Sequence, index: Operand, count: Operand) -> Code:
    if checks_bounds():
        _check(builder, items, index, count)
    kind = items.data.kind
    offset = as_kind(
        builder, operate(builder, ast.Mult, index, items.width) if kind.dimensions == 2 else index, INT
    )
    return builder.gep(items.data.code, [offset.code], inbounds=True, source_etype=type_of(kind.element))


def read(builder: Builder, items: Sequence, index: Operand, kind: Kind) -> Value:
    """One element, or a vector of them."""
    address = _address(builder, items, index, getattr(kind, "lanes", 0) or 1)
    loaded = builder.load(address, align=1, typ=type_of(kind))
    return Value(kind, tagged(builder, loaded, _region(items, kind)))


def write(builder: Builder, items: Sequence, index: Operand, value: Value) -> None:
    address = _address(builder, items, index, value.kind.lanes or 1)
    tagged(builder, builder.store(value.code, address, align=1), _region(items, value.kind))


def _region(items: Sequence, kind: Kind) -> str:
    dtype = getattr(items.data.kind.element, "dtype", "struct")
    if items.data.kind.dimensions != 1 or getattr(kind, "dtype", "struct") != dtype:
        raise TypeError(f"{kind} does not suit {items.data.kind}")
    return f"element {dtype}"


def item(builder: Builder, items: Operand, key: Any) -> Operand:
    """Of a sequence, a vector or a tuple."""
    if isinstance(items, Value):
        lane = builder.extract_element(items.code, as_kind(builder, key, INT).code)
        return widened(builder, Value(type(items.kind)(items.kind.dtype), lane))
    if not isinstance(items, Sequence):
        return _picked(builder, items, key) if isinstance(key, Value) else items[key]
    if isinstance(key, tuple):
        return item(builder, item(builder, items, key[0]), key[1])
    if isinstance(key, slice):
        return _part(builder, items, key)
    element = items.data.kind.element
    if items.data.kind.dimensions == 2:
        return Sequence(Value(Items(element, 1), _address(builder, items, key, 1)), items.width, 1)
    return widened(builder, read(builder, items, key, element))


def _picked(builder: Builder, items: tuple[Operand, ...], index: Value) -> Operand:
    picked = items[0]
    for place, other in enumerate(items[1:], 1):
        picked = chosen(builder, compared(builder, "==", index, place), other, picked)
    return picked


def _part(builder: Builder, items: Sequence, bounds: slice) -> Sequence:
    if bounds.step is not None:
        raise TypeError("a slice has no step")
    start = bounds.start or 0
    stop = items.length if bounds.stop is None else extreme("<", builder, items.length, bounds.stop)
    count = operate(builder, ast.Sub, stop, start)
    return Sequence(Value(items.data.kind, _address(builder, items, start, count)), count, items.width)


def set_item(builder: Builder, items: Sequence, key: Any, operand: Operand) -> None:
    if isinstance(key, tuple):
        items, key = item(builder, items, key[0]), key[1]
    write(builder, items, key, as_kind(builder, operand, items.data.kind.element))


def _slot(builder: Builder, struct: Value, slot: int) -> Code:
    return builder.gep(struct.code, [INT64(slot)], inbounds=True, source_etype=INT64)


def get_field(builder: Builder, struct: Value, field: Field) -> Operand:
    slots = iter(range(field.slot, field.slot + field.width))

    def get(kind: Kind) -> Value:
        stored = INT if kind == BOOL else kind
        loaded = builder.load(_slot(builder, struct, next(slots)), typ=type_of(stored))
        value = Value(stored, tagged(builder, loaded, f"field {field.name}"))
        return converted(builder, value, bool) if kind == BOOL else value

    return each(get, kind_named(field.annotation))


def set_field(builder: Builder, struct: Value, field: Field, operand: Operand) -> None:
    if field.annotation not in (int, float, bool):
        raise TypeError(f"only Python can assign {field.name}")
    value = widened(builder, as_kind(builder, operand, kind_named(field.annotation)))
    tagged(builder, builder.store(value.code, _slot(builder, struct, field.slot)), f"field {field.name}")

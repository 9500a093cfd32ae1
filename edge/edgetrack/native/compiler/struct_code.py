"""What a struct's fields and methods compile to."""

from functools import cache, partial
from typing import Any

from numba.core import types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr_generic, lower_setattr_generic

from edgetrack.native.compiler.call_code import direct_call, table_call
from edgetrack.native.compiler.kinds import (
    INT64,
    Builder,
    Context,
    Kind,
    SequenceKind,
    StructKind,
    Value,
    kind_of,
    lowering,
    tag_access,
    template,
)
from edgetrack.native.compiler.sequence_code import pack
from edgetrack.native.functions import KERNELS, Entry
from edgetrack.native.struct import SLOT_BYTES


@cache
def _method_template(method: Any) -> Any:
    rule = partial(table_call if isinstance(method, Entry) else direct_call, method)
    key = f"method {id(method)}"
    lower_builtin(key, types.VarArg(types.Any))(lowering(rule))
    cpu_target.target_context.refresh()
    return template(key, rule)


class _Attributes(AttributeTemplate):
    key = StructKind

    def generic_resolve(self, kind: StructKind, name: str) -> Kind | None:
        if field := kind.struct_class.fields.get(name):
            return kind_of(field.annotation)
        method = getattr(kind.struct_class, name, None)
        if isinstance(method, Entry) or method in KERNELS:
            return types.BoundFunction(_method_template(method), kind)
        return None


def _slot_address(builder: Builder, struct: Value, slot: int, llvm_type: Any) -> Value:
    address = builder.gep(struct, [INT64(slot * SLOT_BYTES)], inbounds=True)
    return builder.bitcast(address, llvm_type.as_pointer())


def _get_field(context: Context, builder: Builder, owner: StructKind, struct: Value, name: str) -> Value:
    field = owner.struct_class.fields[name]
    kind = kind_of(field.annotation)

    def read(offset: int, llvm_type: Any) -> Value:
        address = _slot_address(builder, struct, field.slot + offset, llvm_type)
        return tag_access(builder, builder.load(address), f"field {name}")

    if isinstance(kind, SequenceKind):
        return pack(builder, *(read(*part) for part in enumerate(context.get_value_type(kind).elements)))
    if kind == types.boolean:
        return builder.icmp_signed("!=", read(0, INT64), INT64(0))
    return read(0, context.get_value_type(kind))


def _set_field(context: Context, builder: Builder, call: Any, values: list[Value], name: str) -> None:
    (owner, source), (struct, value) = call.args, values
    field = owner.struct_class.fields[name]
    if field.annotation not in (int, float, bool) or (
        field.annotation is int and isinstance(source, types.Float)
    ):
        raise TypeError(f"a kernel cannot assign {source} to {owner}.{name}")
    value = context.cast(builder, value, source, types.float64 if field.annotation is float else types.int64)
    address = _slot_address(builder, struct, field.slot, value.type)
    tag_access(builder, builder.store(value, address), f"field {name}")


def register() -> None:
    infer_getattr(_Attributes)
    lower_getattr_generic(StructKind)(_get_field)
    lower_setattr_generic(StructKind)(_set_field)

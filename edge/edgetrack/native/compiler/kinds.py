"""numba's types for structs, buffers and vectors, and the way operations on them are declared."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype
from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from edgetrack.native.buffers import buffer_kind
from edgetrack.native.struct import Struct

Kind: TypeAlias = Any  # a numba type
Value: TypeAlias = Any  # an LLVM value
Builder: TypeAlias = Any
Context: TypeAlias = Any
Emit: TypeAlias = Callable[..., Value]  # (context, builder, *values)
Rule: TypeAlias = Callable[..., tuple[Kind, Emit] | None]  # argument types -> result type and code

INT32 = ir.IntType(32)
INT64 = ir.IntType(64)
ADDRESS = ir.IntType(8).as_pointer()


class StructKind(types.Type):
    def __init__(self, struct_class: type[Struct]) -> None:
        self.struct_class = struct_class
        super().__init__(f"{struct_class.__module__}.{struct_class.__qualname__}")


class SequenceKind(types.IterableType):
    """A buffer of numbers, or a list of structs."""

    def __init__(self, element: Kind, dimensions: int) -> None:
        self.element = element
        self.dimensions = dimensions
        self.item = SequenceKind(element, 1) if dimensions == 2 else widened(element)
        super().__init__(f"sequence({element}, {dimensions})")

    @property
    def iterator_type(self) -> Kind:
        return CursorKind(self)


class CursorKind(types.SimpleIteratorType):
    def __init__(self, sequence: SequenceKind) -> None:
        self.sequence = sequence
        super().__init__(f"cursor({sequence})", sequence.item)


class VectorKind(types.Type):
    def __init__(self, element: Kind, lanes: int) -> None:
        self.element = element
        self.lanes = lanes
        super().__init__(f"vector({element}, {lanes})")


class StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructKind) -> None:
        super().__init__(manager, kind, ADDRESS)


class SequenceModel(models.StructModel):
    def __init__(self, manager: Any, kind: SequenceKind) -> None:
        members = [("data", types.CPointer(kind.element)), ("length", types.int64), ("width", types.int64)]
        super().__init__(manager, kind, members)


class CursorModel(models.StructModel):
    def __init__(self, manager: Any, kind: CursorKind) -> None:
        members = [("sequence", kind.sequence), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, members)


class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorKind) -> None:
        super().__init__(manager, kind, ir.VectorType(manager[kind.element].get_value_type(), kind.lanes))


register_model(StructKind)(StructModel)
register_model(SequenceKind)(SequenceModel)
register_model(CursorKind)(CursorModel)
register_model(VectorKind)(VectorModel)

SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


def kind_of(annotation: Any) -> Kind:
    """The type that a field's or an entry's annotation names."""
    if buffer := buffer_kind(annotation):
        return SequenceKind(from_dtype(np.dtype(buffer.dtype)), buffer.dimensions)
    if get_origin(annotation) is list:
        return SequenceKind(StructKind(get_args(annotation)[0]), 1)
    return SCALARS[annotation] if annotation in SCALARS else StructKind(annotation)


def widened(element: Kind) -> Kind:
    if isinstance(element, types.Integer):
        return types.int64
    return types.float64 if isinstance(element, types.Float) else element


def tag_access(builder: Builder, access: Value, region: str) -> Value:
    """Promise LLVM that memory tagged with different regions never overlaps, so it can hoist loads."""
    module = builder.module
    node = module.add_metadata([region, module.add_metadata(["edgetrack"]), INT64(0)])
    access.set_metadata("tbaa", module.add_metadata([node, node, INT64(0)]))
    return access


def template(key: object, rule: Rule) -> Any:
    """A numba call template whose typing and code both come from one rule."""

    class Template(AbstractTemplate):
        prefer_literal = True
        metadata: ClassVar = {"target": "cpu"}  # so it is tried before numba's many generic ones

        def generic(self, kinds: tuple[Kind, ...], keywords: dict[str, Kind]) -> Any:
            receiver = getattr(self, "this", None)
            found = None if keywords else rule(*([receiver] if receiver else []), *kinds)
            return found and signature(found[0], *kinds, recvr=receiver)

    Template.key = key
    return Template


def lowering(rule: Rule) -> Callable[..., Value]:
    def lower(context: Context, builder: Builder, call: Any, values: list[Value]) -> Value:
        found = rule(*call.args)
        assert found is not None
        result = found[1](context, builder, *values)
        return context.get_dummy_value() if found[0] == types.none else result

    return lower


def define(function: object, rule: Rule, first: Any = types.Any) -> None:
    """Give a function or operator a meaning in kernels, for a first argument of the given class."""

    def guarded(*kinds: Kind) -> tuple[Kind, Emit] | None:
        return rule(*kinds) if first is types.Any or isinstance(kinds[0], first) else None

    infer_global(function, types.Function(template(function, guarded)))
    rest = types.VarArg(types.Any)
    lower_builtin(function, *([rest] if first is types.Any else [first, rest]))(lowering(guarded))

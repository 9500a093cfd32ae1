"""What an expression stands for while a kernel is compiled.

That is a `Value`, a Python constant, or a tuple of those. Tuples exist only here: machine code sees their leaves.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeAlias, get_args, get_origin

import numpy as np
from llvmlite import ir

from edgetrack.native.buffers import buffer_kind

Builder: TypeAlias = Any
Code: TypeAlias = Any  # an LLVM value
Operand: TypeAlias = Any
Kind: TypeAlias = Any  # `Numbers`, `Items`, a struct's class, or a tuple of kinds

INT32, INT64, ADDRESS = ir.IntType(32), ir.IntType(64), ir.PointerType()


@dataclass(frozen=True)
class Numbers:
    """One number, or a vector of them."""

    dtype: np.dtype[Any]
    lanes: int = 0

    @cached_property
    def type(self) -> ir.Type:
        floats = {4: ir.FloatType(), 8: ir.DoubleType()}
        size = self.dtype.itemsize
        lane = floats[size] if self.is_float else ir.IntType(1 if self.dtype == bool else 8 * size)
        return ir.VectorType(lane, self.lanes) if self.lanes else lane

    @property
    def is_float(self) -> bool:
        return self.dtype.kind == "f"

    @property
    def is_signed(self) -> bool:
        return self.dtype.kind == "i"


BOOL, INT, FLOAT = WIDENING = [Numbers(np.dtype(name)) for name in ("bool", "int64", "float64")]
SCALARS = {bool: BOOL, int: INT, float: FLOAT}


@dataclass(frozen=True)
class Items:
    """The address of a buffer's numbers, or of a list's structs."""

    element: Kind
    dimensions: int


@dataclass(eq=False, slots=True)
class Value:
    kind: Kind
    code: Code


class Sequence(NamedTuple):
    """A buffer, or a list of structs."""

    data: Operand
    length: Operand
    width: Operand  # of a row


def kind_named(annotation: Any) -> Kind:
    if buffer := buffer_kind(annotation):
        return Sequence(Items(Numbers(np.dtype(buffer.dtype)), buffer.dimensions), INT, INT)
    if get_origin(annotation) is list:
        return Sequence(Items(get_args(annotation)[0], 1), INT, INT)
    return SCALARS.get(annotation, annotation)


def type_of(kind: Kind) -> ir.Type:
    return kind.type if isinstance(kind, Numbers) else ADDRESS


def each(function: Callable[..., Any], *trees: Any) -> Any:
    """Apply a function leaf by leaf to tuples of one shape."""
    if not isinstance(trees[0], tuple):
        return function(*trees)
    items = [each(function, *parts) for parts in zip(*trees, strict=True)]
    return getattr(trees[0], "_make", tuple)(items)


def leaves(tree: Any) -> list[Any]:
    return [leaf for item in tree for leaf in leaves(item)] if isinstance(tree, tuple) else [tree]


def as_value(operand: Operand) -> Value:
    if isinstance(operand, Value):
        return operand
    if type(operand) not in SCALARS:
        raise TypeError(f"a {type(operand).__name__} is not a number")
    kind = SCALARS[type(operand)]
    return Value(kind, kind.type(operand))


def kind_of(operand: Operand) -> Kind:
    return each(lambda leaf: as_value(leaf).kind, operand)


def _wider(first: Kind, second: Kind) -> Kind:
    if first == second:
        return first
    if first in WIDENING and second in WIDENING:
        return max(first, second, key=WIDENING.index)
    raise TypeError(f"{first} and {second} do not go together")


def common_kind(*operands: Operand) -> Kind:
    return each(lambda *kinds: reduce(_wider, kinds), *map(kind_of, operands))


def pattern(lanes: Any) -> Code:
    return ir.VectorType(INT32, len(lanes))(list(lanes))


def converted(builder: Builder, operand: Operand, dtype: Any) -> Value:
    """Narrowing keeps the low bits, and floats are cut towards zero."""
    value = as_value(operand)
    old, new = value.kind, Numbers(np.dtype(dtype), value.kind.lanes)
    if new.type == old.type:
        return Value(new, value.code)
    if new.dtype == bool:
        compare = builder.fcmp_unordered if old.is_float else builder.icmp_signed
        return Value(new, compare("!=", value.code, old.type(None)))
    grows = old.dtype == bool or new.dtype.itemsize > old.dtype.itemsize
    if old.is_float:
        instruction = "fptosi" if not new.is_float else "fpext" if grows else "fptrunc"
    elif new.is_float:
        instruction = "sitofp" if old.is_signed else "uitofp"
    else:
        instruction = "trunc" if not grows else "sext" if old.is_signed else "zext"
    return Value(new, getattr(builder, instruction)(value.code, new.type))


def widened(builder: Builder, value: Value) -> Value:
    """An element or a lane, as kernels read it."""
    if not isinstance(value.kind, Numbers):
        return value
    return converted(builder, value, float if value.kind.is_float else int)


def as_kind(builder: Builder, operand: Operand, kind: Kind) -> Operand:
    """As a variable of this kind holds it. A number fills every lane of a vector, but no float becomes an integer."""

    def fit(leaf: Operand, wanted: Kind) -> Value:
        value = as_value(leaf)
        if value.kind == wanted or (isinstance(value.kind, type) and issubclass(value.kind, wanted)):
            return value
        if value.kind not in WIDENING or (value.kind.is_float and wanted.dtype.kind in "iu"):
            raise TypeError(f"{value.kind} is given for {wanted}")
        code = converted(builder, value, wanted.dtype).code
        if wanted.lanes:
            first = builder.insert_element(wanted.type(ir.Undefined), code, INT32(0))
            code = builder.shuffle_vector(first, first, pattern([0] * wanted.lanes))
        return Value(wanted, code)

    return each(fit, operand, kind)


def chosen(builder: Builder, condition: Value, first: Operand, second: Operand) -> Operand:
    """The first where the condition holds, without a branch."""
    kind = common_kind(first, second)
    return each(
        lambda one, other: Value(one.kind, builder.select(condition.code, one.code, other.code)),
        as_kind(builder, first, kind),
        as_kind(builder, second, kind),
    )


def external_call(builder: Builder, name: str, result: ir.Type, *codes: Code) -> Code:
    """Of one of LLVM's intrinsics, or of the C library."""
    declared = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(result, [code.type for code in codes]), name
    )
    return builder.call(declared, codes)


def intrinsic(builder: Builder, name: str, value: Value, result: Numbers | None = None) -> Value:
    kind, result = value.kind, result or value.kind
    suffix = f"v{kind.lanes}{kind.type.element.intrinsic_name}" if kind.lanes else kind.type.intrinsic_name
    return Value(result, external_call(builder, f"llvm.{name}.{suffix}", result.type, value.code))

"""What operators and Python's own functions compile to, for numbers and vectors alike."""

import ast
import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from edgetrack.native.compiler.values import (
    BOOL,
    FLOAT,
    INT,
    Builder,
    Numbers,
    Operand,
    Sequence,
    Value,
    as_kind,
    as_value,
    chosen,
    common_kind,
    converted,
    intrinsic,
    leaves,
)

# Python's function for constants, and LLVM's instruction for signed, unsigned and float numbers.
OPERATORS: dict[type[ast.operator], tuple[Callable[..., Any], str, str, str]] = {
    ast.Add: (operator.add, "add", "add", "fadd"),
    ast.Sub: (operator.sub, "sub", "sub", "fsub"),
    ast.Mult: (operator.mul, "mul", "mul", "fmul"),
    ast.Div: (operator.truediv, "", "", "fdiv"),
    ast.FloorDiv: (operator.floordiv, "", "", ""),
    ast.Mod: (operator.mod, "", "", ""),
    ast.Pow: (operator.pow, "", "", ""),
    ast.BitAnd: (operator.and_, "and_", "and_", ""),
    ast.BitOr: (operator.or_, "or_", "or_", ""),
    ast.BitXor: (operator.xor, "xor", "xor", ""),
    ast.LShift: (operator.lshift, "shl", "shl", ""),
    ast.RShift: (operator.rshift, "ashr", "lshr", ""),
}
RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


def alike(builder: Builder, first: Operand, second: Operand, least: Numbers = BOOL) -> tuple[Value, Value]:
    """Beside a vector, a number fills every lane. Two numbers take the wider kind."""
    first, second = as_value(first), as_value(second)
    vectors = [value.kind for value in (first, second) if value.kind.lanes]
    kind = vectors[0] if vectors else common_kind(first, second, Value(least, None))
    return as_kind(builder, first, kind), as_kind(builder, second, kind)


def operate(builder: Builder, name: type[ast.operator], first: Operand, second: Operand) -> Operand:
    on_constants, signed, unsigned, floating = OPERATORS[name]
    if not isinstance(first, Value) and not isinstance(second, Value):
        return on_constants(first, second)
    if name is ast.Pow and second == 2:
        return operate(builder, ast.Mult, first, first)
    if name in (ast.FloorDiv, ast.Mod):
        return _divided(builder, first, second)[name is ast.Mod]
    least = FLOAT if name is ast.Div else BOOL if name in (ast.BitAnd, ast.BitOr, ast.BitXor) else INT
    first, second = alike(builder, first, second, least)
    kind = first.kind
    if not (instruction := floating if kind.is_float else signed if kind.is_signed else unsigned):
        raise TypeError(f"{kind} has no {name.__name__}")
    flags = ["nsw"] if kind == INT and name in (ast.Add, ast.Sub, ast.Mult) else []  # overflow is undefined
    return Value(kind, getattr(builder, instruction)(first.code, second.code, flags=flags))


def _divided(builder: Builder, dividend: Operand, divisor: Operand) -> tuple[Value, Value]:
    """The quotient and the remainder, rounded down as in Python. A divisor of zero gives zeros."""
    whole, by = (as_kind(builder, operand, INT).code for operand in (dividend, divisor))
    zero, one = INT.type(0), INT.type(1)
    if isinstance(divisor, int) and divisor > 0 and divisor.bit_count() == 1:
        quotient = builder.ashr(whole, INT.type(divisor.bit_length() - 1))
        return Value(INT, quotient), Value(INT, builder.and_(whole, INT.type(divisor - 1)))
    is_zero = builder.icmp_signed("==", by, zero)
    whole, by = builder.select(is_zero, zero, whole), builder.select(is_zero, one, by)
    quotient, rest = builder.sdiv(whole, by), builder.srem(whole, by)
    is_short = builder.and_(
        builder.icmp_signed("!=", rest, zero), builder.icmp_signed("<", builder.xor(rest, by), zero)
    )
    quotient = builder.sub(quotient, builder.zext(is_short, INT.type))
    return Value(INT, quotient), Value(INT, builder.add(rest, builder.select(is_short, by, zero)))


def compared(builder: Builder, relation: str, first: Operand, second: Operand) -> Value:
    first, second = alike(builder, first, second)
    if first.kind.is_float:
        compare = builder.fcmp_unordered if relation == "!=" else builder.fcmp_ordered
    else:
        compare = builder.icmp_signed if first.kind.is_signed else builder.icmp_unsigned
    return Value(Numbers(BOOL.dtype, first.kind.lanes), compare(relation, first.code, second.code))


def negated(builder: Builder, operand: Operand) -> Operand:
    if not isinstance(operand, Value):
        return -operand
    if operand.kind.is_float:
        return Value(operand.kind, builder.fneg(operand.code))
    return operate(builder, ast.Sub, 0, operand)


def _absolute(builder: Builder, operand: Operand) -> Operand:
    value = as_value(operand)
    if value.kind.is_float:
        return intrinsic(builder, "fabs", value)
    return chosen(builder, compared(builder, "<", value, 0), negated(builder, value), value)


def extreme(relation: str, builder: Builder, *operands: Operand) -> Operand:
    best, *others = leaves(operands)
    for other in others:
        best, rival = alike(builder, best, other)
        best = chosen(builder, compared(builder, relation, rival, best), rival, best)
    return best


FUNCTIONS: dict[Any, Callable[..., Operand]] = {
    abs: _absolute,
    min: partial(extreme, "<"),
    max: partial(extreme, ">"),
    int: partial(converted, dtype=int),
    float: partial(converted, dtype=float),
    bool: partial(converted, dtype=bool),
    len: lambda builder, items: items.length if isinstance(items, Sequence) else len(items),
    math.sqrt: lambda builder, number: intrinsic(builder, "sqrt", as_kind(builder, number, FLOAT)),
}

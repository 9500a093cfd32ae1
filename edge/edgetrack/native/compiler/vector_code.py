"""What the operations declared in `native/vectors.py` compile to."""

import ast
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir

from edgetrack.native import vectors
from edgetrack.native.compiler.arithmetic import alike, extreme, operate
from edgetrack.native.compiler.memory import read, write
from edgetrack.native.compiler.values import (
    INT,
    INT32,
    INT64,
    Builder,
    Numbers,
    Operand,
    Sequence,
    Value,
    as_kind,
    chosen,
    converted,
    external_call,
    intrinsic,
    pattern,
    widened,
)


def _load(builder: Builder, buffer: Sequence, index: Operand, lanes: int) -> Value:
    return read(builder, buffer, index, Numbers(buffer.data.kind.element.dtype, int(lanes)))


def _splat(builder: Builder, number: Operand, dtype: Any, lanes: int) -> Operand:
    return as_kind(builder, number, Numbers(np.dtype(dtype), int(lanes)))


def _reinterpret(builder: Builder, vector: Value, dtype: Any) -> Value:
    kind = Numbers(
        np.dtype(dtype), vector.kind.lanes * vector.kind.dtype.itemsize // np.dtype(dtype).itemsize
    )
    return Value(kind, builder.bitcast(vector.code, kind.type))


def _shuffle(builder: Builder, first: Value, second: Value, lanes: Any) -> Value:
    kind = Numbers(first.kind.dtype, len(lanes))
    return Value(kind, builder.shuffle_vector(first.code, second.code, pattern(lanes)))


def _pair_products(builder: Builder, first: Value, second: Value) -> Operand:
    if first.kind.dtype != np.int16 or second.kind != first.kind:
        raise TypeError("pair_products takes two like vectors of int16")
    products = operate(builder, ast.Mult, *(converted(builder, one, np.int32) for one in (first, second)))
    halves = (_shuffle(builder, products, products, range(start, first.kind.lanes, 2)) for start in (0, 1))
    return operate(builder, ast.Add, *halves)


def _total(builder: Builder, vector: Value) -> Value:
    if vector.kind.is_float:
        raise TypeError("floats have no total, since the order of adding would be the compiler's choice")
    wide = converted(builder, vector, np.int64 if vector.kind.dtype.itemsize == 8 else np.int32)
    return widened(builder, intrinsic(builder, "vector.reduce.add", wide, Numbers(wide.kind.dtype)))


def _clock_ns(builder: Builder) -> Value:
    with builder.goto_block(builder.function.entry_basic_block):
        timespec = builder.alloca(ir.ArrayType(INT64, 2))
    external_call(builder, "clock_gettime", INT32, INT32(time.CLOCK_MONOTONIC), timespec)
    seconds, nanoseconds = (builder.extract_value(builder.load(timespec), at) for at in range(2))
    return Value(INT, builder.add(builder.mul(seconds, INT64(10**9)), nanoseconds))


FUNCTIONS: dict[Any, Callable[..., Operand]] = {
    vectors.load: _load,
    vectors.store: write,
    vectors.splat: _splat,
    vectors.convert: converted,
    vectors.reinterpret: _reinterpret,
    vectors.shuffle: _shuffle,
    vectors.where: lambda builder, mask, *choices: chosen(builder, mask, *alike(builder, *choices)),
    vectors.minimum: partial(extreme, "<"),
    vectors.maximum: partial(extreme, ">"),
    vectors.count_bits: lambda builder, vector: intrinsic(builder, "ctpop", vector),
    vectors.pair_products: _pair_products,
    vectors.total: _total,
    vectors.clock_ns: _clock_ns,
}

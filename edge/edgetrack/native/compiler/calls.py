"""A module's functions: kernels, once for each set of argument kinds, and entries under the C calling convention."""

from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir

from edgetrack.native.compiler.memory import tagged
from edgetrack.native.compiler.statements import Body
from edgetrack.native.compiler.values import (
    ADDRESS,
    BOOL,
    INT,
    INT64,
    SCALARS,
    Builder,
    Code,
    Kind,
    Operand,
    Value,
    as_kind,
    as_value,
    each,
    kind_named,
    kind_of,
    leaves,
    type_of,
)
from edgetrack.native.functions import KERNELS, Entry


def _operands(kinds: Kind, codes: Iterable[Code]) -> Operand:
    remaining = iter(codes)
    return each(lambda kind: Value(kind, next(remaining)), kinds)


def _codes(operands: Operand) -> list[Code]:
    return [as_value(leaf).code for leaf in leaves(operands)]


def _c_kinds(entry: Entry) -> tuple[Kind, Kind, ir.FunctionType]:
    """Of its parameters and its result, where a bool is 64 bits wide, and its signature."""
    parameters = tuple(INT if named is bool else kind_named(named) for named in entry.parameters.values())
    result = INT if entry.result is bool else SCALARS.get(entry.result)
    types = map(type_of, leaves(parameters))
    return parameters, result, ir.FunctionType(result.type if result else ir.VoidType(), types)


class Library:
    def __init__(self) -> None:
        self.module = ir.Module()
        self._compiled: dict[tuple[Any, Kind], tuple[ir.Function, Kind]] = {}

    def export(self, entry: Entry) -> None:
        parameters, result, signature = _c_kinds(entry)
        function = ir.Function(self.module, signature, entry.symbol)
        builder = ir.IRBuilder(function.append_basic_block())
        returned = self._direct_call(builder, entry.function, _operands(parameters, function.args))
        builder.ret(as_kind(builder, returned, result).code) if result else builder.ret_void()

    def call(self, builder: Builder, function: Any, *arguments: Operand) -> Operand:
        if isinstance(function, Entry):
            if function.owner:
                return _table_call(builder, function, arguments)
            function = function.function
        elif function not in KERNELS:
            name = getattr(function, "__name__", function)
            raise TypeError(f"kernels may not call {name}: it may allocate, or differ between machines")
        return self._direct_call(builder, function, arguments)

    def _direct_call(self, builder: Builder, function: Callable[..., Any], given: Operand) -> Operand:
        """Numbers take their annotated kinds, so that a kernel is compiled once; the rest stay as given."""
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        kinds = tuple(
            SCALARS.get(function.__annotations__.get(name, ...)) or kind_of(argument)
            for name, argument in zip(names, given, strict=True)
        )
        if (function, kinds) not in self._compiled:
            self._compiled[function, kinds] = self._compile(function, kinds)
        callee, result = self._compiled[function, kinds]
        returned = builder.call(callee, _codes(as_kind(builder, given, kinds)))
        parts = (builder.extract_value(returned, at) for at in range(len(leaves(result))))
        return result and _operands(result, parts)

    def _compile(self, function: Callable[..., Any], kinds: Kind) -> tuple[ir.Function, Kind]:
        """It returns a record of its result's leaves, whose kinds are known only at the end."""
        signature = ir.FunctionType(ir.VoidType(), map(type_of, leaves(kinds)))
        compiled = ir.Function(
            self.module, signature, self.module.get_unique_name(f"{function.__qualname__}:")
        )
        if any(getattr(kind, "lanes", 0) for kind in leaves(kinds)):
            compiled.attributes.add("alwaysinline")
        builder = ir.IRBuilder(compiled.append_basic_block())
        result = Body(function, builder, _operands(kinds, compiled.args), self.call).compile()
        if annotated := SCALARS.get(function.__annotations__["return"]):
            result = as_kind(builder, result, annotated)
        codes = [] if result is None else _codes(result)
        signature.return_type = compiled.return_value.type = ir.LiteralStructType(
            [code.type for code in codes]
        )
        record = signature.return_type(ir.Undefined)
        for at, code in enumerate(codes):
            record = builder.insert_value(record, code, at)
        builder.ret(record)
        return compiled, None if result is None else kind_of(result)


def _table_call(builder: Builder, entry: Entry, arguments: Operand) -> Operand:
    """Call an entry method through the table of the object's own class."""
    parameters, result, signature = _c_kinds(entry)
    struct, position = arguments[0], arguments[0].kind.entry_names.index(entry.function.__name__)
    table = tagged(builder, builder.load(struct.code, typ=ADDRESS), "table")
    place = builder.gep(table, [INT64(position)], source_etype=ADDRESS)
    function = tagged(builder, builder.load(place, typ=signature.as_pointer()), "table")
    returned = builder.call(function, _codes(as_kind(builder, arguments, parameters)))
    return result and as_kind(builder, Value(result, returned), BOOL if entry.result is bool else result)

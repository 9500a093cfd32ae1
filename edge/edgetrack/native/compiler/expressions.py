"""What the expressions of a kernel compile to."""

import ast
import builtins
from collections.abc import Callable
from functools import partial
from typing import Any

from edgetrack.native.compiler import arithmetic, memory, vector_code
from edgetrack.native.compiler.arithmetic import RELATIONS, compared, negated, operate
from edgetrack.native.compiler.flow import Flow
from edgetrack.native.compiler.values import Operand, Sequence, Value, converted

FUNCTIONS = arithmetic.FUNCTIONS | vector_code.FUNCTIONS
RESULT = "the result"  # a variable that no kernel can name


class Expressions:
    """`call` takes a builder, a kernel or an entry, and its arguments."""

    def __init__(self, function: Callable[..., Any], flow: Flow, call: Callable[..., Operand]) -> None:
        self._function, self._call_kernel = function, call
        self._flow, self._builder = flow, flow.builder

    def value(self, node: ast.expr | None) -> Operand:
        match node:
            case None:
                return None
            case ast.Constant(constant):
                return constant
            case ast.Tuple(items):
                return tuple(map(self.value, items))
            case ast.Slice(lower, upper, step):
                return slice(self.value(lower), self.value(upper), self.value(step))
            case ast.Subscript(items, key):
                return memory.item(self._builder, self.value(items), self.value(key))
            case ast.BinOp(left, operator, right):
                return operate(self._builder, type(operator), self.value(left), self.value(right))
        if method := getattr(self, f"_{type(node).__name__.lower()}", None):
            return method(node)
        raise TypeError(f"kernels have no {type(node).__name__}")

    def _name(self, node: ast.Name) -> Operand:
        if node.id in self._function.__code__.co_varnames:
            if node.id not in self._flow.names:
                raise TypeError(f"{node.id} is not set, or not of one kind, on every path to here")
            return self._flow.names[node.id]
        known = self._function.__globals__
        return known[node.id] if node.id in known else getattr(builtins, node.id)

    def _attribute(self, node: ast.Attribute) -> Operand:
        owner = self.value(node.value)
        if isinstance(owner, Sequence) and node.attr == "shape":
            return (owner.length, owner.width)[: owner.data.kind.dimensions]
        if not isinstance(owner, Value):
            return getattr(owner, node.attr)
        if field := owner.kind.fields.get(node.attr):
            return memory.get_field(self._builder, owner, field)
        return partial(self._call_kernel, self._builder, getattr(owner.kind, node.attr), owner)

    def _call(self, node: ast.Call) -> Operand:
        if node.keywords:
            raise TypeError("arguments are positional")
        function, arguments = self.value(node.func), map(self.value, node.args)
        if function in FUNCTIONS:
            return FUNCTIONS[function](self._builder, *arguments)
        if isinstance(function, partial) or hasattr(function, "_make"):  # a method, or a named tuple
            return function(*arguments)
        return self._call_kernel(self._builder, function, *arguments)

    def _unaryop(self, node: ast.UnaryOp) -> Operand:
        operand = self.value(node.operand)
        if isinstance(node.op, ast.Not):
            return operate(self._builder, ast.BitXor, converted(self._builder, operand, bool), True)
        if isinstance(node.op, ast.Invert):
            return operate(self._builder, ast.BitXor, operand, -1)
        return negated(self._builder, operand) if isinstance(node.op, ast.USub) else operand

    def _ifexp(self, node: ast.IfExp) -> Operand:
        return self._either(
            self.value(node.test), partial(self.value, node.body), partial(self.value, node.orelse)
        )

    def _boolop(self, node: ast.BoolOp) -> Operand:
        first, *others = node.values
        left = self.value(first)
        rest = partial(self.value, ast.BoolOp(node.op, others) if len(others) > 1 else others[0])
        choices = (rest, lambda: left) if isinstance(node.op, ast.And) else (lambda: left, rest)
        return self._either(left, *choices)

    def _compare(self, node: ast.Compare) -> Operand:
        def chain(left: Operand, link: int) -> Operand:
            right = self.value(node.comparators[link])
            holds = compared(self._builder, RELATIONS[type(node.ops[link])], left, right)
            is_last = link + 1 == len(node.ops)
            return holds if is_last else self._either(holds, lambda: chain(right, link + 1), lambda: False)

        return chain(self.value(node.left), 0)

    def _either(
        self, condition: Operand, first: Callable[[], Operand], second: Callable[[], Operand]
    ) -> Operand:
        """Only the one that is chosen is evaluated."""
        flow = self._flow
        otherwise = flow.fork(condition)
        flow.names[RESULT] = first()
        paths = flow.leave()
        flow.enter(otherwise)
        flow.names[RESULT] = second()
        flow.join(paths + flow.leave())
        return flow.names.pop(RESULT)

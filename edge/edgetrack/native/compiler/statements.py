"""What the statements of a kernel compile to."""

import ast
from collections.abc import Callable
from functools import cache
from pathlib import Path as File
from typing import Any

from edgetrack.native.compiler import memory
from edgetrack.native.compiler.arithmetic import FUNCTIONS, compared, operate
from edgetrack.native.compiler.expressions import RESULT, Expressions
from edgetrack.native.compiler.flow import Flow, Path
from edgetrack.native.compiler.values import Builder, Operand, Sequence


@cache
def _definitions(file: str) -> dict[int, ast.FunctionDef]:
    """By the line of their decorators."""
    outer = ast.parse(File(file).read_bytes()).body
    nodes = outer + [node for parent in outer if isinstance(parent, ast.ClassDef) for node in parent.body]
    functions = (node for node in nodes if isinstance(node, ast.FunctionDef))
    return {node.decorator_list[0].lineno: node for node in functions if node.decorator_list}


def _assigned(*nodes: ast.AST) -> list[str]:
    names = (name for node in nodes for name in ast.walk(node) if isinstance(name, ast.Name))
    return sorted({name.id for name in names if isinstance(name.ctx, ast.Store)})


class Body:
    """Of one kernel, for arguments of certain kinds."""

    def __init__(
        self, function: Callable[..., Any], builder: Builder, arguments: Operand, call: Callable[..., Operand]
    ) -> None:
        self._function, self._code, self._builder = function, function.__code__, builder
        parameters = self._code.co_varnames[: self._code.co_argcount]
        self._flow = Flow(builder, dict(zip(parameters, arguments, strict=True)))
        self._value = Expressions(function, self._flow, call).value
        self._returns: list[Path] = []

    def compile(self) -> Operand:
        """Return its result, and leave the builder at its only exit."""
        self._run(_definitions(self._code.co_filename)[self._code.co_firstlineno].body)
        self._flow.join(self._returns + self._flow.leave())
        return self._flow.names.get(RESULT)

    def _run(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            try:
                self._statement(statement)
            except Exception as error:  # an exit passes the callers, which would bury the cause
                place = f"{self._function.__qualname__} does not compile, at line {statement.lineno}"
                raise SystemExit(f"the kernel {place}: {error}") from None

    def _statement(self, statement: ast.stmt) -> None:
        flow = self._flow
        match statement:
            case ast.Expr(expression):
                self._value(expression)
            case ast.Assign(targets, expression):
                self._assign(self._value(expression), *targets)
            case ast.AnnAssign(target, _, expression):
                self._assign(self._value(expression), target)
            case ast.AugAssign(target, operator, expression):  # so a target has no side effects
                self._assign(self._value(ast.BinOp(target, operator, expression)), target)
            case ast.Return(expression):
                flow.names[RESULT] = self._value(expression)
                self._returns += flow.leave()
            case ast.Break() | ast.Continue():
                loop = flow.loops[-1]
                (loop.exits if isinstance(statement, ast.Break) else loop.repeats).extend(flow.leave())
            case ast.If():
                self._if(statement)
            case ast.While(test, body, []):
                flow.loop(_assigned(*body), lambda: self._value(test), lambda: self._run(body))
            case ast.For(orelse=[]):
                self._for(statement)
            case _:
                raise TypeError(f"kernels have no such {type(statement).__name__}")

    def _assign(self, operand: Operand, *targets: ast.expr) -> None:
        for target in targets:
            match target:
                case ast.Name(name):
                    self._flow.names[name] = operand
                case ast.Attribute(owner, name):
                    struct = self._value(owner)
                    memory.set_field(self._builder, struct, struct.kind.fields[name], operand)
                case ast.Subscript(_, ast.Slice()):
                    self._fill(self._value(target), operand)
                case ast.Subscript(items, key):
                    memory.set_item(self._builder, self._value(items), self._value(key), operand)
                case ast.Tuple(parts):
                    for part, item in zip(parts, operand, strict=True):
                        self._assign(item, part)
                case _:
                    raise TypeError(f"kernels cannot assign to a {type(target).__name__}")

    def _fill(self, part: Sequence, source: Operand) -> None:
        def put(index: Operand) -> None:
            number = memory.item(self._builder, source, index) if isinstance(source, Sequence) else source
            memory.set_item(self._builder, part, index, number)

        self._count([], put, part.length)

    def _if(self, statement: ast.If) -> None:
        otherwise = self._flow.fork(self._value(statement.test))
        self._run(statement.body)
        paths = self._flow.leave()
        self._flow.enter(otherwise)
        self._run(statement.orelse)
        self._flow.join(paths + self._flow.leave())

    def _for(self, statement: ast.For) -> None:
        source, items = statement.iter, None
        if isinstance(source, ast.Call) and ast.unparse(source.func) == "range":
            bounds = list(map(self._value, source.args))
        else:
            items = self._value(source)
            bounds = [FUNCTIONS[len](self._builder, items)]

        def turn(index: Operand) -> None:
            self._assign(
                index if items is None else memory.item(self._builder, items, index), statement.target
            )
            self._run(statement.body)

        for name in _assigned(statement.target):
            self._flow.names.pop(name, None)
        self._count(_assigned(*statement.body), turn, *bounds)

    def _count(self, assigned: list[str], turn: Callable[[Operand], None], *bounds: Operand) -> None:
        """Bounds are as for `range`, with a constant step."""
        flow, counter = self._flow, f"counter {len(self._flow.loops)}"
        flow.names[counter], stop, step = (0, *bounds, 1) if len(bounds) == 1 else (*bounds, 1)[:3]

        def body() -> None:
            index = flow.names[counter]
            flow.names[counter] = operate(self._builder, ast.Add, index, step)
            turn(index)

        relation = "<" if step > 0 else ">"
        flow.loop(
            [counter, *assigned], lambda: compared(self._builder, relation, flow.names[counter], stop), body
        )
        flow.names.pop(counter)

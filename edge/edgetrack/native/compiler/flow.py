"""Branches and loops. Variables are plain values, which are merged where paths meet."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from edgetrack.native.compiler.values import (
    Builder,
    Code,
    Operand,
    Value,
    as_kind,
    common_kind,
    converted,
    each,
    kind_of,
    leaves,
    type_of,
)

Names: TypeAlias = dict[str, Operand]


class Path(NamedTuple):
    """A block that does not yet say where it goes on, and the variables at its end."""

    block: Code
    names: Names


class Loop(NamedTuple):
    repeats: list[Path]
    exits: list[Path]


class Flow:
    def __init__(self, builder: Builder, names: Names) -> None:
        self.builder, self.names = builder, names
        self.is_reached = True
        self.loops: list[Loop] = []

    def leave(self) -> list[Path]:
        """The present path, if there is one. Nothing is reached until the next `enter` or `join`."""
        paths = [Path(self.builder.block, self.names)] if self.is_reached else []
        self.is_reached = False
        return paths

    def enter(self, path: Path) -> None:
        self.builder.position_at_end(path.block)
        self.names, self.is_reached = path.names, True

    def fork(self, condition: Operand) -> Path:
        """Go on where it holds, and return the path where it does not."""
        holds, fails = self.builder.append_basic_block(), self.builder.append_basic_block()
        self.builder.cbranch(converted(self.builder, condition, bool).code, holds, fails)
        self.builder.position_at_end(holds)
        return Path(fails, dict(self.names))

    def join(self, paths: list[Path]) -> None:
        """A variable that some path lacks, or has of an unlike kind, is gone afterwards."""
        if len(paths) < 2:
            for path in paths:
                self.enter(path)
            return
        joined, changed = Path(self.builder.append_basic_block(), {}), {}
        for name, first in paths[0].names.items():
            if all(path.names.get(name) is first for path in paths):
                joined.names[name] = first
            else:
                with suppress(KeyError, TypeError, ValueError):
                    changed[name] = common_kind(*(path.names[name] for path in paths))
        self._open(joined, changed)
        self._arrive(paths, joined, changed)
        self.enter(joined)

    def loop(self, assigned: Iterable[str], test: Callable[[], Operand], body: Callable[[], None]) -> None:
        """Variables keep the kind that they had before it."""
        changed = {name: kind_of(self.names[name]) for name in assigned if name in self.names}
        head, loop = Path(self.builder.append_basic_block(), dict(self.names)), Loop(self.leave(), [])
        self._open(head, changed)
        self.enter(Path(head.block, dict(head.names)))
        if (condition := test()) is not True:
            loop.exits.append(self.fork(condition))
        self.loops.append(loop)
        body()
        self.loops.pop()
        loop.repeats.extend(self.leave())
        for name, kind in changed.items():
            if common_kind(*(path.names[name] for path in loop.repeats)) != kind:
                raise TypeError(f"{name} changes its kind in a loop")
        self._arrive(loop.repeats, head, changed)
        self.join(loop.exits)

    def _open(self, meeting: Path, changed: Names) -> None:
        self.builder.position_at_end(meeting.block)
        for name, kind in changed.items():
            meeting.names[name] = each(lambda leaf: Value(leaf, self.builder.phi(type_of(leaf))), kind)

    def _arrive(self, paths: list[Path], meeting: Path, changed: Names) -> None:
        for path in paths:
            self.builder.position_at_end(path.block)
            for name, kind in changed.items():
                brought = leaves(as_kind(self.builder, path.names[name], kind))
                for merged, value in zip(leaves(meeting.names[name]), brought, strict=True):
                    merged.code.add_incoming(value.code, path.block)
            self.builder.branch(meeting.block)

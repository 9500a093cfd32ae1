"""The two marks of compiled code: `kernel` and `entry`."""

import ctypes
from collections.abc import Callable
from functools import cached_property, update_wrapper
from operator import attrgetter
from types import MethodType
from typing import Any, TypeVar, cast

from edgetrack.native import library
from edgetrack.native.buffers import buffer_kind

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

KERNELS: list[Callable[..., Any]] = []
ENTRIES: list["Entry"] = []

_C_SCALARS: dict[type, Any] = {int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double}
_C_BUFFER = (ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)


class _CStruct:
    """Several times quicker than `c_void_p`, which first tries every other kind of argument."""

    from_param = attrgetter("_pointer")


def kernel(function: FunctionT) -> FunctionT:
    """Mark a function or method that is compiled into whichever compiled code calls it.

    Called from Python, it stays plain Python.
    """
    KERNELS.append(function)
    return function


def entry(function: FunctionT) -> FunctionT:
    """Mark a function or method that always runs as machine code, from its own module's library.

    It takes numbers, buffers and structs by position, and returns a number or nothing. Compiled code calls an
    entry method through the object's table, so subclasses can override it and are compiled apart.
    """
    return cast(FunctionT, Entry(function))


class Entry:
    """A function exported from a compiled library."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function
        self.symbol = f"{function.__module__}.{function.__qualname__}".replace(".", "__")
        self.parameters = dict(function.__annotations__)
        self.result = self.parameters.pop("return")
        self.owner: type | None = None
        ENTRIES.append(self)
        library.ENTRY_MODULES[function.__module__] = None

    def __set_name__(self, owner: type, name: str) -> None:
        self.owner = owner
        self.parameters = {"self": owner, **self.parameters}

    def __get__(self, instance: object, owner: type) -> object:
        return self if instance is None else MethodType(self._call, instance)

    def __call__(self, *arguments: object) -> object:
        return self._call(*arguments)

    @cached_property
    def address(self) -> int:
        """Where the machine code is. The first use loads the library, compiling it if need be."""
        return library.load(self.function.__module__)(self.symbol)

    @cached_property
    def _call(self) -> Callable[..., object]:
        kinds = [buffer_kind(annotation) for annotation in self.parameters.values()]
        c_types: list[Any] = []
        for annotation, kind in zip(self.parameters.values(), kinds, strict=True):
            c_types += _C_BUFFER if kind else [_C_SCALARS.get(annotation, _CStruct)]
        result = ctypes.c_bool if self.result is bool else _C_SCALARS.get(self.result)
        code = ctypes.CFUNCTYPE(result, *c_types)(self.address)
        if not any(kinds):
            return code

        def call_with_buffers(*arguments: Any) -> object:
            flat: list[object] = []
            for argument, kind in zip(arguments, kinds, strict=True):
                flat += kind.describe(argument) if kind else [argument]
            return code(*flat)

        return call_with_buffers

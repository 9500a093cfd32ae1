"""Objects that Python and machine code share.

A struct is a row of 64-bit slots. Slot 0 points to its class's table of entry methods; the annotated fields
follow, those of base classes first. A field is an `int`, `float` or `bool` (zero until set), a buffer, a
struct, or a list of structs. Kernels may assign numbers; only Python assigns the rest, so what exists after
start-up is all that ever exists.
"""

import ctypes
from collections.abc import Iterator
from functools import cache
from typing import Any, ClassVar, Self, get_origin

import numpy as np
from numpy.typing import NDArray

from edgetrack.native.buffers import buffer_kind
from edgetrack.native.functions import Entry

SEQUENCE_SLOTS = 3  # address, length, row width


class Field:
    """One annotated field: where it lies, and how Python reads and writes it."""

    width = 1  # slots

    def __init__(self, name: str, annotation: Any, slot: int) -> None:
        self.name = name
        self.annotation = annotation
        self.slot = slot


class IntField(Field):
    def __get__(self, struct: "Struct", owner: type) -> int:
        return struct._ints[self.slot]

    def __set__(self, struct: "Struct", value: int) -> None:
        struct._ints[self.slot] = value


class BoolField(IntField):
    def __get__(self, struct: "Struct", owner: type) -> bool:
        return struct._ints[self.slot] != 0


class FloatField(Field):
    def __get__(self, struct: "Struct", owner: type) -> float:
        return struct._floats[self.slot]

    def __set__(self, struct: "Struct", value: float) -> None:
        struct._floats[self.slot] = value


class StructField(Field):
    """Like the two below, it has no `__get__`: Python reads the object from the instance's dictionary."""

    def __set__(self, struct: "Struct", value: "Struct") -> None:
        if not isinstance(value, self.annotation):
            raise TypeError(f"{self.name} must be a {self.annotation.__name__}")
        vars(struct)[self.name] = value
        struct._ints[self.slot] = value._slots.ctypes.data


class BufferField(Field):
    width = SEQUENCE_SLOTS

    def __set__(self, struct: "Struct", value: NDArray[Any]) -> None:
        kind = buffer_kind(self.annotation)
        assert kind is not None
        struct._slots[self.slot : self.slot + self.width] = kind.describe(value)
        vars(struct)[self.name] = value


class ListField(Field):
    width = SEQUENCE_SLOTS

    def __set__(self, struct: "Struct", value: list["Struct"]) -> None:
        addresses = np.array([item._slots.ctypes.data for item in value], np.int64)
        struct._slots[self.slot : self.slot + self.width] = addresses.ctypes.data, len(value), 1
        vars(struct).update({self.name: value, f"_{self.name}_addresses": addresses})


def _field_class(annotation: Any) -> type[Field]:
    if buffer_kind(annotation):
        return BufferField
    if get_origin(annotation) is list:
        return ListField
    if isinstance(annotation, type) and issubclass(annotation, Struct):
        return StructField
    return {int: IntField, bool: BoolField, float: FloatField}[annotation]


class Struct:
    """Base of every object that kernels use. Subclasses set their fields in an ordinary `__init__`."""

    fields: ClassVar[dict[str, Field]] = {}
    entry_names: ClassVar[tuple[str, ...]] = ()  # in the order of the table
    slot_count: ClassVar[int] = 1
    _slots: NDArray[np.int64]
    _ints: "memoryview[int]"
    _floats: "memoryview[float]"
    _pointer: ctypes.c_void_p

    def __init_subclass__(cls) -> None:
        cls.fields = dict(cls.fields)
        for name, annotation in vars(cls).get("__annotations__", {}).items():
            if get_origin(annotation) is not ClassVar:
                cls.fields[name] = _field_class(annotation)(name, annotation, cls.slot_count)
                cls.slot_count += cls.fields[name].width
                setattr(cls, name, cls.fields[name])
        own = [name for name, value in vars(cls).items() if isinstance(value, Entry)]
        cls.entry_names = tuple(dict.fromkeys([*cls.entry_names, *own]))

    def __new__(cls, *arguments: object, **keywords: object) -> Self:
        struct = super().__new__(cls)
        struct._slots = np.zeros(cls.slot_count, np.int64)
        struct._slots[0] = ctypes.addressof(_entry_table(cls))  # type: ignore[arg-type]
        struct._ints = struct._slots.data.cast("B").cast("q")
        struct._floats = struct._slots.data.cast("B").cast("d")
        struct._pointer = ctypes.c_void_p(struct._slots.ctypes.data)
        return struct

    def lasting_memory(self) -> Iterator[NDArray[Any]]:
        """Writable views of every number that outlives a frame, here and in the structs below, once each."""
        return self._lasting_memory(set())

    def _lasting_memory(self, seen: set[int]) -> Iterator[NDArray[Any]]:
        if id(self) in seen or isinstance(self, Scratch):
            return
        seen.add(id(self))
        for name, field in self.fields.items():
            if isinstance(field, IntField | FloatField):
                yield self._slots[field.slot : field.slot + 1]
            elif isinstance(field, BufferField):
                yield vars(self)[name]
            else:
                for child in vars(self)[name] if isinstance(field, ListField) else [vars(self)[name]]:
                    yield from child._lasting_memory(seen)


class Scratch(Struct):
    """A struct that carries nothing from one frame to the next, so snapshots leave it out."""


@cache
def _entry_table(struct_class: type[Struct]) -> ctypes.Array[ctypes.c_void_p]:
    addresses = [getattr(struct_class, name).address for name in struct_class.entry_names]
    return (ctypes.c_void_p * len(addresses))(*addresses)

"""Turns annotated Python into machine code once, then runs it without the compiler."""

from edgetrack.native.functions import entry, kernel
from edgetrack.native.struct import Scratch, Struct

__all__ = ["Scratch", "Struct", "entry", "kernel"]

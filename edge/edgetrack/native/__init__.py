"""Turns annotated Python into machine code once, then runs it without numba."""

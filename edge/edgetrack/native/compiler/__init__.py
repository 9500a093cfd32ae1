"""Teaches numba our structs, buffers and vectors. Only the compiler's own process imports this."""

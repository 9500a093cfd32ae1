"""Turns the syntax trees of kernels into machine code. Only the compiler's own process imports this."""

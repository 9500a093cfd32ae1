"""Compiled building blocks: window sampling, integral images, random numbers, exact maths."""

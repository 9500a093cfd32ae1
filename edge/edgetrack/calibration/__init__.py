"""Colour profiles, lens and floor calibrations: their files, and the maths that the board needs."""

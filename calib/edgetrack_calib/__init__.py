"""Colour, lens and floor calibration."""

"""Counts instructions under emulation, which is the nearest thing to a board that needs none."""

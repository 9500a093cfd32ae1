"""Recordings, from which a replay reproduces the tracks exactly."""

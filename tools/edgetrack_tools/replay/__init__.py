"""Replay: a source of steps, each a frame with its tracks, and the outputs that take them."""

"""Bounds on input. Every buffer is sized from these or from settings that they bound."""

MIN_FRAME_SIDE = 16  # pixels
MAX_FRAME_SIDE = 4096  # pixels
MIN_BOX_SIDE = 2.0  # pixels inside the picture
MAX_BOX_PICTURES = 2  # a box's side, in sides of the picture
MAX_TARGETS = 32
MAX_PARTICLES = 100_000
MAX_ROUNDS = 200
MAX_EVALUATIONS = 2_000_000  # particles times rounds

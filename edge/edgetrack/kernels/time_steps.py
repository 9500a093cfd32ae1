"""Rates and spreads are stated for the usual time between frames, and scaled to the real one."""

from edgetrack.native import kernel

USUAL_STEP = 1 / 30  # seconds


@kernel
def usual_steps(seconds: float) -> float:
    """How many usual frames' worth of learning a time step earns. One picture can teach only so much."""
    return min(seconds / USUAL_STEP, 3.0)

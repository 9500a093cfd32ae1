"""The one motion model: a velocity that is learnt and fades in real time, on any number of axes."""

import math

import numpy as np

from edgetrack.kernels.exact import clamp, share
from edgetrack.kernels.time_steps import USUAL_STEP
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import Floats, zeros

SHORTEST_STEP = 1e-6  # seconds; frames closer than this tell nothing of speed


@kernel
def diffusion(seconds: float) -> float:
    """How many times the usual spread a time step calls for: a random walk's growth, within reason."""
    return clamp(math.sqrt(seconds / USUAL_STEP), 0.7, 2.5)


class Motion(Struct):
    position: Floats  # in the owner's units
    velocity: Floats  # units a second
    response: float  # seconds in which the velocity follows a change
    persistence: float  # seconds in which it fades while nothing is measured

    def __init__(self, dimensions: int, response: float, persistence: float) -> None:
        self.position = zeros(dimensions, np.float64)
        self.velocity = zeros(dimensions, np.float64)
        self.response = response
        self.persistence = persistence

    @kernel
    def expected(self, axis: int, seconds: float) -> float:
        """Where the target should be after this time. However long the gap, the distance stays bounded."""
        position: float = self.position[axis] + self.velocity[axis] * self.persistence * share(
            seconds, self.persistence
        )
        return position

    @kernel
    def measure(self, axis: int, position: float, seconds: float) -> None:
        if seconds > SHORTEST_STEP:
            moved = (position - self.position[axis]) / seconds
            self.velocity[axis] += share(seconds, self.response) * (moved - self.velocity[axis])
        self.position[axis] = position

    @kernel
    def coast(self, axis: int, seconds: float) -> None:
        self.position[axis] = self.expected(axis, seconds)
        self.velocity[axis] *= 1.0 - share(seconds, self.persistence)

    @kernel
    def place(self, axis: int, position: float) -> None:
        """Start again from rest."""
        self.position[axis] = position
        self.velocity[axis] = 0.0

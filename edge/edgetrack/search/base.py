"""What every search offers."""

from typing import ClassVar

from edgetrack.kernels.random import Random
from edgetrack.native import Scratch, entry
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem


class Search(Scratch):
    """The step of a particle filter between prediction and resampling. Targets take turns with one search."""

    DEFAULT_ROUNDS: ClassVar[int] = 10
    rounds: int

    def __init__(self, dimensions: int, particles: int, rounds: int) -> None:
        self.rounds = rounds

    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        """Take predicted particles, not yet evaluated. Leave each with its fitness, and set the estimate."""

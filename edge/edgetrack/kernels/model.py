"""Where searches and appearances meet, so that neither knows the other."""

from edgetrack.native import Struct, entry
from edgetrack.native.buffers import Ints


class Model(Struct):
    """Scores states: points on an integer lattice of any number of dimensions."""

    @entry
    def fitness(self, state: Ints) -> float:
        """Higher is better, and a good fit lies about 1 above a bad one. The same all through a frame."""
        return 0.0

"""Where to look next? One strategy a file, ignorant of pixels."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgetrack.search.base import Search

# Imported, and so compiled, only when chosen.
SEARCHES = {
    "tabu": "edgetrack.search.tabu:Tabu",
    "plain": "edgetrack.search.plain:Plain",
    "scatter": "edgetrack.search.scatter:Scatter",
    "relink": "edgetrack.search.relink:Relink",
    "swarm": "edgetrack.search.swarm:Swarm",
    "swarm-only": "edgetrack.search.swarm_only:SwarmOnly",
    "annealed": "edgetrack.search.annealed:Annealed",
    "evolution": "edgetrack.search.evolution:Evolution",
    "kernel": "edgetrack.search.mean_shift:MeanShift",
}


def make_search(name: str, dimensions: int, particles: int, rounds: int | None = None) -> "Search":
    search_class: type[Search] = resolve_name(SEARCHES[name])
    return search_class(dimensions, particles, rounds or search_class.DEFAULT_ROUNDS)

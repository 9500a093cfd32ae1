"""Table 1 of the paper behind the profile `body`, by its own protocol, as Markdown.

PYTHONPATH=tests python tools/lab/benchmarks/body_table.py [SEARCH ...]
"""

import sys

import numpy as np

from edgetrack.engine import Engine
from edgetrack.settings.loader import load_settings
from support.paths import PROJECT
from support.walker import Studio, paper_protocol

PAPER = PROJECT / "firmware_cfg/papers/swarm-body.toml"
SIZE = (720, 576)
SEEDS = (1, 2, 3)

# Search, particles and rounds, then the paper's overlap and seconds a frame.
TABLE = (
    ("plain", 20000, 1, 0.75, 22.92),
    ("plain", 10000, 1, 0.74, 11.39),
    ("plain", 5000, 1, 0.73, 5.69),
    ("plain", 2000, 1, 0.67, 2.71),
    ("swarm-only", 1000, 10, 0.83, 12.45),
    ("swarm-only", 500, 10, 0.80, 6.20),
    ("swarm-only", 200, 10, 0.76, 2.49),
    ("swarm-only", 1000, 5, 0.81, 6.79),
    ("swarm-only", 500, 5, 0.78, 3.40),
    ("swarm-only", 200, 5, 0.76, 1.36),
    ("swarm", 1000, 10, 0.84, 12.63),
    ("swarm", 500, 10, 0.83, 6.24),
    ("swarm", 200, 10, 0.80, 2.50),
    ("swarm", 1000, 5, 0.82, 6.90),
    ("swarm", 500, 5, 0.81, 3.41),
    ("swarm", 200, 5, 0.78, 1.36),
    ("kernel", 2000, 3, 0.76, 7.26),
    ("kernel", 1000, 3, 0.74, 3.50),
    ("annealed", 2000, 10, 0.79, 22.38),
    ("annealed", 1000, 10, 0.78, 11.16),
    ("annealed", 500, 10, 0.75, 5.60),
)


def measure(studio, walk, **tracker):
    """The mean overlap, and the mean milliseconds a frame with the start included."""
    runs = []
    for seed in SEEDS:
        overrides = [(f"tracker.{key}", value) for key, value in {**tracker, "seed": seed}.items()]
        runs += paper_protocol(Engine(load_settings(PAPER, overrides).tracker), studio, walk)
    overlap, seconds = np.mean(runs, axis=0)
    return overlap, 1000 * seconds


def main(searches):
    studio = Studio(SIZE)
    walk = list(studio.hall_walk())
    print("| Search | Particles | Rounds | Overlap | The paper's | ms a frame | The paper's |")
    print("|---|---|---|---|---|---|---|")
    for search, particles, rounds, their_overlap, their_seconds in TABLE:
        if search in searches or not searches:
            overlap, ms = measure(studio, walk, search=search, particles=particles, rounds=rounds)
            figures = f"{overlap:.3f} | {their_overlap:.2f} | {ms:.1f} | {1000 * their_seconds:,.0f}"
            print(f"| `{search}` | {particles} | {rounds} | {figures} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

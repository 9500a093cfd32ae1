"""`make fit`: CMA-ES over a profile's numbers, on footage alone.

Each generation plays a fresh sample of clips, copies, starts and seeds, the same for all its candidates. That is far
cheaper than playing everything, and leaves no single run to be learnt by heart.
"""

import pickle
import random
import time
from collections.abc import Mapping, Sequence
from hashlib import blake2s
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cmaes import CMA, SepCMA

from edgetrack.files import write_atomically
from edgetrack_tools.terminal import progress_bar
from lab.clips import COPIES
from lab.measure import Job, Runner, objective, summary
from lab.suites.base import Figures
from lab.tunings import Number, Values

MOST_CORRELATED = 12  # numbers; with more, no budget of ours could learn their covariances
LATEST_START = 0.4  # of a clip; runs that all began at its first frame would meet the same few hazards
ANCHOR = 0.02  # objective lost by moving a number across its whole range, so that idle ones stay put


class Plan(NamedTuple):
    numbers: Mapping[str, Number]  # those to vary
    start: Values  # where it differs from the source
    weights: Figures
    jobs: Sequence[Job]  # a suite and a clip each
    seed: int
    batch: int  # clips of each suite in a generation
    step: float  # the first spread, as a share of each range

    def origin(self) -> list[float]:
        return [
            number.share(self.start.get(name, number.declared.value)) for name, number in self.numbers.items()
        ]

    def values(self, shares: Sequence[float]) -> Values:
        pairs = zip(self.numbers.items(), shares, strict=False)
        return {**self.start, **{name: number.at(share) for (name, number), share in pairs}}

    def key(self) -> str:
        """A stopped fit resumes only as the same plan."""
        declared = {name: number.declared for name, number in self.numbers.items()}
        return blake2s(repr((declared, *self[1:])).encode(), digest_size=8).hexdigest()


def search(plan: Plan, run: Runner, seconds: float, generations: int | None, state: Path) -> Values:
    """Go on from `state` for so long, or up to that generation. Return the best estimate."""
    optimiser = pickle.loads(state.read_bytes()) if state.exists() else _new_optimiser(plan)
    if optimiser.generation:
        print(f"resuming at generation {optimiser.generation}", flush=True)
    state.parent.mkdir(parents=True, exist_ok=True)
    started, shown = time.monotonic(), 0
    with progress_bar("fitting, in seconds", int(seconds), in_logs=True) as advance:
        while (spent := time.monotonic() - started) < seconds and optimiser.generation < (
            generations or np.inf
        ):
            for _ in range(shown, shown := int(spent)):
                advance()
            _generation(plan, optimiser, run)
            write_atomically(state, pickle.dumps(optimiser))
    print(f"stopped after generation {optimiser.generation}", flush=True)
    return plan.values(optimiser.mean.tolist())


def _new_optimiser(plan: Plan) -> CMA | SepCMA:
    origin = np.clip([*plan.origin(), 0.5][: max(len(plan.numbers), 2)], 0, 1)  # it needs two dimensions
    kind = CMA if len(origin) <= MOST_CORRELATED else SepCMA
    return kind(origin, plan.step, bounds=np.tile([0.0, 1.0], (len(origin), 1)))


def _generation(plan: Plan, optimiser: CMA | SepCMA, run: Runner) -> None:
    chance = random.Random(f"{plan.seed} {optimiser.generation}")  # so that resuming changes nothing
    optimiser.reseed_rng(chance.getrandbits(32))
    points = [optimiser.ask() for _ in range(optimiser.population_size)]
    results = run(_sample(plan, chance), [plan.values(point.tolist()) for point in points])
    origin = np.array(plan.origin())
    losses = [
        ANCHOR * float(np.sum((point[: len(origin)] - origin) ** 2))
        - objective(summary(runs), plan.weights).mean
        for point, runs in zip(points, results, strict=True)
    ]
    optimiser.tell(list(zip(points, losses, strict=True)))


def _sample(plan: Plan, chance: random.Random) -> list[Job]:
    sample = []
    for suites in dict.fromkeys(job.suites for job in plan.jobs):
        jobs = [job for job in plan.jobs if job.suites == suites]
        sample += chance.sample(jobs, min(plan.batch, len(jobs)))
    copies = (chance.choice(COPIES)._replace(late=chance.uniform(0, LATEST_START)) for _ in sample)
    return [job._replace(seeds=(chance.getrandbits(32),), copy=next(copies)) for job in sample]

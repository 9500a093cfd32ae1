"""Runs suites over clips, on several cores, and averages their figures."""

import math
import multiprocessing
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

import cv2

from edgetrack.errors import InputError
from edgetrack.tracker import Tracker
from lab.clips import AS_SHOT, Clip, Copy
from lab.suites import SUITES
from lab.suites.base import Figures, Player
from lab.tunings import Values, trying

Runs = dict[str, list[float]]  # by "suite figure": a value for each seed


class Job(NamedTuple):
    """All that is to be done with one clip, so that it is decoded once."""

    folder: Path
    suites: tuple[str, ...]
    seeds: tuple[int, ...]
    copy: Copy = AS_SHOT


class Figure(NamedTuple):
    mean: float  # over clips and seeds
    noise: float  # its standard error, were the seeds others; 0 with one seed


class Runner(Protocol):
    def __call__(self, jobs: Sequence[Job], candidates: Sequence[Values]) -> list[tuple[Runs, ...]]:
        """For each candidate, the runs of each job."""


def jobs_for(footage: Path, suites: Iterable[str], seeds: int, only: Sequence[str] = ()) -> list[Job]:
    by_folder: dict[Path, list[str]] = defaultdict(list)
    for name in suites:
        for video in sorted(footage.glob(f"{SUITES[name].folder}/*/video.mp4")):
            if not only or video.parent.name in only:
                by_folder[video.parent].append(name)
    return [Job(folder, tuple(names), tuple(range(1, seeds + 1))) for folder, names in by_folder.items()]


def require_clips(footage: Path, jobs: list[Job]) -> list[Job]:
    if not jobs:
        raise InputError(f"{footage} has no clips for this; docs/measurements.md gives the layout")
    return jobs


def _run_job(candidates: Sequence[Values], job: Job) -> list[Runs]:
    cv2.setNumThreads(1)
    clip = Clip(job.folder, job.copy)
    results = []
    for values in candidates:
        runs: Runs = defaultdict(list)
        with trying(values):
            for name in job.suites:
                for seed in job.seeds:
                    for figure, value in _run_suite(name, clip, seed).items():
                        runs[f"{name} {figure}"].append(float(value))
        results.append(dict(runs))
    return results


def _run_suite(name: str, clip: Clip, seed: int) -> Figures:
    suite = SUITES[name]
    player = Player(partial(Tracker, suite.profile, seed=seed, **suite.settings()))
    figures = suite.score(player, clip)
    return {**figures, "ms": 1000 * player.seconds / player.updates} if player.updates else figures


@contextmanager
def runner(cores: int) -> Iterator[Runner]:
    # Forked, so that the workers know the tunings that this process has imported.
    with ProcessPoolExecutor(cores, multiprocessing.get_context("fork")) as pool:

        def run(jobs: Sequence[Job], candidates: Sequence[Values]) -> list[tuple[Runs, ...]]:
            by_job = list((pool.map if cores > 1 else map)(partial(_run_job, candidates), jobs))
            return [tuple(results[place] for results in by_job) for place in range(len(candidates))]

        yield run


def summary(clips: Iterable[Runs]) -> dict[str, Figure]:
    """Each clip weighs the same. Suites keep their order."""
    by_figure: dict[str, list[list[float]]] = defaultdict(list)
    for runs in clips:
        for name, values in runs.items():
            by_figure[name].append(values)
    order = list(SUITES)
    names = sorted(by_figure, key=lambda name: (order.index(name.split()[0]), name.endswith(" ms")))
    return {name: _figure(by_figure[name]) for name in names}


def _figure(clips: list[list[float]]) -> Figure:
    variance = sum(statistics.variance(seeds) / len(seeds) for seeds in clips if len(seeds) > 1)
    return Figure(statistics.fmean(map(statistics.fmean, clips)), math.sqrt(variance) / len(clips))


def objective(figures: Mapping[str, Figure], weights: Figures) -> Figure:
    terms = [(weight, figures[name]) for name, weight in weights.items() if name in figures]
    return Figure(
        sum(weight * figure.mean for weight, figure in terms),
        math.hypot(*(weight * figure.noise for weight, figure in terms)),
    )


def suites_of(weights: Figures) -> list[str]:
    return list(dict.fromkeys(name.split()[0] for name in weights))

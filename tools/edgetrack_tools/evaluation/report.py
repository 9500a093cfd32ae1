"""The results of `edgetrack evaluate`, as tables, JSON and plots."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import msgspec

from edgetrack_tools.evaluation.metrics import (
    DISTANCE_THRESHOLDS,
    OVERLAP_THRESHOLDS,
    SingleScore,
    mean_score,
)
from edgetrack_tools.evaluation.mot_metrics import mean_mot_score
from edgetrack_tools.evaluation.runs import Run
from edgetrack_tools.plots import new_figure, save_figure
from edgetrack_tools.terminal import print_table

VERSION = 1

# The measures that tables show, and their decimals.
_DECIMALS = {
    "success": 3,
    "precision": 3,
    "centre_error": 1,
    "never_off": 2,
    "claimed": 3,
    "mota": 3,
    "motp": 3,
    "idf1": 3,
    "misses": 0,
    "false_boxes": 0,
    "switches": 0,
    "evaluations": 0,
    "ms": 3,
}


class Result(NamedTuple):
    clip: str
    tracker: str
    seed: int | None  # None for a peer
    run: Run[Any]


def print_results(results: Sequence[Result], *, each: bool) -> None:
    """A table of means by tracker, after one by clip if `each`. The results are all of one kind."""
    titles = [name for name in _measures(results[0].run) if name in _DECIMALS]
    if each:
        by_clip = _means(results, lambda result: (result.clip, result.tracker))
        rows = [[*names, *_cells(run)] for names, run in by_clip.items()]
        print_table(["clip", "tracker", *titles], rows, text_columns=2)
        print()
    by_tracker = _by_tracker(results)
    clips, own_ms = str(len({result.clip for result in results})), by_tracker[results[0].tracker].ms
    rows = [
        [name, clips, *_cells(run), f"{run.ms / max(own_ms, 1e-9):.1f}x"] for name, run in by_tracker.items()
    ]
    print_table(["tracker", "clips", *titles, "cpu"], rows)


def as_json(single: Sequence[Result], multi: Sequence[Result]) -> bytes:
    def section(results: Sequence[Result]) -> dict[str, object]:
        return {
            "means": {tracker: _measures(run) for tracker, run in _by_tracker(results).items()},
            "runs": [
                {"clip": clip, "tracker": tracker, "seed": seed, **_measures(run)}
                for clip, tracker, seed, run in results
            ],
        }

    return (
        msgspec.json.encode({"version": VERSION, "single": section(single), "multi": section(multi)}) + b"\n"
    )


def plot_success(results: Sequence[Result], path: Path) -> None:
    figure = new_figure(10, 4.2)
    success, precision = figure.subplots(1, 2)
    for tracker, run in _by_tracker(results).items():
        score: SingleScore = run.score
        success.plot(OVERLAP_THRESHOLDS, score.success_curve, label=f"{tracker} [{score.success:.3f}]")
        precision.plot(DISTANCE_THRESHOLDS, score.precision_curve, label=f"{tracker} [{score.precision:.3f}]")
    success.set(title="Success [area under the curve]", xlabel="overlap above")
    precision.set(title="Precision [at 20 pixels]", xlabel="centre within, pixels")
    for axes in (success, precision):
        axes.set(ylabel="share of frames", ylim=(0, 1.02), xmargin=0)
        axes.grid(alpha=0.3)
        axes.legend()
    save_figure(figure, path)


def _by_tracker(results: Sequence[Result]) -> dict[str, Run[Any]]:
    return {name: run for (name,), run in _means(results, lambda result: (result.tracker,)).items()}


def _means(
    results: Sequence[Result], key: Callable[[Result], tuple[str, ...]]
) -> dict[tuple[str, ...], Run[Any]]:
    groups: dict[tuple[str, ...], list[Run[Any]]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result.run)
    return {names: _mean_run(runs) for names, runs in groups.items()}


def _mean_run(runs: Sequence[Run[Any]]) -> Run[Any]:
    scores = [run.score for run in runs]
    score: Any = mean_score(scores) if isinstance(scores[0], SingleScore) else mean_mot_score(scores)
    return Run(score, fmean(run.ms for run in runs), fmean(run.evaluations for run in runs))


def _measures(run: Run[Any]) -> dict[str, Any]:
    return msgspec.structs.asdict(run.score) | {"evaluations": run.evaluations or None, "ms": run.ms}


def _cells(run: Run[Any]) -> list[str]:
    measures = [(value, _DECIMALS[name]) for name, value in _measures(run).items() if name in _DECIMALS]
    return ["-" if value is None else f"{value:.{decimals}f}" for value, decimals in measures]

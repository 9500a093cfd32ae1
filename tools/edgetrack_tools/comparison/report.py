"""The results of `edgetrack compare`, as tables, CSV and plots."""

import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

from edgetrack.files import write_atomically
from edgetrack_tools.comparison.trials import Result
from edgetrack_tools.plots import new_figure, save_figure
from edgetrack_tools.terminal import print_table

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet would run a cell that begins so


class Measure(NamedTuple):
    column: str
    title: str
    style: str  # a format specification
    of: Callable[[Result], float]
    is_cost: bool = False


MEASURES = (
    Measure("never_off", "Targets never left", ".0%", lambda result: result.run.score.never_off),
    Measure("centre_error", "Mean centre error, pixels", ".1f", lambda result: result.run.score.centre_error),
    Measure("success", "Success (area under the curve)", ".3f", lambda result: result.run.score.success),
    Measure("ms", "CPU time a frame, ms", ".2f", lambda result: result.run.ms, is_cost=True),
    Measure("evaluations", "Evaluations a frame", ".0f", lambda result: result.run.evaluations, is_cost=True),
)


class Grid:
    """Results by search and particle count."""

    def __init__(self, results: Sequence[Result]) -> None:
        self._cells: dict[tuple[str, int], dict[int, list[Result]]] = {}
        for result in results:
            search, level, settings = result.trial
            self._cells.setdefault((search, level), {}).setdefault(settings.seed, []).append(result)
        self.searches = list(dict.fromkeys(search for search, _ in self._cells))
        self.levels = sorted({level for _, level in self._cells})

    def by_seed(self, measure: Measure, search: str, level: int) -> list[float]:
        """Each seed's mean over the scenes, which weigh the same however long they are."""
        return [fmean(map(measure.of, results)) for results in self._cells[search, level].values()]

    def mean(self, measure: Measure, search: str, level: int) -> float:
        return fmean(self.by_seed(measure, search, level))

    def standard_error(self, measure: Measure) -> float | None:
        """Of a typical cell's mean, judged by how its seeds differ; None with one seed."""
        cells = [self.by_seed(measure, *cell) for cell in self._cells]
        if len(cells[0]) < 2:
            return None
        return float(fmean(stdev(means) ** 2 / len(means) for means in cells) ** 0.5)


def print_results(results: Sequence[Result]) -> None:
    grid = Grid(results)
    for measure in MEASURES:
        error = None if measure.is_cost else grid.standard_error(measure)
        print(f"\n{measure.title}" + ("" if error is None else f"; standard error {error:{measure.style}}"))
        rows = [
            [
                str(level),
                *(format(grid.mean(measure, search, level), measure.style) for search in grid.searches),
            ]
            for level in grid.levels
        ]
        print_table(["particles", *grid.searches], rows)


def write_csv(results: Sequence[Result], path: Path) -> None:
    """A row for each run."""
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(["clip", "search", "particles", "seed", *(measure.column for measure in MEASURES)])
    for result in results:
        name = f"'{result.scene}" if result.scene.startswith(FORMULA_STARTS) else result.scene
        figures = [f"{measure.of(result):.6g}" for measure in MEASURES]
        rows.writerow([name, result.trial.search, result.trial.level, result.trial.settings.seed, *figures])
    write_atomically(path, text.getvalue().encode(errors="backslashreplace"))


def plot_results(results: Sequence[Result], path: Path) -> None:
    grid, figure = Grid(results), new_figure(13, 7)
    *panels, key = figure.subplots(2, 3).flat
    for measure, axes in zip(MEASURES, panels, strict=True):
        for search in grid.searches:
            means = [grid.mean(measure, search, level) for level in grid.levels]
            axes.plot(grid.levels, means, marker="o", label=search)
        axes.set(title=measure.title, xlabel="particles", xticks=grid.levels)
        axes.grid(alpha=0.3)
    key.axis("off")
    key.legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False)
    save_figure(figure, path)

"""`edgetrack compare`: every search at several particle counts, on the same footage."""

import argparse
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean
from typing import TypeVar, get_args

from msgspec.structs import replace

from edgetrack.errors import InputError, SettingsError
from edgetrack.limits import MAX_PARTICLES, MAX_ROUNDS
from edgetrack.settings.loader import Settings
from edgetrack.settings.schema import shown, suggestion
from edgetrack.settings.tracker import SearchName, TrackerSettings
from edgetrack_tools import flags
from edgetrack_tools.comparison import scenes
from edgetrack_tools.comparison.report import plot_results, print_results, write_csv
from edgetrack_tools.comparison.scenes import Scene
from edgetrack_tools.comparison.trials import Result, Trial, passes, run_pass
from edgetrack_tools.destinations import check_destinations
from edgetrack_tools.evaluation.clips import find_clips
from edgetrack_tools.plots import check_plot
from edgetrack_tools.ranges import between
from edgetrack_tools.terminal import progress_bar

ItemT = TypeVar("ItemT")
SEARCHES: tuple[str, ...] = get_args(SearchName)
YARDSTICK = "tabu"  # at equal evaluations, the others get what it spends


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "footage",
        nargs="*",
        type=Path,
        help="labelled clips, or a video with --box (default: generated scenes)",
    )
    add(
        "--box",
        action="append",
        metavar="X,Y,W,H",
        help="the target in a video without labels; may be repeated",
    )
    flags.add_fps_flag(parser)
    flags.add_settings_flags(parser)
    add("--searches", type=_list_of(_search), default=SEARCHES, metavar="A,B", help="default: all")
    add(
        "--particles",
        type=_list_of(between(3, 1000)),
        default=range(10, 101, 10),
        metavar="N,N",
        help="default: 10 to 100 in tens",
    )
    add(
        "--equal",
        choices=("particles", "evaluations"),
        default="particles",
        help="what is the same for every search (default: particles)",
    )
    add("--reference", action="store_true", help="measure against a 100,000-particle run, even with labels")
    add("--seeds", type=between(1, 1000), default=3, metavar="N", help="average over this many (default: 3)")
    add("--every", type=between(1, 1000), default=1, metavar="N", help="use every Nth frame only")
    add("--frames", type=between(2, 10**9), metavar="N", help="use at most this many frames of each clip")
    add("--size", type=_size, metavar="WxH", help="stretch the footage to this size first")
    add(
        "--jobs",
        type=between(1, 256),
        default=os.cpu_count(),
        metavar="N",
        help="cores to use (default: all)",
    )
    add("--csv", type=Path, metavar="FILE", help="write every run's figures")
    add("--plot", type=Path, metavar="FILE", help="draw the tables: .png, .svg or .pdf")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments.plot)
    settings = flags.settings_for_labels(arguments)
    if settings.tracker.profile != "box":
        raise SettingsError(
            f"compare follows given boxes, not tracker.profile = {shown(settings.tracker.profile)}; "
            "add --set tracker.profile=box"
        )
    tracker = replace(settings.tracker, max_targets=1)
    chosen, inputs = _scenes(arguments, settings)
    check_destinations([arguments.csv, arguments.plot], [*inputs, arguments.config])
    chosen = [scene.cut(arguments.every, arguments.frames) for scene in chosen]
    chosen = [scene.resized(arguments.size) if arguments.size else scene for scene in chosen]
    uses_reference = arguments.reference or arguments.box
    if uses_reference:
        chosen = _with_references(chosen, tracker)
    results = _compare(chosen, tracker, arguments)
    truth = "a 100,000-particle run" if uses_reference else "labels"
    print(f"Targets: {len(chosen)}. Seeds: {arguments.seeds}. Equal {arguments.equal}, against {truth}.")
    print_results(results)
    if arguments.csv:
        write_csv(results, arguments.csv)
    if arguments.plot:
        plot_results(results, arguments.plot)
    return 0


def _list_of(parse: Callable[[str], ItemT]) -> Callable[[str], list[ItemT]]:
    return lambda text: list(dict.fromkeys(parse(word.strip()) for word in text.strip(" ,").split(",")))


def _size(text: str) -> tuple[int, int]:
    width, _, height = text.lower().partition("x")
    return between(16, 4096)(width), between(16, 4096)(height)


def _search(name: str) -> str:
    if name not in SEARCHES:
        raise argparse.ArgumentTypeError(
            f"there is no search {name!r}{suggestion(name, SEARCHES)}; choose from {', '.join(SEARCHES)}"
        )
    return name


def _scenes(arguments: argparse.Namespace, settings: Settings) -> tuple[list[Scene], list[Path]]:
    """The scenes, and the files that they come from."""
    paths: list[Path] = arguments.footage
    if arguments.box:
        if len(paths) != 1:
            raise InputError("--box goes with exactly one video or folder of pictures; name one")
        return [scenes.boxed_scene(paths[0], box, settings.camera) for box in settings.boxes], paths
    if not paths:
        return scenes.generated_scenes(), []
    try:
        found = find_clips(paths, arguments.fps)
    except InputError as error:
        raise InputError(f"{error} (footage without labels needs --box)") from None
    singles = [scenes.labelled_scene(clip) for clip in found if clip.is_single]
    walkers = [scene for clip in found if not clip.is_single for scene in scenes.walker_scenes(clip)]
    if not singles + walkers:
        raise InputError(
            f"no walker is wholly in view for over {scenes.LEAST_FRAMES} frames; give a longer clip"
        )
    return singles + walkers, [path for clip in found for path in (clip.source, clip.label_file)]


def _compare(
    chosen: Sequence[Scene], tracker: TrackerSettings, arguments: argparse.Namespace
) -> list[Result]:
    def trials(searches: Sequence[str]) -> list[Trial]:
        return [
            Trial(search, level, replace(tracker, search=search, particles=level, seed=seed % 2**32))
            for search in searches
            for level in arguments.particles
            for seed in range(tracker.seed, tracker.seed + arguments.seeds)
        ]

    if arguments.equal == "particles":
        return _run_all("Searches", chosen, trials(arguments.searches), arguments.jobs)
    yardstick = _run_all(YARDSTICK, chosen, trials([YARDSTICK]), arguments.jobs)
    budgets = {
        level: fmean(result.run.evaluations for result in yardstick if result.trial.level == level)
        for level in arguments.particles
    }
    others = trials([search for search in arguments.searches if search != YARDSTICK])
    levelled = [_spending(budgets[trial.level], trial) for trial in others]
    return yardstick + _run_all("The others", chosen, levelled, arguments.jobs)


def _spending(evaluations: float, trial: Trial) -> Trial:
    """The trial with as many rounds as spend this much a frame. `plain` has no rounds, so it gets particles."""
    if trial.search == "plain":
        particles = min(max(trial.level, round(evaluations)), MAX_PARTICLES)
        return trial._replace(settings=replace(trial.settings, particles=particles, rounds=1))
    rounds = min(max(1, round(evaluations / trial.level) - 1), MAX_ROUNDS)
    return trial._replace(settings=replace(trial.settings, rounds=rounds))


def _with_references(chosen: Sequence[Scene], tracker: TrackerSettings) -> list[Scene]:
    referenced = []
    with progress_bar("Reference", _frames_in(chosen), in_logs=True) as advance:
        for scene in chosen:
            with _naming(scene):
                referenced.append(scenes.with_reference(scene, tracker, advance))
    return referenced


def _run_all(title: str, chosen: Sequence[Scene], trials: Sequence[Trial], jobs: int) -> list[Result]:
    plays = [(scene, some) for scene in chosen for some in passes(trials)]
    results = []
    with (
        ThreadPoolExecutor(jobs) as pool,
        progress_bar(title, _frames_in([s for s, _ in plays]), in_logs=True) as advance,
    ):
        for scene, some in plays:
            with _naming(scene):
                results += run_pass(scene, some, pool, advance)
    return results


def _frames_in(chosen: Sequence[Scene]) -> int | None:
    lengths = [scene.length for scene in chosen]
    return None if None in lengths else sum(filter(None, lengths))


@contextmanager
def _naming(scene: Scene) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{scene.name}: {error}") from None

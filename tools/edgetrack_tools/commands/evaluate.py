"""`edgetrack evaluate`: accuracy and speed on labelled clips, beside OpenCV's trackers."""

import argparse
import dataclasses
import logging
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import cv2
from msgspec.structs import replace

from edgetrack.engine import Engine
from edgetrack.errors import InputError
from edgetrack.files import write_atomically
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools import flags
from edgetrack_tools.destinations import check_destinations
from edgetrack_tools.evaluation.clips import Clip, Shot, find_clips
from edgetrack_tools.evaluation.report import Result, as_json, plot_success, print_results
from edgetrack_tools.evaluation.runs import Follower, run_crowd, run_single
from edgetrack_tools.peers import HOW_TO_INSTALL, Peer, add_peers_flag, choose_peers
from edgetrack_tools.plots import check_plot
from edgetrack_tools.ranges import between
from edgetrack_tools.terminal import progress_bar

log = logging.getLogger("edgetrack.evaluate")


@dataclasses.dataclass(frozen=True)
class _Trial:
    clip: Clip
    tracker: str
    settings: TrackerSettings | None = None  # None for a peer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="a clip's folder, or a data set's")
    flags.add_settings_flags(parser)
    add("--profile", help="default: box for one target, motion for MOTChallenge labels")
    add_peers_flag(parser)
    add("--seeds", type=between(1, 1000), default=1, metavar="N", help="average over this many seeds")
    add("--every", type=between(1, 1000), default=1, metavar="N", help="use every Nth frame only")
    flags.add_fps_flag(parser)
    add("--mirror", action="store_true", help="add a mirrored copy of each clip")
    add("--reverse", action="store_true", help="add a copy of each clip that runs backwards")
    add("--overlap", type=between(0.01, 1.0), default=0.5, help="needed for a MOT match (default: 0.5)")
    add("--each", action="store_true", help="show every clip's figures too")
    add("--json", type=Path, metavar="FILE", help="write every run's figures and curves")
    add("--plot", type=Path, metavar="FILE", help="draw success and precision: .png, .svg or .pdf")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments.plot)
    peers = choose_peers(arguments.peers)
    clips = _clips(arguments)
    inputs = [path for clip in clips for path in (clip.source, clip.label_file)]
    check_destinations([arguments.json, arguments.plot], [*inputs, arguments.config])
    has_single = any(clip.is_single for clip in clips)
    if arguments.plot and not has_single:
        raise InputError("--plot draws clips with one target, and there are none; leave it out")
    single, multi = _run_all(list(_trials(clips, peers, arguments)), arguments.overlap)
    for results in filter(None, (single, multi)):
        if results is multi and single:
            print()
        print_results(results, each=arguments.each)
    if arguments.json:
        write_atomically(arguments.json, as_json(single, multi))
    if arguments.plot:
        plot_success(single, arguments.plot)
    if has_single and not peers and arguments.peers is None:
        log.info("to see CSRT, KCF and MOSSE too, %s", HOW_TO_INSTALL)
    return 0


def _clips(arguments: argparse.Namespace) -> list[Clip]:
    clips = []
    for found in find_clips(arguments.folders, arguments.fps):
        copies = [dataclasses.replace(found, every=arguments.every)]
        copies += [copy.mirrored() for copy in copies if arguments.mirror]
        copies += [copy.reversed() for copy in copies if arguments.reverse]
        clips += copies
    return clips


def _trials(clips: Sequence[Clip], peers: Sequence[str], arguments: argparse.Namespace) -> Iterator[_Trial]:
    given = flags.settings_for_labels(arguments).tracker
    for clip in clips:
        must_find_targets = not clip.is_single and given.profile == "box"
        settings = replace(given, profile="motion") if must_find_targets else given
        for offset in range(arguments.seeds):
            yield _Trial(clip, "edgetrack", replace(settings, seed=(settings.seed + offset) % 2**32))
        yield from (_Trial(clip, name) for name in peers if clip.is_single)


def _run_all(trials: Sequence[_Trial], min_overlap: float) -> tuple[list[Result], list[Result]]:
    """The results on single targets, and on crowds."""
    cv2.setNumThreads(1)
    single, multi = [], []
    with progress_bar("Frames", sum(len(trial.clip) for trial in trials)) as advance:
        for trial in trials:
            follower: Follower = Engine(trial.settings) if trial.settings else Peer(trial.tracker)
            names = trial.clip.name, trial.tracker, trial.settings.seed if trial.settings else None
            shots = _counted(trial.clip, advance)
            try:
                if trial.clip.is_single:
                    single.append(Result(*names, run_single(follower, shots)))
                else:
                    multi.append(Result(*names, run_crowd(follower, shots, min_overlap)))
            except InputError as error:
                raise InputError(f"{trial.clip.name}: {error}") from None
    return single, multi


def _counted(clip: Clip, advance: Callable[[], None]) -> Iterator[Shot]:
    for shot in clip:
        yield shot
        advance()

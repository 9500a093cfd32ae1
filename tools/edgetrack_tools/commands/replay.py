"""`edgetrack replay`: footage or a recording through the tracker, to files or to a consumer."""

import argparse
import contextlib
import itertools
import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from edgetrack.daemon.recording.format import is_recording
from edgetrack.errors import InputError
from edgetrack.settings.loader import Settings
from edgetrack_tools import flags
from edgetrack_tools.destinations import check_destinations, check_suffix, named_files
from edgetrack_tools.plots import PLOT_FORMATS, check_plot
from edgetrack_tools.replay.plot import PathPlot
from edgetrack_tools.replay.publisher import Publisher
from edgetrack_tools.replay.recorded import ReplayedRecording
from edgetrack_tools.replay.rows import JOINTS, CsvRows, JsonLines, MotRows
from edgetrack_tools.replay.steps import Sink, Steps, TrackedFootage
from edgetrack_tools.replay.video import AnnotatedVideo
from edgetrack_tools.replay.writers import VIDEO_FORMATS
from edgetrack_tools.terminal import progress_bar

log = logging.getLogger("edgetrack.replay")

_FORMATS = (".csv", ".jsonl", ".txt", *VIDEO_FORMATS, *PLOT_FORMATS)
_PUBLISHING_FLAGS = ("publish", "udp", "mqtt", "osc", "tuio")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="VIDEO", help="a video, a recording, a folder of pictures, or demo")
    flags.add_fps_flag(parser)
    flags.add_tracker_flags(parser)
    parser.add_argument(
        "--out",
        action="append",
        type=Path,
        metavar="FILE",
        help="by its ending: .csv, .jsonl, .txt (MOTChallenge), .webm, .gif, .mp4 or .avi (annotated), "
        ".png, .svg or .pdf (paths and confidence); may be repeated (default: CSV on the standard output)",
    )
    parser.add_argument(
        "--background", type=Path, metavar="PICTURE", help="the empty scene, for motion and body"
    )
    parser.add_argument(
        "--publish", action="store_true", help="publish where the settings say, at the original pace"
    )
    flags.add_output_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    source = Path(arguments.source)
    if not is_recording(source):
        settings = flags.settings_from(arguments)
        _replay(lambda: TrackedFootage(settings, arguments.background), settings, arguments)
        return 0

    if arguments.fps:
        raise InputError(f"{source} is a recording, whose frames keep their own times; leave out --fps")

    def resolve(recorded: dict[str, Any]) -> Settings:
        if arguments.box:  # which implies the profile box, as it does for a video
            recorded = recorded | {"tracker": recorded.get("tracker", {}) | {"profile": None}}
        return flags.settings_from(arguments, recorded)

    recording = ReplayedRecording(source, resolve, bool(arguments.box), arguments.background)
    with contextlib.closing(recording):
        _replay(lambda: recording, recording.settings, arguments)
        return 0 if recording.report() else 1


def _replay(open_steps: Callable[[], Steps], settings: Settings, arguments: argparse.Namespace) -> None:
    # A board's settings file names its broker, where a replay must not turn up unasked.
    publishes = any(vars(arguments).get(flag) for flag in _PUBLISHING_FLAGS)
    paths = [None if str(path) == "-" else path for path in arguments.out or ([] if publishes else ["-"])]
    _check(paths, settings, arguments)
    frames, tracks = _play(open_steps(), settings, paths, publishes)
    log.info("%d frames, %d %s", frames, tracks, "track" if tracks == 1 else "tracks")
    if not tracks:
        log.warning("the profile %s found nothing; try another --profile, or --box", settings.tracker.profile)


def _check(paths: list[Path | None], settings: Settings, arguments: argparse.Namespace) -> None:
    check_destinations(paths, [arguments.config, arguments.background, *named_files(settings)])
    for path in paths:
        if path and path.suffix:
            check_suffix(path, _FORMATS)
            check_plot(path if path.suffix.lower() in PLOT_FORMATS else None)


def _play(steps: Steps, settings: Settings, paths: list[Path | None], publishes: bool) -> tuple[int, int]:
    """Returns the numbers of frames and of tracks."""
    # The first step is taken before any file is opened, so that a bad box leaves earlier results alone.
    later = iter(steps)
    first = list(itertools.islice(later, 1))
    frames, ids = 0, set[int]()
    with contextlib.ExitStack() as stack:
        sinks: list[Sink] = (
            [stack.enter_context(contextlib.closing(Publisher(settings)))] if publishes else []
        )
        sinks += [stack.enter_context(contextlib.closing(_sink(path, steps, settings))) for path in paths]
        rows_scroll = None in paths and sys.stdout.isatty()
        advance = stack.enter_context(progress_bar("Frames", steps.frame_count, show=not rows_scroll))
        for step in itertools.chain(first, later):
            for sink in sinks:
                sink.write(step)
            frames += 1
            ids.update(track.id for track in step.tracks)
            advance()
    return frames, len(ids)


def _sink(path: Path | None, steps: Steps, settings: Settings) -> Sink:
    suffix = path.suffix.lower() if path else ""
    if path and suffix in VIDEO_FORMATS:
        return AnnotatedVideo(path, steps.fps, settings.zones)
    if path and suffix in PLOT_FORMATS:
        return PathPlot(path)
    if suffix == ".jsonl":
        return JsonLines(path)
    if suffix == ".txt":
        return MotRows(path)
    return CsvRows(path, JOINTS if settings.tracker.profile == "body" else ())

"""`edgetrack bench`: CPU time by stage, evaluations, memory, and the ratio to OpenCV's trackers."""

import argparse
import platform
from pathlib import Path

import cv2
import msgspec

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from edgetrack.capture.footage import open_footage
from edgetrack.files import write_atomically
from edgetrack.settings.camera import source_kind
from edgetrack.settings.loader import Settings
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools import flags
from edgetrack_tools.bench import profiles, scaling
from edgetrack_tools.bench.footage import kernel_shares, time_peer
from edgetrack_tools.bench.stages import Stages, time_stages
from edgetrack_tools.bench.timing import Cost
from edgetrack_tools.destinations import check_destinations, named_files
from edgetrack_tools.peers import HOW_TO_INSTALL, add_peers_flag, choose_peers
from edgetrack_tools.ranges import between
from edgetrack_tools.terminal import print_table, progress_bar

_JSON_VERSION = 1
_DEMO_TARGET = "blue"  # the robot that never hides, so that OpenCV's trackers can follow it too


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", nargs="?", default="demo", metavar="VIDEO", help="or a folder of pictures (default: demo)")
    flags.add_fps_flag(parser)
    flags.add_tracker_flags(parser)
    add_peers_flag(parser)
    add("--frames", type=between(1, 100_000), default=300, metavar="N", help="at most so many (default: 300)")
    add("--json", type=Path, metavar="FILE", help="write the figures here too")


def run(arguments: argparse.Namespace) -> int:
    settings, peers = _settings(arguments), choose_peers(arguments.peers)
    check_destinations([arguments.json], [arguments.config, *named_files(settings)])
    height, width = next(iter(open_footage(settings.camera))).image.shape[:2]
    cv2.setNumThreads(1)
    stages = time_stages(settings, arguments.frames)
    print(
        f"{settings.camera.source}, {width}x{height}, {stages.frames} frames, profile "
        f"{settings.tracker.profile}, on {platform.machine()}. CPU milliseconds a frame:\n"
    )
    _print_stages(stages)
    peers = peers if settings.boxes else []
    boxed = settings.tracker if settings.tracker.profile == "box" else TrackerSettings(profile="box")
    with progress_bar(
        "Frames", (1 + len(peers)) * stages.frames + len(scaling.CASES) * scaling.FRAMES
    ) as advance:
        shares = kernel_shares(settings, stages.frames, advance)
        cases = scaling.time_cases(boxed, advance)
        peer_costs = {name: time_peer(name, settings, stages.frames, advance) for name in peers}
    print("Inside the kernels:", ", ".join(f"{name} {share:.0%}" for name, share in shares.items() if share))
    _print_scaling(cases)
    if peer_costs:
        print()
        rows = [
            _row(name, cost, stages.track) for name, cost in {"edgetrack": stages.track, **peer_costs}.items()
        ]
        print_table(["tracker", "mean", "99th", "ratio"], rows)
    elif arguments.peers is None or not settings.boxes:
        print(
            f"\nFor the ratio to OpenCV's trackers, {HOW_TO_INSTALL if settings.boxes else 'give a --box'}."
        )
    is_general = arguments.source == "demo" and not (arguments.profile or arguments.config or arguments.box)
    profile_costs = _print_profiles(arguments.frames) if is_general else []
    if arguments.json:
        figures = {"stages": stages, "kernels": shares, "scaling": cases, "peers": peer_costs}
        document = {"version": _JSON_VERSION, **figures, "profiles": profile_costs}
        write_atomically(arguments.json, msgspec.json.encode(document) + b"\n")
    return 0


def _settings(arguments: argparse.Namespace) -> Settings:
    """On the demo, unless told what to follow, follow one robot by its box."""
    settings = flags.settings_from(arguments)
    if settings.boxes or source_kind(settings.camera.source) != "demo":
        return settings
    box = next(robot.box for robot in DemoScene().truth(ALL_IN_VIEW) if robot.name == _DEMO_TARGET)
    boxed = flags.settings_from(argparse.Namespace(**vars(arguments) | {"box": [",".join(map(str, box))]}))
    return boxed if boxed.tracker.profile == "box" else settings


def _print_stages(stages: Stages) -> None:
    costs = {
        "capture": stages.capture,
        "track": stages.track,
        "encode": stages.encode,
        "publish": stages.publish,
        "total": stages.total,
        "around the tracker": stages.around,
    }
    print_table(["stage", "mean", "99th"], [_row(name, cost) for name, cost in costs.items()])
    print(f"\nEvaluations: {stages.evaluations:.0f} a frame")
    print(f"Memory: {stages.memory_mb:.1f} MB resident, {stages.growth_mb:+.1f} MB over the second half")


def _print_scaling(cases: list[scaling.Scaling]) -> None:
    print()
    rows = [
        _row(case.case, case.track, cases[0].track or case.track)
        if case.track
        else [case.case, "-", "-", "-"]
        for case in cases
    ]
    print_table(["profile box, drawn squares", "mean", "99th", "ratio"], rows)


def _print_profiles(frames: int) -> list[profiles.ProfileCost]:
    with progress_bar("Profiles", 2 * frames * len(profiles.PROFILES)) as advance:
        costs = [profiles.time_profile(name, frames, advance) for name in profiles.PROFILES]
    rows = [
        [*_row(cost.profile, cost.empty), *_row("", cost.target)[1:], f"{cost.tracked:.0%}"]
        for cost in costs
        if cost.empty and cost.target
    ]
    print()
    print_table(["profile, drawn hall", "empty", "99th", "a visitor", "99th", "tracked"], rows)
    print(*(f"{cost.profile} was left out: {cost.fault}\n" for cost in costs if cost.fault), sep="", end="")
    return costs


def _row(name: str, cost: Cost, base: Cost | None = None) -> list[str]:
    ratio = [f"{cost.mean / max(base.mean, 1e-9):.1f}x"] if base else []
    return [name, f"{cost.mean:.3f}", f"{cost.p99:.3f}", *ratio]

"""The flags that several commands share, and the settings they add up to."""

import argparse
import re
from collections.abc import Mapping
from pathlib import Path

from edgetrack.errors import SettingsError
from edgetrack.settings.loader import Override, Settings, load_settings
from edgetrack.settings.schema import Argument, shown
from edgetrack.track import Box
from edgetrack_tools.ranges import between

# Flags that are short for one setting. A command need not have them all.
_SHORTHANDS = {
    "source": "camera.source",
    "fps": "camera.fps",
    "profile": "tracker.profile",
    "node": "node",
    "udp": "udp.to",
    "mqtt": "mqtt.url",
    "osc": "osc.to",
    "tuio": "tuio.to",
    "preview": "preview.listen",
}

seconds = between(0.0, 1e9)  # an argparse type


def add_settings_flags(parser: argparse.ArgumentParser) -> None:
    """--config and --set."""
    parser.add_argument("--config", type=Path, metavar="FILE", help="a TOML settings file")
    parser.add_argument(
        "--set", action="append", metavar="SECTION.KEY=VALUE", help="change one setting; may be repeated"
    )


def add_tracker_flags(parser: argparse.ArgumentParser) -> None:
    """--config, --set, --profile and --box."""
    add_settings_flags(parser)
    parser.add_argument("--profile", help="what to follow: box, face, objects, motion, colour, hands or body")
    parser.add_argument(
        "--box",
        action="append",
        metavar="X,Y,W,H",
        help="follow this box, in pixels of the first frame; may be repeated",
    )


def add_source_flag(parser: argparse.ArgumentParser) -> None:
    """--source and --fps."""
    parser.add_argument(
        "--source",
        help="auto, pi, a USB camera's index or path, a stream's URL, a video, a folder of pictures, or demo",
    )
    add_fps_flag(parser)


def add_fps_flag(parser: argparse.ArgumentParser) -> None:
    """--fps, for a command that names its footage in another way than by --source."""
    parser.add_argument(
        "--fps",
        type=between(0.1, 1000.0),
        metavar="RATE",
        help="the frames a second that footage was shot at, in place of its own, or to ask of a camera",
    )


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    """--node, and a flag for each transport."""
    parser.add_argument("--node", metavar="NAME", help="this board's name (default: the host name)")
    parser.add_argument("--udp", action="append", metavar="HOST:PORT", help="send JSON here; may be repeated")
    parser.add_argument("--mqtt", metavar="mqtt://HOST:PORT", help="publish to this broker")
    parser.add_argument("--osc", action="append", metavar="HOST:PORT", help="send OSC here; may be repeated")
    parser.add_argument(
        "--tuio", action="append", metavar="HOST:PORT", help="send TUIO here; may be repeated"
    )


def settings_from(arguments: argparse.Namespace, base: Mapping[str, object] | None = None) -> Settings:
    """Defaults, then `base`, --config, --set and the other flags. Reads the file anew at each call."""
    return load_settings(vars(arguments).get("config"), overrides_from(arguments), base)


def overrides_from(arguments: argparse.Namespace) -> list[Override]:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    overrides = [_parse_assignment(text) for text in given.get("set", [])]
    overrides += [(key, given[flag]) for flag, key in _SHORTHANDS.items() if flag in given]
    if "fps" in given:
        overrides.append(("camera.retime", True))
    if "box" in given:
        overrides.append(("boxes", [parse_box(text) for text in given["box"]]))
    return overrides


def settings_for_labels(arguments: argparse.Namespace) -> Settings:
    """For footage whose labels give the boxes: the profile is `box`, unless the user has chosen another."""
    boxes = vars(arguments).get("box") or ["0,0,1,1"]
    return settings_from(argparse.Namespace(**vars(arguments) | {"box": boxes}))


def parse_box(text: str) -> Box:
    """`X,Y,W,H`, also with spaces or brackets, as it is pasted from elsewhere."""
    try:
        x, y, width, height = map(float, re.split(r"\s*,\s*|\s+", text.strip("()[] ")))
    except ValueError:
        raise SettingsError(
            f"--box {shown(text)} is not allowed; use X,Y,W,H in pixels, such as 128,79,64,78"
        ) from None
    return x, y, width, height


def _parse_assignment(text: str) -> Override:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise SettingsError(
            f"--set {shown(text)} is not allowed; use section.key=value, such as tracker.particles=20"
        )
    return key.strip(), Argument(value.strip())

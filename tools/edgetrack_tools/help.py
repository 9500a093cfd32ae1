"""What `--help` says of each command: a summary, and examples."""

import argparse
from collections.abc import Sequence
from typing import Any

# Each name is a module in edgetrack_tools.commands.
COMMANDS: dict[str, str] = {
    # On the board
    "run": "track a camera or a video, and publish the positions",
    "record": "run, and write a recording that replays exactly",
    "listen": "show what boards publish over UDP or MQTT",
    "snapshot": "save one picture from the camera",
    "config": "check a settings file, or print the settings in force",
    "models": "list, download or add the detectors' model files",
    "doctor": "check the cameras, permissions, versions, cache and broker",
    # On the desktop
    "replay": "track a video or a recording, and write the tracks, an annotated video or a plot",
    "evaluate": "score the tracker on labelled clips, beside OpenCV's",
    "compare": "compare the searches on your own footage",
    "bench": "measure what a frame costs on this machine",
    "calibrate": "teach a colour, or measure the lens or the floor",
}

# What follows `edgetrack`, and what it does. A command shows those that begin with its name.
EXAMPLES: dict[str, str] = {
    "run --preview": "follow faces with the first camera, and show them at http://127.0.0.1:8080/",
    "run --profile motion --mqtt mqtt://broker.local": "publish whatever moves",
    "record --seconds 60 --out hall.etrec": "keep a minute, to replay on a desktop",
    "listen --udp 5005": "print each frame that boards send to this machine",
    "listen --mqtt mqtt://broker.local --table": "watch every board on a broker",
    "snapshot --set camera.rotate=180 --out view.jpg": "see the view from a camera that hangs upside down",
    "config board.toml": "print every setting, and where it came from",
    "config --check board.toml": "find what `run` would refuse",
    "models": "see which models are stored",
    "models get yolox-nano": "download the model of the profile objects",
    "doctor --config board.toml": "try the camera, the tracker and the broker of these settings",
    "replay demo --out seen.webm": "make a video that a browser plays",
    "replay clip.h264 --fps 30 --box 128,79,64,78 --out tracks.csv": "follow one box through a video",
    "evaluate OTB100/ --seeds 3 --plot success.png": "score one target a clip, and draw the curves",
    "compare clip.mp4 --box 128,79,64,78 --searches tabu,plain": "see which search keeps this target",
    "bench": "time the demo scene",
    "bench hall.mp4 --profile motion": "time a profile on your own footage",
    "calibrate colour ball.jpg --region 300,220,40,40": "teach the colour of these pixels",
    "calibrate lens --print board.png": "make a board to print",
    "calibrate lens board.mp4": "measure the lens from a video of that board",
    "calibrate floor view.jpg --points points.csv": "map the floor from four known points",
}


def add_command(
    commands: "argparse._SubParsersAction[Any]", words: str, summary: str, aliases: Sequence[str] = ()
) -> argparse.ArgumentParser:
    """The parser of a command, such as `run` or `calibrate lens`."""
    examples = [
        f"  # {purpose}\n  edgetrack {line}"
        for line, purpose in EXAMPLES.items()
        if f"{line} ".startswith(f"{words} ")
    ]
    parser: argparse.ArgumentParser = commands.add_parser(
        words.split()[-1],
        aliases=aliases,
        help=summary,
        description=summary,
        epilog="\n".join(["examples:", *examples]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # abbreviated flags would become promises that any new flag could break
    )
    return parser

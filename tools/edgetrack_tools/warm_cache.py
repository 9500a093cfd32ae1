"""Compiles what a settings file needs, and touches no camera or broker. The installer runs it."""

import contextlib
import logging
import sys
from pathlib import Path

from edgetrack.daemon.changes import read_layers
from edgetrack.engine import Engine
from edgetrack.errors import EdgetrackError
from edgetrack.redact import redact
from edgetrack.settings.tracker import ProfileName

# Those that the page will likely be asked for. A board of 512 MB has little room to compile beside a daemon.
_LIKELY: tuple[ProfileName, ...] = ("objects", "motion", "colour")


def main(path: str) -> None:
    logging.basicConfig(level=logging.INFO, format="  %(message)s")
    try:
        layers = read_layers(Path(path))
        Engine(layers.settings().tracker)
    except EdgetrackError as error:
        sys.exit(redact(f"edgetrack: {error}"))
    for profile in _LIKELY if layers.owners.preview.access == "configure" else ():
        with contextlib.suppress(EdgetrackError):  # the page says why, if it is chosen
            Engine(layers.changed({"tracker.profile": profile}).settings().tracker)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Compiles what a settings file needs, and touches no camera or broker. The installer runs it."""

import logging
import sys
from pathlib import Path

from edgetrack.engine import Engine
from edgetrack.errors import EdgetrackError
from edgetrack.redact import redact
from edgetrack.settings.loader import load_settings


def main(path: str) -> None:
    logging.basicConfig(level=logging.INFO, format="  %(message)s")
    try:
        Engine(load_settings(Path(path)).tracker)
    except EdgetrackError as error:
        sys.exit(redact(f"edgetrack: {error}"))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Compiles what a settings file needs, and touches no camera or broker. The installer runs it."""

import logging
import sys
from pathlib import Path

from edgetrack.config import load_settings
from edgetrack.errors import EdgetrackError
from edgetrack.redact import redact
from edgetrack.tracking.engine import Engine


def main(path: str) -> None:
    logging.basicConfig(level=logging.INFO, format="  %(message)s")
    try:
        Engine(load_settings(Path(path)).tracker)
    except EdgetrackError as error:
        sys.exit(redact(f"edgetrack: {error}"))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""A ten-particle visual tracker for low-power boards. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgetrack.errors import EdgetrackError
    from edgetrack.opencv_adapter import OpenCVTracker
    from edgetrack.track import Track
    from edgetrack.tracker import Tracker

__all__ = ["EdgetrackError", "OpenCVTracker", "Track", "Tracker"]

# Imported on first use, so that a tool or a compiler process loads only what it needs.
_HOMES = {
    "EdgetrackError": "edgetrack.errors",
    "OpenCVTracker": "edgetrack.opencv_adapter",
    "Track": "edgetrack.track",
    "Tracker": "edgetrack.tracker",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'edgetrack' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)

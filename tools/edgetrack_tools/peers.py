"""OpenCV's own trackers, behind the engine's methods, for measuring beside ours."""

import argparse
from typing import Any

import cv2

from edgetrack.errors import InputError
from edgetrack.track import Box, Frame, State, Track

_FACTORIES = {
    "csrt": "TrackerCSRT_create",
    "kcf": "TrackerKCF_create",
    "mosse": "legacy.TrackerMOSSE_create",
    "medianflow": "legacy.TrackerMedianFlow_create",
    "mil": "TrackerMIL_create",
}
_USUAL = ("csrt", "kcf", "mosse")
HOW_TO_INSTALL = "install 'opencv-contrib-python-headless<5' in place of opencv-python-headless"


def add_peers_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--peers",
        metavar="NAMES",
        help=f"OpenCV's trackers to run too: none, or any of {','.join(_FACTORIES)} "
        f"(default: {','.join(_USUAL)} where installed)",
    )


def choose_peers(names: str | None) -> list[str]:
    """The trackers that --peers asks for."""
    if names is None:
        return [name for name in _USUAL if _factory(name)]
    chosen = [name for name in dict.fromkeys(names.lower().replace(",", " ").split()) if name != "none"]
    for name in chosen:
        if name not in _FACTORIES:
            raise InputError(f"there is no peer {name!r}; use none, or any of {', '.join(_FACTORIES)}")
        if not _factory(name):
            raise InputError(f"this OpenCV lacks {name}; {HOW_TO_INSTALL}")
    return chosen


class Peer:
    """One of OpenCV's trackers, on one target. When it fails, its last box stands, as "lost"."""

    evaluations = 0  # it does not count them

    def __init__(self, name: str) -> None:
        self._name = name
        self._tracker = _factory(name)()
        self._box: Box = (0.0, 0.0, 0.0, 0.0)

    def add(self, frame: Frame, box: Box, time: float) -> int:
        # They take whole pixels, and some crash on a box that is partly outside.
        x, y, width, height = box
        left, top = max(round(x), 0), max(round(y), 0)
        right, bottom = min(round(x + width), frame.shape[1]), min(round(y + height), frame.shape[0])
        self._box = box
        try:
            self._tracker.init(frame, (left, top, right - left, bottom - top))
        except cv2.error:
            raise InputError(
                f"{self._name} cannot start from so small a box; leave it out of --peers"
            ) from None
        return 1

    def update(self, frame: Frame, time: float) -> list[Track]:
        try:
            is_found, (x, y, width, height) = self._tracker.update(frame)
        except cv2.error:  # as when the box has left the picture
            is_found = False
        if is_found:
            self._box = (x, y, width, height)
        state: State = "tracking" if is_found else "lost"
        return [Track(1, self._name, state, self._box, (0.0, 0.0), float(is_found))]


def _factory(name: str) -> Any:
    """The function that makes this tracker, or None where OpenCV lacks it."""
    found: Any = cv2
    for part in _FACTORIES[name].split("."):
        found = getattr(found, part, None)
    return found

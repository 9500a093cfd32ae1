"""What to follow, and how it is found: one profile a file."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgetrack.tracking.profiles.base import Profile

# Imported, and so compiled, only when chosen.
PROFILES = {
    "box": "edgetrack.tracking.profiles.box:BoxProfile",
    "face": "edgetrack.tracking.profiles.face:FaceProfile",
    "motion": "edgetrack.tracking.profiles.motion:MotionProfile",
    "colour": "edgetrack.tracking.profiles.colour:ColourProfile",
    "body": "edgetrack.tracking.profiles.body:BodyProfile",
    "hands": "edgetrack.tracking.profiles.hands:HandsProfile",
}


def profile_class(name: str) -> "type[Profile]":
    found: type[Profile] = resolve_name(PROFILES[name])
    return found

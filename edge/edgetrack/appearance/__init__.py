"""How well does this state fit the picture? One model a file."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgetrack.appearance.base import BoxAppearance
    from edgetrack.tracking.settings import TrackerSettings

# Imported, and so compiled, only when chosen.
BOX_APPEARANCES = {
    "learned": "edgetrack.appearance.learned:Learned",
    "sequence": "edgetrack.appearance.sequence:Sequence",
    "histogram": "edgetrack.appearance.histogram:Histogram",
    "face": "edgetrack.appearance.face:Face",
    "skin": "edgetrack.appearance.skin:Skin",
}


def make_appearances(name: str, count: int, settings: "TrackerSettings") -> "list[BoxAppearance]":
    appearance_class: type[BoxAppearance] = resolve_name(BOX_APPEARANCES[name])
    return appearance_class.for_targets(count, settings)

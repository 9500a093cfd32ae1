"""How well does this state fit the picture? One model a file."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgetrack.appearance.base import BoxAppearance
    from edgetrack.settings.tracker import TrackerSettings

# Imported, and so compiled, only when chosen.
BOX_APPEARANCES = {
    "learned": "edgetrack.appearance.learned.model:Learned",
    "sequence": "edgetrack.appearance.sequence.model:Sequence",
    "histogram": "edgetrack.appearance.sequence.histogram:Histogram",
    "face": "edgetrack.appearance.skin.face:Face",
    "skin": "edgetrack.appearance.skin.model:Skin",
}


def make_appearances(name: str, count: int, settings: "TrackerSettings") -> "list[BoxAppearance]":
    appearance_class: type[BoxAppearance] = resolve_name(BOX_APPEARANCES[name])
    return appearance_class.for_targets(count, settings)

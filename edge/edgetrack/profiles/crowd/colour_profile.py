"""The profile `colour`: whatever has a named or taught colour. The camera may move."""

from pathlib import Path
from typing import ClassVar

from edgetrack.calibration import colour
from edgetrack.errors import InputError, SettingsError
from edgetrack.native import entry
from edgetrack.profiles.crowd.colour_mask import ColourMask
from edgetrack.profiles.crowd.foreground import IMPOSSIBLE
from edgetrack.profiles.crowd.masked import MaskedProfile
from edgetrack.settings.crowd import ColourSettings
from edgetrack.settings.tracker import TrackerSettings

WORKING_SIZE = 320, 240  # cells


class ColourProfile(MaskedProfile):
    NAME: ClassVar[str] = "colour"

    colours: ColourMask

    def __init__(self, settings: TrackerSettings) -> None:
        self.colours = ColourMask(*WORKING_SIZE, colour.likelihood_table(_wanted(settings.colour)))
        super().__init__(settings, self.colours.thumbnail, settings.colour.smallest)
        if settings.colour.file is None:
            self.found_label = settings.colour.name

    @entry
    def find_foreground(self, time: float) -> None:
        blobs = self.foreground.blobs
        self.colours.update(self.picture)
        for label in range(self.find_blobs(self.colours.mask)):
            convincing = self.colours.convinces(blobs, blobs.found[label])
            self.foreground.admit(label, 0.0 if convincing else IMPOSSIBLE, True)


def _wanted(settings: ColourSettings) -> colour.ColourProfile:
    if settings.file is None:
        return colour.named_colour(settings.name)
    try:
        return colour.ColourProfile.load(Path(settings.file))
    except InputError as error:
        raise SettingsError(f"tracker.colour.file: {error}") from None

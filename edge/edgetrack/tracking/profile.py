"""What every profile offers the engine."""

from collections.abc import Sequence
from typing import ClassVar

from edgetrack.detect.base import Model
from edgetrack.detect.finder import Finder
from edgetrack.errors import InputError, SettingsError
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.stopwatch import Stopwatch
from edgetrack.limits import MAX_EVALUATIONS
from edgetrack.native import Struct
from edgetrack.search import make_search
from edgetrack.search.base import Search
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Point, Track
from edgetrack.tracking.report import Report
from edgetrack.tracking.target import FREE, Lifetimes, Target


class Profile(Struct):
    """Whatever outlives a frame lies in struct fields, where snapshots and `reset` find it.

    The engine has checked every frame, box and time, and `picture` already shows the frame.
    """

    NAME: ClassVar[str]
    APPEARANCES: ClassVar[tuple[str, ...]]  # those that suit it; the first is its own
    SEARCH: ClassVar[str] = "tabu"
    PARTICLES: ClassVar[int] = 10
    MAX_TARGETS: ClassVar[int] = 10

    picture: Picture
    stopwatch: Stopwatch
    random: Random
    lifetimes: Lifetimes
    report: Report

    def __init__(self, settings: TrackerSettings) -> None:
        self.settings = settings
        self.appearance_name = self._chosen_appearance(settings)
        self.particle_count = settings.particles or self.PARTICLES
        self.max_targets = settings.max_targets or self.MAX_TARGETS
        self.picture = Picture()
        self.stopwatch = Stopwatch()
        self.random = Random(settings.seed)
        self.lifetimes = Lifetimes(
            settings.confirm_seconds, settings.coast_seconds, settings.forget_seconds, self.picture
        )
        self.report = Report(self.max_targets)
        self.finder_in_use: Finder | None = None

    @classmethod
    def model(cls, settings: TrackerSettings) -> Model | None:
        """The detector that it asks, if any."""
        return None

    def new_finder(self) -> Finder:
        """For a profile with a `model`, to keep in a field. The engine connects it to the detector."""
        model = self.model(self.settings)
        assert model is not None
        self.finder_in_use = Finder(model, IgnoreMask(self.settings.ignore))
        return self.finder_in_use

    @classmethod
    def _chosen_appearance(cls, settings: TrackerSettings) -> str:
        name = settings.appearance or cls.APPEARANCES[0]
        if name not in cls.APPEARANCES:
            raise SettingsError(
                f"tracker.appearance = {name!r} does not suit the profile {cls.NAME}; "
                f"choose from {', '.join(cls.APPEARANCES)}"
            )
        return name

    def new_search(self, dimensions: int, rounds: int | None = None) -> Search:
        """The chosen search. `rounds` is the profile's own number, which the settings override."""
        rounds = self.settings.rounds or rounds
        if self.particle_count * (rounds or 1) > MAX_EVALUATIONS:
            raise SettingsError(
                f"tracker.particles = {self.particle_count} with {rounds} rounds is too much work for a frame; "
                f"keep their product within {MAX_EVALUATIONS}"
            )
        return make_search(self.settings.search or self.SEARCH, dimensions, self.particle_count, rounds)

    def targets(self) -> Sequence[Target]:
        """The whole pool, free slots included."""
        raise NotImplementedError

    def update(self, frame: Frame, time: float) -> list[Track]:
        """Tracks in the order of their ids."""
        raise NotImplementedError

    def evaluations(self) -> int:
        """A running total."""
        raise NotImplementedError

    def particles(self) -> list[Point]:
        """Where the particles are, in pixels, for drawing."""
        raise NotImplementedError

    def add(self, box: Box, time: float) -> int:
        raise InputError(
            f"the profile {self.NAME} finds its own targets; use the profile box to follow a box"
        )

    def remove(self, track_id: int) -> None:
        for target in self.targets():
            if target.is_published() and target.id == track_id:
                target.stage = FREE
                return
        raise InputError(f"there is no track {track_id!r}; give the id of a current one")

    def set_background(self, image: Frame) -> None:
        """`picture` shows the empty scene. Profiles without a background model have no use for it."""

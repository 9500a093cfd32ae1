"""The two published systems that `arms` grew from. docs/hands.md says where they depart from the papers."""

from typing import TYPE_CHECKING

import numpy as np

from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.kernels.exact import clamp
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry, kernel
from edgetrack.profiles.hands.skin_windows import COLUMNS, ROWS, SkinPicture, SkinWindows
from edgetrack.profiles.hands.system import HandsSystem
from edgetrack.search import make_search
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import diffusion
from edgetrack.search.problem import Problem
from edgetrack.track import Point
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.target import ACROSS, DOWN, FREE, Target

if TYPE_CHECKING:
    from edgetrack.profiles.hands.hands_profile import HandsProfile

HAND_PARTICLES = 3500 / 1500  # for each of the face's, in the template paper
HAND_SIZE = 0.7  # faces
SPREAD = 0.25  # faces a frame
LEAST_SKIN = 0.1  # of a window, for its part to count as seen
START_REACH = 3.0  # faces to the side, within which a hand's window starts
START_STRIDE = 4  # cells


@kernel
def to_cells(picture: Picture, region: Region, size: float, out: Region) -> None:
    across, down = COLUMNS / picture.width, ROWS / picture.height
    width, height = max(2.0, size * region.width * across), max(2.0, size * region.height * down)
    out.place(region.x * across, region.y * down, width, height)


@kernel
def start_hand(skin: SkinPicture, face: Region, outwards: int, window: Region) -> None:
    """Put the window on the most skin below the chin on this side. Both are in cells."""
    window.place(face.x + outwards * face.width, ROWS - 1.0, HAND_SIZE * face.width, HAND_SIZE * face.height)
    most = 0.0
    for y in range(int(clamp(face.y + 1.2 * face.height, 0.0, ROWS)), ROWS, START_STRIDE):
        for aside in range(int(window.width / 2), int(START_REACH * face.width), START_STRIDE):
            count = skin.count(face.x + outwards * aside, y, window)
            if count > most:
                most, window.x, window.y = count, face.x + outwards * aside, y


class WindowFilter(Struct):
    """A particle filter over the joint state of some parts' windows."""

    model: SkinWindows
    parts: list[Target]
    filter: ParticleFilter
    has_velocity: bool  # or else the state takes a random walk
    spot: Region
    time: float

    def __init__(
        self, model: SkinWindows, parts: list[Target], search: Search, particles: int, random: Random
    ) -> None:
        self.model = model
        self.parts = parts
        problem = Problem(model, 2 * len(parts), 1.0)
        problem.part[:] = np.arange(problem.dimensions) // 2
        problem.upper[:] = (COLUMNS - 1, ROWS - 1) * len(parts)
        self.filter = ParticleFilter(problem, particles, search, random)
        self.spot = Region()

    @entry
    def begin(self, picture: Picture, time: float) -> None:
        """Start from where the model's windows lie."""
        centre = self.filter.problem.centre
        for part in range(len(self.parts)):
            centre[2 * part], centre[2 * part + 1] = self.model.windows[part].x, self.model.windows[part].y
        self.filter.restart()
        self.time = time
        self.report(picture, 0.0)

    @entry
    def update(self, picture: Picture, face_cells: float, time: float) -> None:
        problem, seconds = self.filter.problem, time - self.time
        self.time = time
        problem.spread[:] = SPREAD * face_cells * diffusion(seconds)
        problem.centre[:] = problem.estimate
        for part in range(len(self.parts)):
            target = self.parts[part]
            if self.has_velocity and target.stage != FREE:
                problem.centre[2 * part] = target.motion.expected(ACROSS, seconds) * COLUMNS / picture.width
                problem.centre[2 * part + 1] = target.motion.expected(DOWN, seconds) * ROWS / picture.height
        self.filter.step()
        self.report(picture, seconds)

    @kernel
    def report(self, picture: Picture, seconds: float) -> None:
        estimate, spot = self.filter.problem.estimate, self.spot
        across, down = picture.width / COLUMNS, picture.height / ROWS
        for part in range(len(self.parts)):
            target, window = self.parts[part], self.model.windows[part]
            window.x, window.y = estimate[2 * part], estimate[2 * part + 1]
            spot.place(window.x * across, window.y * down, window.width * across, window.height * down)
            filled = self.model.skin.count(window.x, window.y, window) / (window.width * window.height)
            if target.stage != FREE:
                target.move_to(spot.x, spot.y, seconds)
                if filled >= LEAST_SKIN:
                    target.mark_seen(self.time)
                else:
                    target.mark_missed(self.time)
            elif filled >= LEAST_SKIN:
                target.appear(spot, self.time, True)
            target.confidence = min(filled, 1.0)

    def particle_centres(self) -> list[Point]:
        """In pixels; parts that have not been seen are left out."""
        points: list[Point] = []
        for part, (target, window) in enumerate(zip(self.parts, self.model.windows, strict=True)):
            if target.stage != FREE:
                across, down = target.region.width / window.width, target.region.height / window.height
                cells = self.filter.particles.states[:, 2 * part : 2 * part + 2].tolist()
                points += [(x * across, y * down) for x, y in cells]
        return points


class PaperSystem(HandsSystem):
    colours: SkinColours
    skin: SkinPicture
    face_window: Region  # in cells, like the hands'
    hand_windows: list[Region]
    filters: list[WindowFilter]

    def __init__(self, face: Target, profile: "HandsProfile") -> None:
        self.face = face
        self.hands = [Target(profile.lifetimes), Target(profile.lifetimes)]
        self.colours = SkinColours(profile.settings.skin)
        self.skin = SkinPicture()
        self.face_window = Region()
        self.hand_windows = [Region(), Region()]

    @kernel
    def start_windows(self, picture: Picture, face: Region, time: float) -> None:
        to_cells(picture, face, 1.0, self.face_window)
        self.skin.read(picture)
        self.colours.start(self.skin.patch, self.face_window)
        self.skin.classify(self.colours)
        start_hand(self.skin, self.face_window, -1, self.hand_windows[0])
        start_hand(self.skin, self.face_window, 1, self.hand_windows[1])
        for window_filter in self.filters:
            window_filter.begin(picture, time)

    @kernel
    def follow_windows(self, picture: Picture, time: float) -> None:
        self.skin.read(picture)
        self.skin.classify(self.colours)
        for window_filter in self.filters:
            window_filter.update(picture, self.face_window.size(), time)

    @entry
    def recognise(self, picture: Picture, face: Region, time: float) -> bool:
        """The papers use no detector once they have started."""
        return self.face.last_seen == time

    def evaluations(self) -> int:
        return sum(window_filter.filter.problem.evaluations for window_filter in self.filters)

    def particles(self) -> list[Point]:
        return [point for window_filter in self.filters for point in window_filter.particle_centres()]


class ScatterPaperSystem(PaperSystem):
    """One filter over all three windows. Nothing keeps them apart."""

    def __init__(self, profile: "HandsProfile") -> None:
        super().__init__(Target(profile.lifetimes), profile)
        search = profile.new_search(2 * len([self.face, *self.hands]))
        model = SkinWindows(self.skin, [self.face_window, *self.hand_windows], [])
        self.filters = [
            WindowFilter(model, [self.face, *self.hands], search, profile.particle_count, profile.random)
        ]
        self.filters[0].has_velocity = True

    @entry
    def begin(self, picture: Picture, face: Region, time: float) -> None:
        self.face.appear(face, time, True)
        self.face.kept = False
        self.start_windows(picture, face, time)

    @entry
    def update(self, picture: Picture, time: float, has_colour: bool) -> None:
        self.follow_windows(picture, time)


class TemplatePaperSystem(PaperSystem):
    """A filter for the face, and one for each hand, which shuns the face and the other hand."""

    follower: Follower

    def __init__(self, profile: "HandsProfile") -> None:
        self.follower = profile.new_follower()
        super().__init__(self.follower, profile)
        particles = round(profile.particle_count * HAND_PARTICLES)
        search = make_search(profile.settings.search or profile.SEARCH, 2, particles, profile.settings.rounds)
        self.filters = [
            WindowFilter(
                SkinWindows(self.skin, [window], [self.face_window, other]),
                [hand],
                search,
                particles,
                profile.random,
            )
            for hand, window, other in zip(
                self.hands, self.hand_windows, self.hand_windows[::-1], strict=True
            )
        ]

    @entry
    def begin(self, picture: Picture, face: Region, time: float) -> None:
        self.follower.begin(picture, face, time, True)
        self.follower.kept = False
        self.start_windows(picture, face, time)

    @entry
    def update(self, picture: Picture, time: float, has_colour: bool) -> None:
        self.follower.update(picture, time, 0)
        to_cells(picture, self.face.region, 1.0, self.face_window)
        self.follow_windows(picture, time)

    def evaluations(self) -> int:
        return super().evaluations() + self.follower.filter.problem.evaluations

    def particles(self) -> list[Point]:
        return super().particles() + self.follower.particle_centres()

"""What the models `sequence` and `histogram` share: each remembers the box, and measures distances from that.

A distance means little by itself, so it is judged against two others: that of the target's surroundings, and that
which the target usually has.
"""

import math
from typing import Self

from edgetrack.appearance.base import ASPECT, SCALE, BoxAppearance, X, Y, stretch
from edgetrack.kernels.exact import chance, clamp, clamp_int, log, nearest, share
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.window import Window
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, Ints

SIDE = 32  # window pixels across a square box; a lattice step is one of them
SHORTEST_SIDE, LONGEST_SIDE = 20, 52
REACH = 24  # window pixels around the box
WINDOW_SIDE = LONGEST_SIDE + 2 * REACH

MEMORY_SECONDS = 0.6  # time constant of the running update
USUAL_SECONDS = 0.5
AROUND = ((-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1))
LEAST_DISTANCE = 0.02  # added to each, so that their ratios stay calm
CLUTTER_COST = 0.6  # fitness lost by a box as distant as the surroundings
SHAPE_COST = 0.01  # for each squared step; these models say little about size, and would let it drift

# Log odds that a box is the target, from a logistic regression on real footage.
LIKENESS_ODDS = -1.3  # when it is as distant as the surroundings
CONTINUITY_ODDS = 0.1  # the same, where the target just was; raised by 0.6 to suit the follower's `seen`
CLUTTER_ODDS = 3.0  # for each e-fold by which it is nearer than they are
USUAL_ODDS = 2.5  # and nearer than usual


class Template(BoxAppearance):
    """Subclasses supply `describe`, `distance` and `remember`."""

    window: Window
    columns: int  # of the window
    rows: int
    box: Region  # the one being compared, in window pixels
    clutter: float  # running mean distance of the target's surroundings
    usual: float  # and of the target

    def __init__(self, sibling: Self | None) -> None:
        """Targets take turns, so a sibling lends its scratch memory."""
        self.window = sibling.window if sibling else Window(WINDOW_SIDE, WINDOW_SIDE)
        self.box = Region()

    @entry
    def describe(self) -> None:
        """Prepare whatever `distance` reads, from the window."""

    @entry
    def distance(self) -> float:
        """From `box` to the memory: 0 when they are alike, and about 1 when unrelated."""
        return 0.0

    @entry
    def remember(self, rate: float) -> None:
        """Move the memory towards `box` by this share, 0..1."""

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        wideness = math.sqrt(region.width / region.height)
        across = clamp_int(nearest(SIDE * wideness), SHORTEST_SIDE, LONGEST_SIDE)
        down = clamp_int(nearest(SIDE / wideness), SHORTEST_SIDE, LONGEST_SIDE)
        self.steps_x, self.steps_y = across, down
        self.reach_x = self.reach_y = REACH
        self.columns, self.rows = across + 2 * REACH, down + 2 * REACH
        self.look(picture, region)
        self.place(0.0, 0.0, 0.0, 0.0)
        self.remember(1.0)
        self.usual = self.clutter = self.distance_around(0.0, 0.0)

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        step_x, step_y = region.width / self.steps_x, region.height / self.steps_y
        self.window.sample(picture, region.x, region.y, step_x, step_y, self.columns, self.rows)
        self.describe()

    @entry
    def fitness(self, state: Ints) -> float:
        self.place(state[X], state[Y], state[SCALE], state[ASPECT])
        reshaping: int = state[SCALE] * state[SCALE] + state[ASPECT] * state[ASPECT]
        return 1.0 - CLUTTER_COST * self.distance() / self.clutter - SHAPE_COST * reshaping

    @entry
    def likeness(self, pose: Floats) -> float:
        return chance(LIKENESS_ODDS + CLUTTER_ODDS * log(self.clutter / self.distance_at(pose)))

    @entry
    def continuity(self, pose: Floats) -> float:
        distance = self.distance_at(pose)
        odds = CLUTTER_ODDS * log(self.clutter / distance) + USUAL_ODDS * log(self.usual / distance)
        return chance(CONTINUITY_ODDS + odds)

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        rate = share(seconds, MEMORY_SECONDS)
        self.usual += share(seconds, USUAL_SECONDS) * (self.distance_at(pose) - self.usual)
        self.remember(rate)
        self.clutter += rate * (self.distance_around(pose[X], pose[Y]) - self.clutter)

    @kernel
    def distance_at(self, pose: Floats) -> float:
        self.place(pose[X], pose[Y], pose[SCALE], pose[ASPECT])
        return self.distance() + LEAST_DISTANCE

    @kernel
    def place(self, x: float, y: float, scale: float, aspect: float) -> None:
        wider, taller = stretch(scale, aspect)
        self.box.place(self.columns / 2 + x, self.rows / 2 + y, self.steps_x * wider, self.steps_y * taller)

    @kernel
    def distance_around(self, x: float, y: float) -> float:
        added = 0.0
        for across, down in AROUND:
            self.place(
                clamp(x + across * REACH, -REACH, REACH), clamp(y + down * REACH, -REACH, REACH), 0.0, 0.0
            )
            added += self.distance()
        return added / len(AROUND) + LEAST_DISTANCE

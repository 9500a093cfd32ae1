"""One belief about the person's pose, carried from frame to frame and fitted anew in each."""

from collections.abc import Callable

import numpy as np

from edgetrack.kernels.exact import share
from edgetrack.kernels.random import Random
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.bit_rows import centroid
from edgetrack.profiles.body.silhouette import CELLS_IN_STEP, NO_LIMB, Silhouette
from edgetrack.profiles.body.tuning import BodyTuning
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import Motion, diffusion
from edgetrack.search.problem import WORST, Problem

TEMPERATURE = 0.01  # of overlap
LIMB_RESPONSE, LIMB_PERSISTENCE = 0.08, 0.02  # seconds; limbs soon change direction
RELAXING_SECONDS = 0.25  # in which a pose without a prior is expected to return to rest

# Among all axes at once, noise in the trunk drowns what the limbs gain, and no rival helps with turning.
WHOLE_TRUNK_SPREADS, WHOLE_YAW_SPREADS = 0.5, 2.0

TRY_KINDS = 4
LEG_THRIFT = 3  # a leg is seldom lost, and gets so many times fewer tries
CLIMB_SPREADS = 3.0  # the first step from the best try
FRESH_SPREADS = 1.5  # a guess is further off than a prediction


class Stage(Struct):
    """A particle filter on one limb's axes or, with NO_LIMB, on the first so many."""

    limb: int
    first: int
    filter: ParticleFilter
    spread: Floats  # at 30 frames a second

    def __init__(
        self, model: Silhouette, limb: int, axes: int, particles: int, search: Search, random: Random
    ) -> None:
        self.limb = limb
        self.first = 0 if limb == NO_LIMB else body.TRUNK_AXES + limb * body.LIMB_AXES
        table = body.AXES[self.first : self.first + axes]
        problem = Problem(model, axes, TEMPERATURE)
        problem.lower[:] = [axis.lowest for axis in table]
        problem.upper[:] = [axis.highest for axis in table]
        self.spread = np.array([axis.spread for axis in table], np.float64)
        if axes == body.POSE_AXES:
            self.spread[: body.TRUNK_AXES] *= WHOLE_TRUNK_SPREADS
            self.spread[body.YAW] = WHOLE_YAW_SPREADS * table[body.YAW].spread
            problem.part[:] = np.repeat(
                range(1 + body.LIMBS), [body.TRUNK_AXES, *[body.LIMB_AXES] * body.LIMBS]
            )
        self.filter = ParticleFilter(problem, particles, search, random)

    @kernel
    def run(self, model: Silhouette, spreads: float) -> None:
        """Search around the model's pose, and leave the best one there."""
        problem = self.filter.problem
        for axis in range(problem.dimensions):
            problem.centre[axis] = model.pose[self.first + axis]
            problem.spread[axis] = self.spread[axis] * spreads
        model.focus(self.limb)
        self.filter.step()
        self.adopt_best(model)

    @kernel
    def adopt_best(self, model: Silhouette) -> None:
        problem = self.filter.problem
        model.pose[self.first : self.first + problem.dimensions] = problem.best


class Figure(Struct):
    """With a guided model it fits the trunk and then each limb; otherwise all axes at once."""

    model: Silhouette
    random: Random
    stages: list[Stage]  # the first moves the trunk
    motion: Motion  # of every axis, in steps
    fresh: bool  # placed by guess, so that its past says nothing
    fitness: float  # as last shown
    trial: Ints
    found: Ints
    tuning: BodyTuning

    def __init__(
        self, model: Silhouette, particles: int, new_search: Callable[[int], Search], random: Random
    ) -> None:
        self.tuning = BodyTuning.shared()
        parts = [(NO_LIMB, body.POSE_AXES)]
        if model.guided:
            # Legs first, since they are larger and would otherwise lend their cells to a hand.
            parts = [
                (NO_LIMB, body.TRUNK_AXES),
                *[(limb, body.LIMB_AXES) for limb in reversed(range(body.LIMBS))],
            ]
        self.model = model
        self.random = random
        self.stages = [Stage(model, limb, axes, particles, new_search(axes), random) for limb, axes in parts]
        self.motion = Motion(body.POSE_AXES, LIMB_RESPONSE, LIMB_PERSISTENCE)
        self.trial = zeros(body.LIMB_AXES, np.int32)
        self.found = zeros(body.LIMB_AXES, np.int32)

    def evaluations(self) -> int:
        return sum(stage.filter.problem.evaluations for stage in self.stages)

    @kernel
    def yaw(self) -> float:
        return float(self.motion.position[body.YAW])

    @entry
    def guess(self, posture: int, nearer: float, yaw: float) -> None:
        """Start again from a posture, so placed, in steps. The next `fit` searches widely."""
        for axis in range(body.POSE_AXES):
            self.motion.place(axis, self.model.prior.postures[posture, axis])
        self.motion.place(body.NEARER, nearer)
        self.motion.place(body.YAW, yaw)
        for stage in self.stages:
            stage.filter.restart()
        self.fresh = True

    @kernel
    def copy_arms(self, pose: Floats, exchanged: bool) -> None:
        """From another figure. Exchanged, they have the same outline when seen from behind."""
        for arm in (body.LEFT_ARM, body.RIGHT_ARM):
            own = body.TRUNK_AXES + arm * body.LIMB_AXES
            other = body.TRUNK_AXES + (arm ^ int(exchanged)) * body.LIMB_AXES
            for axis in range(body.LIMB_AXES):
                self.motion.place(own + axis, pose[other + axis])

    @entry
    def show(self, seconds: float) -> None:
        """Have the model draw the pose expected after this time."""
        model = self.model
        relaxed = 0.0 if model.guided else share(seconds, RELAXING_SECONDS)
        for stage in self.stages:
            problem = stage.filter.problem
            for offset in range(problem.dimensions):
                axis = stage.first + offset
                expected = self.motion.expected(axis, seconds)
                if axis > body.NEARER and axis != body.YAW:
                    expected += relaxed * (model.prior.postures[body.STANDING, axis] - expected)
                model.pose[axis] = problem.snap(offset, expected)
        self.fitness = model.judge()

    @entry
    def fit(self, seconds: float) -> None:
        """To the cutout, this long after the last fit."""
        model = self.model
        self.show(seconds)
        self.catch_up()
        spreads = diffusion(seconds) * self.tuning.spreads * (FRESH_SPREADS if self.fresh else 1.0)
        if model.guided:
            self.fit_parts(spreads)
        else:
            self.stages[0].run(model, spreads)
        for axis in range(body.POSE_AXES):
            if self.fresh or axis < body.TRUNK_AXES:
                self.motion.place(axis, model.pose[axis])
            else:
                self.motion.measure(axis, model.pose[axis], seconds)
        self.fresh = False
        self.show(0.0)

    @kernel
    def shift(self, anchor: Ints) -> None:
        """The cutout's anchor moves to this pose's pelvis. Keep the yaw within half a turn, too."""
        position = self.motion.position
        for axis in range(body.NEARER + 1):
            position[axis] -= anchor[axis]
        if abs(position[body.YAW]) > body.TURN / 2:
            position[body.YAW] -= body.TURN if position[body.YAW] > 0 else -body.TURN

    @kernel
    def catch_up(self) -> None:
        """Slide the pose just shown onto the silhouette's centre of mass, if it fits better there."""
        model, problem = self.model, self.stages[0].filter.problem
        pose = model.pose
        person_column, person_row = centroid(model.cutout.person)
        column, row = centroid(model.drawing.whole)
        right, down = pose[body.RIGHT], pose[body.DOWN]
        pose[body.RIGHT] = problem.snap(body.RIGHT, right + (person_column - column) / CELLS_IN_STEP)
        pose[body.DOWN] = problem.snap(body.DOWN, down + (person_row - row) / CELLS_IN_STEP)
        if model.judge() < self.fitness:
            pose[body.RIGHT], pose[body.DOWN] = right, down
            model.judge()

    @kernel
    def fit_parts(self, spreads: float) -> None:
        model, trunk = self.model, self.stages[0]
        model.prior.steady = not self.fresh
        for joint in range(body.JOINTS):
            model.prior.expected[joint, 0], model.prior.expected[joint, 1] = model.joint(joint)
        trunk.run(model, spreads)
        for stage in self.stages[1:]:
            stage.run(model, spreads)
            self.recover(stage)
            stage.adopt_best(model)
        trunk.run(model, spreads / 2)

    @kernel
    def recover(self, stage: Stage) -> None:
        """Try a limb all over its range, and climb from the best try in ever finer steps. That finds a lost one."""
        limb, best, tries = stage.filter.problem, WORST, self.tuning.recovery_tries
        if stage.limb >= body.LEFT_LEG:
            tries //= LEG_THRIFT
        steps = tries // 2
        for turn in range(tries + steps):
            if turn < tries:
                self.scatter(stage, turn % TRY_KINDS)
            else:
                spreads = CLIMB_SPREADS * (1.0 - (turn - tries) / steps)
                limb.perturb(self.found, spreads, self.random, self.trial)
            fitness = limb.evaluate(self.trial)
            if fitness > best:
                best = fitness
                self.found[:] = self.trial

    @kernel
    def scatter(self, stage: Stage, kind: int) -> None:
        """A random `trial`. The kinds OUTWARD and FORWARD swing a resting limb that way alone, as limbs often are."""
        limb = stage.filter.problem
        for axis in range(body.LIMB_AXES):
            if axis == kind or kind > body.FORWARD:
                self.trial[axis] = limb.lower[axis] + self.random.below(
                    limb.upper[axis] - limb.lower[axis] + 1
                )
            else:
                self.trial[axis] = limb.snap(axis, self.model.prior.rest[stage.first + axis])

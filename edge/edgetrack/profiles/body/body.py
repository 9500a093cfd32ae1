"""The person: where they are, their build, and two figures that compete to explain their silhouette.

A local search cannot turn a figure round, or undo a bad start. So beside the leader runs a rival that keeps starting
again, turned or resized, and takes over when it has fitted better for some frames.
"""

from collections.abc import Callable

import numpy as np

from edgetrack.foreground.background import Background
from edgetrack.kernels.exact import clamp, exp, log, share
from edgetrack.kernels.random import Random
from edgetrack.kernels.time_steps import USUAL_STEP
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.arm_colours import ArmColours
from edgetrack.profiles.body.bit_rows import count_shared
from edgetrack.profiles.body.cutout import CELLS_IN_HEIGHT
from edgetrack.profiles.body.cutter import Cutter
from edgetrack.profiles.body.figure import Figure
from edgetrack.profiles.body.silhouette import Silhouette
from edgetrack.profiles.body.tuning import BodyTuning
from edgetrack.search.base import Search
from edgetrack.search.motion import Motion
from edgetrack.search.problem import WORST
from edgetrack.tracking.target import ACROSS, DOWN, VELOCITY_PERSISTENCE, VELOCITY_RESPONSE

# Guesses, as turns of yaw and steps nearer. Raised arms or a reflection make a first silhouette too tall.
FIRST_GUESSES = ((0.0, 0), (0.25, 0), (-0.25, 0), (0.0, -30), (0.25, -30), (-0.25, -30))
RIVAL_GUESSES = ((0.0, -20), (0.5, 0), (0.25, 0), (-0.25, 0), (0.0, 20), (0.5, 0), (0.125, 0), (-0.125, 0))

SIZE_RESPONSE = 0.5  # seconds
WALKING_SPEED = 0.5  # body heights a second

BUILD_PROBE = 0.1  # each factor is tried this much larger and smaller
SLIMMEST, BROADEST = 0.7, 1.6


class Body(Struct):
    """After `start` or `follow`, the model holds the leader's pose, drawn."""

    model: Silhouette
    cutter: Cutter
    arm_colours: ArmColours
    pelvis: Motion  # pixels
    size: Motion  # the natural logarithm of `height`
    height: float  # pixels, if they stood upright
    build: Floats
    figures: list[Figure]
    leader: int
    trials: int
    trial_frames: int  # that the rival has had
    lead: float  # of the rival
    tuning: BodyTuning

    def __init__(
        self,
        background: Background,
        in_parts: bool,
        particles: int,
        new_search: Callable[[int], Search],
        random: Random,
    ) -> None:
        self.tuning = BodyTuning.shared()
        self.model = Silhouette(in_parts)
        self.cutter = Cutter(background)
        self.arm_colours = ArmColours()
        self.pelvis = Motion(2, VELOCITY_RESPONSE, VELOCITY_PERSISTENCE)
        self.size = Motion(1, SIZE_RESPONSE, VELOCITY_PERSISTENCE)
        self.build = np.ones(body.BUILD_FACTORS)
        self.figures = [Figure(self.model, particles, new_search, random) for _ in range(2)]

    @entry
    def start(self, x: float, y: float, height: float) -> None:
        """Fit an average build to a silhouette with this centre and height, in pixels."""
        self.pelvis.place(ACROSS, x)
        self.pelvis.place(DOWN, y)
        self.size.place(0, log(height))
        self.build[:] = 1.0
        self.trials = self.trial_frames = 0
        self.arm_colours.forget()
        self.look(0.0)
        best = WORST
        for turns, nearer in FIRST_GUESSES:
            rival = self.figures[1 - self.leader]
            rival.guess(0.0, 0.0, nearer, turns * body.TURN, USUAL_STEP)
            if rival.fitness > best:
                best = rival.fitness
                self.leader = 1 - self.leader
        self.settle(0.0, False)

    @entry
    def follow(self, seconds: float) -> None:
        leader = self.leader
        self.look(seconds)
        if self.model.guided:
            self.figures[leader].show(seconds)
            self.arm_colours.mark(self.model)
        self.figures[leader].fit(seconds)
        if self.model.guided:
            self.arm_colours.learn(self.model, seconds)
            self.adapt_build(seconds)
            self.challenge(seconds)
        self.settle(seconds, self.leader == leader)

    @kernel
    def seen_share(self) -> float:
        """How much of the figure, 0..1, the silhouette covers. It falls as the person leaves the picture."""
        drawn = self.model.drawing.whole
        return count_shared(drawn, self.model.cutout.person) / max(count_shared(drawn, drawn), 1)

    @kernel
    def look(self, seconds: float) -> None:
        model = self.model
        self.height = exp(self.size.expected(0, seconds))
        model.cutout.aim(
            self.pelvis.expected(ACROSS, seconds), self.pelvis.expected(DOWN, seconds), self.height
        )
        self.cutter.cut(model.cutout)
        model.skeleton.build[:] = self.build
        model.prior.crossing = clamp(self.pelvis.velocity[ACROSS] / (WALKING_SPEED * self.height), -1.0, 1.0)

    @kernel
    def challenge(self, seconds: float) -> None:
        leader, rival = self.figures[self.leader], self.figures[1 - self.leader]
        if self.trial_frames == 0:
            turns, nearer = RIVAL_GUESSES[self.trials % len(RIVAL_GUESSES)]
            pose = leader.motion.position
            yaw = pose[body.YAW] + turns * body.TURN
            rival.guess(pose[body.RIGHT], pose[body.DOWN], pose[body.NEARER] + nearer, yaw, seconds)
            self.trials += 1
            self.lead = -self.tuning.turning_cost * turns * turns
        else:
            rival.fit(seconds)
            self.lead += rival.fitness - self.tuning.handicap - leader.fitness
        self.trial_frames += 1
        if self.lead > self.tuning.winning_lead:
            self.leader = 1 - self.leader
        if (
            self.trial_frames == self.tuning.trial_length
            or not self.tuning.hopeless_lead <= self.lead <= self.tuning.winning_lead
        ):
            self.trial_frames = 0

    @kernel
    def adapt_build(self, seconds: float) -> None:
        """Move each factor a little up the slope of the fitness, against a pull towards the average."""
        tried = self.model.skeleton.build
        for factor in range(body.BUILD_FACTORS):
            now = self.build[factor]
            tried[factor] = now + BUILD_PROBE
            gain = self.model.judge()
            tried[factor] = now - BUILD_PROBE
            gain -= self.model.judge()
            tried[factor] = now
            # At a low frame rate, a longer step would overshoot.
            step = share(min(seconds, 3 * USUAL_STEP), self.tuning.build_seconds) * (
                1.0 + self.tuning.build_gain * gain - now
            )
            self.build[factor] = clamp(now + step, SLIMMEST, BROADEST)

    @kernel
    def settle(self, seconds: float, same_leader: bool) -> None:
        """Show the leader, and take its pelvis and size as the person's."""
        model = self.model
        self.figures[self.leader].show(0.0)
        x, y = model.cutout.pixel(model.projector.column, model.projector.row)
        self.pelvis.measure(ACROSS, x, seconds)
        self.pelvis.measure(DOWN, y, seconds)
        self.height *= model.projector.scale / CELLS_IN_HEIGHT
        self.size.measure(0, log(self.height), seconds if same_leader else 0.0)  # a correction is no growth
        for figure in self.figures:
            figure.shift(model.pose)

"""The person: where they are, their build, and two figures that compete to explain their silhouette.

A local search cannot turn a figure round, or undo a bad start. So beside the leader runs a rival that keeps starting
again, turned, resized, seated or bent, and takes over when it has fitted better for some frames.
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
from edgetrack.profiles.body.anatomy import BENDING, SITTING, STANDING
from edgetrack.profiles.body.arm_colours import ArmColours
from edgetrack.profiles.body.bit_rows import bounds, count_shared
from edgetrack.profiles.body.cutout import CELLS_IN_HEIGHT
from edgetrack.profiles.body.cutter import Cutter
from edgetrack.profiles.body.figure import Figure
from edgetrack.profiles.body.pose_prior import SEAT_DEPTH
from edgetrack.profiles.body.shade import Shade
from edgetrack.profiles.body.silhouette import Silhouette
from edgetrack.profiles.body.tuning import BodyTuning
from edgetrack.search.base import Search
from edgetrack.search.motion import Motion
from edgetrack.search.problem import WORST
from edgetrack.tracking.target import ACROSS, DOWN, VELOCITY_PERSISTENCE, VELOCITY_RESPONSE

# Guesses, as a posture and turns of yaw.
FIRST_TURNS = (0.0, 0.25, -0.25)
OWN_YAW = 1.0  # added to turns that count from the leader's yaw, and not from the camera
UPRIGHT_GUESSES = (
    (STANDING, 0.0),
    (STANDING, OWN_YAW + 0.5),
    (STANDING, OWN_YAW + 0.25),
    (STANDING, OWN_YAW),
    (STANDING, OWN_YAW + 0.5),
    (STANDING, OWN_YAW - 0.25),
)
LOW_GUESSES = (
    (SITTING, 0.0),
    (BENDING, OWN_YAW),
    (SITTING, OWN_YAW + 0.25),
    (STANDING, 0.0),
    (SITTING, 0.0),
    (BENDING, OWN_YAW + 0.25),
    (STANDING, OWN_YAW + 0.25),
    (SITTING, OWN_YAW - 0.25),
    (BENDING, OWN_YAW - 0.25),
    (BENDING, OWN_YAW + 0.5),
)
LOW = 0.9  # of the stature: a lower silhouette may be of someone who sits or bends
RESIZED = (
    30  # steps: raised arms make a first silhouette too tall, and sitting or the picture's edge too short
)
SAME_VIEW = 0.7  # the cosine of a turn after which arms look much as before
FITS_TO_SETTLE, MOST_FITS = 3, 8  # of a rival, which must have drawn level by the first

SIZE_RESPONSE = 0.5  # seconds
SETTLING_SECONDS = 0.5  # after a start, in which the stature becomes known
WALKING_SPEED = 0.5  # body heights a second

BUILD_PROBE = 0.1  # each factor is tried this much larger and smaller
SLIMMEST, BROADEST = 0.7, 1.6


class Body(Struct):
    """After `start` or `follow`, the model holds the leader's pose, drawn."""

    model: Silhouette
    cutter: Cutter
    shade: Shade
    arm_colours: ArmColours
    pelvis: Motion  # pixels
    size: Motion  # the natural logarithm of `height`
    height: float  # pixels, if they stood upright
    stature: float  # what that should be, going by the past and by where their feet are
    footing: float  # the lower ankle's row of pixels
    age: float  # seconds
    build: Floats
    figures: list[Figure]
    leader: int
    rival_rests: bool  # in every other frame, unless frames are slow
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
        self.arm_colours = ArmColours()
        self.shade = Shade()
        self.cutter = Cutter(background, self.shade)
        self.pelvis = Motion(2, VELOCITY_RESPONSE, VELOCITY_PERSISTENCE)
        self.size = Motion(1, SIZE_RESPONSE, VELOCITY_PERSISTENCE)
        self.build = np.ones(body.BUILD_FACTORS)
        self.figures = [Figure(self.model, particles, new_search, random) for _ in range(2)]

    @entry
    def start(self, x: float, y: float, height: float, is_cut_off: bool) -> None:
        """Fit an average build to a silhouette with this centre and height, in pixels."""
        self.pelvis.place(ACROSS, x)
        self.pelvis.place(DOWN, y)
        self.size.place(0, log(height))
        self.build[:] = 1.0
        self.trials = self.trial_frames = 0
        self.rival_rests = False
        self.arm_colours.forget()
        self.shade.fade(0.0)
        self.stature, self.age = height, 0.0
        self.look(0.0)
        best = WORST
        for posture, nearer in (
            (STANDING, 0),
            (STANDING, RESIZED if is_cut_off else -RESIZED),
            (SITTING, RESIZED),
        ):
            for turns in FIRST_TURNS:
                rival = self.figures[1 - self.leader]
                rival.guess(posture, nearer, turns * body.TURN)
                rival.fit(USUAL_STEP)
                rival.fit(USUAL_STEP)
                fitness = rival.fitness - self.tuning.seated_start_cost * (posture == SITTING)
                if fitness > best:
                    best = fitness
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
        self.shade.learn(self.model.cutout, self.model.drawing.whole, seconds)
        if self.model.guided:
            self.arm_colours.learn(self.model, seconds)
            self.adapt_build(seconds)
            self.rival_rests = not self.rival_rests and seconds < 2 * USUAL_STEP
            if not self.rival_rests:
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
        model.cutout.aim(self.pelvis.expected(ACROSS, seconds), self.pelvis.position[DOWN], self.height)
        self.cutter.cut(model.cutout)
        model.skeleton.build[:] = self.build
        model.prior.stature = log(self.stature / self.height) / body.SIZE_STEP
        model.prior.certainty = min(self.age / SETTLING_SECONDS, 1.0)
        model.prior.crossing = clamp(self.pelvis.velocity[ACROSS] / (WALKING_SPEED * self.height), -1.0, 1.0)

    @kernel
    def challenge(self, seconds: float) -> None:
        leader, rival, tuning = self.figures[self.leader], self.figures[1 - self.leader], self.tuning
        if self.trial_frames == 0:
            self.guess_again()
        rival.fit(seconds)
        self.trial_frames += 1
        turned = 1.0 - self.cosine_between(rival.yaw(), leader.yaw())
        lead = rival.fitness - leader.fitness - tuning.turning_cost * turned
        self.lead = self.lead + lead if self.trial_frames > 1 else 0.0
        if self.lead > tuning.winning_lead:
            self.leader, self.trial_frames = 1 - self.leader, 0
        elif (
            lead < tuning.winning_lead * (self.trial_frames - FITS_TO_SETTLE) or self.trial_frames > MOST_FITS
        ):
            self.trial_frames = 0

    @kernel
    def guess_again(self) -> None:
        """One who stands is taken to be as tall as the silhouette or, now and then, as they were."""
        prior, leader, rival = self.model.prior, self.figures[self.leader], self.figures[1 - self.leader]
        _, top, _, bottom = bounds(self.model.cutout.person)
        filling = log(max(bottom - top, CELLS_IN_HEIGHT / 2) / CELLS_IN_HEIGHT) / body.SIZE_STEP
        self.trials += 1
        if filling < prior.stature + log(LOW) / body.SIZE_STEP:
            posture, turns = LOW_GUESSES[self.trials % len(LOW_GUESSES)]
        else:
            posture, turns = UPRIGHT_GUESSES[self.trials % len(UPRIGHT_GUESSES)]
        yaw = 0.0 if turns == 0.0 else leader.yaw() + (turns - OWN_YAW) * body.TURN
        nearer = prior.stature - SEAT_DEPTH * (posture == SITTING)
        if posture == STANDING and self.trials // len(UPRIGHT_GUESSES) % 3 > 0:
            nearer = filling
        rival.guess(posture, nearer, yaw)
        cosine = self.cosine_between(yaw, leader.yaw())
        if posture == STANDING and abs(cosine) > SAME_VIEW:
            rival.copy_arms(leader.motion.position, cosine < 0.0)

    @kernel
    def cosine_between(self, yaw: float, other: float) -> float:
        return self.model.skeleton.sine_and_cosine(int(yaw - other))[1]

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
        self.follow_stature(seconds, same_leader)
        for figure in self.figures:
            figure.shift(model.pose)

    @kernel
    def follow_stature(self, seconds: float, same_leader: bool) -> None:
        """On a level floor, people grow in the picture as their feet come down it, by about as many pixels."""
        model = self.model
        footing = model.cutout.pixel(0.0, model.footing())[1]
        self.stature += (footing - self.footing) * same_leader
        self.footing = footing
        seconds *= 1.0 - max(model.prior.seated, model.prior.bent)
        self.age += seconds
        rate = share(seconds, min(self.age, self.tuning.build_seconds)) if self.age > 0.0 else 1.0
        self.stature = clamp(
            self.stature + rate * (self.height - self.stature), self.height / 2, self.height * 2
        )

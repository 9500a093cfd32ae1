"""The profile `body`: the joints of one person before a fixed camera."""

import math
from functools import cache, partial
from pathlib import Path
from typing import ClassVar

import numpy as np
from msgspec.structs import replace

from edgetrack.calibration.lens import Lens
from edgetrack.errors import InputError, SettingsError
from edgetrack.foreground.background import HELD, PASSED, Background
from edgetrack.foreground.blobs import Blob, Blobs
from edgetrack.foreground.outline import NOTHING, THING, absorb, forget_ghosts, judge
from edgetrack.kernels.exact import cos, length, sin
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, SEARCH, WINDOW
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import FloatRows, zeros
from edgetrack.profiles.body import anatomy
from edgetrack.profiles.body.bit_rows import bounds
from edgetrack.profiles.body.body import Body
from edgetrack.profiles.body.tuning import BodyTuning
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Frame, Point, Track
from edgetrack.tracking.profile import Profile
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, FREE, LOST, TENTATIVE, TRACKING, Target

WORKING_SIDE = 256  # cells of the background model, either way
PART_ROUNDS = 5  # of a search, for the trunk or a limb
DARKEST_SHADOW = 0.7  # of the scene's brightness; the cutter deals with darker ones
HALF_VIEW = 31 * math.pi / 180  # along the longer side, of a Pi Camera Module 2 and many webcams
DEFAULT_FOCAL_LENGTH = cos(HALF_VIEW) / sin(HALF_VIEW) / 2  # in longer sides

CANDIDATES = 4  # the largest blobs
LEAST_HEIGHT = 20  # cells of the background model
LEAST_AREA = 40
WIDEST = 1.5  # a silhouette's width over its height, with arms spread and some shadow
DWARFING = 2.0  # a silhouette this many times as tall ends the track, which may be on a screen or a poster
RETRY_SECONDS = 0.2  # after a failed start, which costs as much as several frames

PROTECTED_MARGIN = 0.15  # body heights around the box
PASSING_SECONDS = 0.3  # after they last moved on, in which a ghost of theirs may still be cleared around them
STILL_REACH = 0.1  # body heights within which the box's centre counts as staying


class BodyProfile(Profile):
    NAME: ClassVar[str] = "body"
    APPEARANCES = ("silhouette",)
    SEARCH = "swarm"
    PARTICLES = 24
    MAX_TARGETS = 1

    background: Background
    ignore: IgnoreMask
    blobs: Blobs
    body: Body
    target: Target
    joints: FloatRows  # pixels from the centre of the target's box, so that they coast with it
    time: float
    failures: int  # of the start, in a row
    failed_at: float
    resting_place: Region
    resting_since: float
    still_seconds: float
    knows_scene: bool  # from a picture of it, so there are no ghosts
    tuning: BodyTuning

    def __init__(self, settings: TrackerSettings) -> None:
        super().__init__(settings)
        self.tuning = BodyTuning.shared()
        if self.max_targets > 1:
            raise SettingsError(
                f"tracker.max_targets = {self.max_targets}, but the profile body follows one person; leave it unset"
            )
        self.lens = _load_lens(settings.body.lens)
        self.background = Background(WORKING_SIDE, WORKING_SIDE, DARKEST_SHADOW, follows_sway=False)
        self.ignore = IgnoreMask(settings.ignore)
        self.blobs = Blobs(WORKING_SIDE, WORKING_SIDE, CANDIDATES)
        in_parts = settings.body.fit == "parts"
        new_search = cache(partial(self.new_search, rounds=PART_ROUNDS if in_parts else None))
        self.body = Body(self.background, in_parts, self.particle_count, new_search, self.random)
        self.target = Target(self.lifetimes)
        self.joints = zeros((anatomy.JOINTS, 2), np.float64)
        self.resting_place = Region()
        self.still_seconds = settings.motion.still_seconds

    def targets(self) -> list[Target]:
        return [self.target]

    def set_background(self, image: Frame) -> None:
        self.background.set_background(self.picture)
        self.knows_scene = True

    def update(self, frame: Frame, time: float) -> list[Track]:
        size = self.picture.width, self.picture.height
        self.advance(time, self.lens.focal_length(size) if self.lens else DEFAULT_FOCAL_LENGTH * max(size))
        x, y = self.target.region.x, self.target.region.y
        places = [(x + across, y + down) for across, down in self.joints.tolist()]
        joints = dict(zip(anatomy.JOINT_NAMES, places, strict=True))
        return [replace(track, joints=joints) for track in self.report.tracks((self.NAME,))]

    def evaluations(self) -> int:
        return sum(figure.evaluations() for figure in self.body.figures)

    def particles(self) -> list[Point]:
        """Where the leading figure's particles have the pelvis."""
        if self.target.stage != TRACKING:
            return []
        body = self.body
        trunk = body.figures[body.leader].stages[0].filter
        steps = (trunk.particles.states - trunk.problem.best)[:, [anatomy.RIGHT, anatomy.DOWN]]
        return [
            (x, y) for x, y in (body.pelvis.position + steps * body.height / anatomy.STEPS_IN_HEIGHT).tolist()
        ]

    @entry
    def advance(self, time: float, focal_length: float) -> None:
        target, picture = self.target, self.picture
        seconds, self.time = time - self.time, time
        self.body.model.cutout.set_camera(picture.width / 2, picture.height / 2, focal_length)
        self.stopwatch.start()
        self.protect()
        self.background.update(picture, time)
        if not self.knows_scene:
            forget_ghosts(self.background, self.blobs)
        self.stopwatch.lap(WINDOW)
        candidate = self.sift_blobs()
        self.stopwatch.lap(FIND)
        if candidate < CANDIDATES and self.is_dwarfed_by(self.blobs.found[candidate]):
            target.stage = FREE
        seen = TENTATIVE <= target.stage <= TRACKING and self.follow(seconds)
        if seen or (candidate < CANDIDATES and self.start(self.blobs.found[candidate])):
            self.take_pose()
        elif target.stage != FREE:
            target.mark_missed(time)
            target.confidence = 0.0
            if target.stage == COASTING:
                target.coast(seconds)
            else:
                self.halt()
        self.report.clear()
        self.report.add(target, 0)
        self.stopwatch.lap(SEARCH)

    @kernel
    def protect(self) -> None:
        """Keep the person out of the background, unless they have been still for so long that they are furniture."""
        target, step = self.target, self.background.thumbnail.step
        if FREE < target.stage < LOST and self.time - self.resting_since < self.still_seconds:
            region, margin = target.region, PROTECTED_MARGIN * self.resting_place.height
            across, down = region.width / 2 + margin, region.height / 2 + margin
            left, top, right, bottom = region.x - across, region.y - down, region.x + across, region.y + down
            is_passing = self.time - self.resting_since < PASSING_SECONDS and not self.knows_scene
            self.background.protect(
                left / step, top / step, right / step, bottom / step, PASSED if is_passing else HELD
            )

    @kernel
    def sift_blobs(self) -> int:
        """Absorb ghosts, and return the rank of the largest blob that may be a whole person, else CANDIDATES."""
        background, blobs, thumbnail = self.background, self.blobs, self.background.thumbnail
        self.ignore.erase(background.mask, thumbnail.columns, thumbnail.rows)
        candidate = CANDIDATES
        for rank in range(blobs.find(background.mask, thumbnail.columns, thumbnail.rows, LEAST_AREA)):
            blob = blobs.found[rank]
            verdict = judge(background, blobs, blob)
            height = blob.bottom - blob.top
            upright = height >= LEAST_HEIGHT and blob.right - blob.left <= WIDEST * height
            if verdict == NOTHING:
                absorb(background, blobs, blob)
            elif verdict == THING and upright and blob.left > 0 and blob.right < thumbnail.columns:
                candidate = min(candidate, rank)
        return candidate

    @kernel
    def is_dwarfed_by(self, blob: Blob) -> bool:
        region, step = self.target.region, self.background.thumbnail.step
        apart = not blob.left * step <= region.x <= blob.right * step
        taller = (blob.bottom - blob.top) * step > DWARFING * self.body.height
        return self.target.stage == TRACKING and apart and taller

    @kernel
    def follow(self, seconds: float) -> bool:
        body = self.body
        body.follow(seconds)
        if not self.knows_scene:
            body.cutter.absorb_ghost(body.model.cutout)
        large_enough = body.height >= LEAST_HEIGHT / 2 * self.background.thumbnail.step
        return (
            large_enough
            and body.model.overlap() >= self.tuning.least_overlap
            and body.seen_share() >= self.tuning.least_seen_share
        )

    @kernel
    def start(self, blob: Blob) -> bool:
        if self.failures > 0 and self.time - self.failed_at < RETRY_SECONDS:
            return False
        thumbnail, step = self.background.thumbnail, self.background.thumbnail.step
        at_edge = blob.top == 0 or blob.bottom == thumbnail.rows
        self.body.start(
            blob.x * step, (blob.top + blob.bottom) / 2 * step, (blob.bottom - blob.top) * step, at_edge
        )
        if self.body.model.overlap() < (
            self.tuning.starting_overlap_at_edge if at_edge else self.tuning.starting_overlap
        ):
            self.failures += 1
            self.failed_at = self.time
            return False
        self.failures = 0
        if self.target.stage == FREE:
            self.target.appear(self.target.region, self.time, False)
            self.resting_place.height = 0.0
        return True

    @kernel
    def halt(self) -> None:
        self.target.motion.place(ACROSS, self.target.region.x)
        self.target.motion.place(DOWN, self.target.region.y)

    @kernel
    def take_pose(self) -> None:
        """Take the pose just fitted as the target's. Its box is the figure's, and its velocity that of the pelvis."""
        body, target, model = self.body, self.target, self.body.model
        left, top, right, bottom = bounds(model.drawing.whole)
        x, y = model.cutout.pixel((left + right) / 2, (top + bottom) / 2)
        target.region.place(x, y, (right - left) * model.cutout.cell, (bottom - top) * model.cutout.cell)
        self.halt()
        target.motion.velocity[:] = body.pelvis.velocity
        target.confidence = model.confidence()
        target.mark_seen(self.time)
        for joint in range(anatomy.JOINTS):
            column, row = model.joint(joint)
            joint_x, joint_y = model.cutout.pixel(column, row)
            self.joints[joint, 0], self.joints[joint, 1] = joint_x - x, joint_y - y
        rest = self.resting_place
        if length(x - rest.x, y - rest.y) >= STILL_REACH * rest.height:
            rest.place(x, y, body.height, body.height)
            self.resting_since = self.time


def _load_lens(path: str | None) -> Lens | None:
    try:
        return None if path is None else Lens.load(Path(path))
    except InputError as error:
        raise SettingsError(f"tracker.body.lens: {error}") from None

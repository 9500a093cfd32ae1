"""Renderings of the body model at full size, made apart from the tracker's own renderer.

Every corner of every cuboid is projected in perspective, and its hull is filled.
"""

import itertools
import math
import time
from dataclasses import dataclass

import cv2
import numpy as np

from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.silhouette import Silhouette

CORNERS = np.array([(1, *signs) for signs in itertools.product((-1, 1), repeat=3)])
SCENE_COLOUR, PERSON_COLOUR = (170, 180, 175), (90, 50, 30)


def pose(trunk=None, left_arm=(), right_arm=(), left_leg=(), right_leg=()):
    """From degrees: the trunk's by axis, and each limb's outward, forward, twist and fold."""
    degrees = np.zeros(body.POSE_AXES)
    for axis, angle in (trunk or {}).items():
        degrees[axis] = angle
    for limb, angles in enumerate((left_arm, right_arm, left_leg, right_leg)):
        first = body.TRUNK_AXES + limb * body.LIMB_AXES
        degrees[first : first + len(angles)] = angles
    return np.rint(degrees * body.TURN / 360).astype(np.int32)


def striding(seconds, yaw, pitch=0.0):
    """The pose at a moment of an ordinary walk, of 1.8 steps a second."""

    def side(phase):
        swing = math.sin(phase)
        knee = 8 + 52 * max(0.0, math.cos(phase + 0.45)) ** 2
        return (7, -22 * swing, -10, 25 - 15 * swing), (2, 8 + 22 * swing, 0, knee)

    phase = 2 * math.pi * 0.9 * seconds
    (left_arm, left_leg), (right_arm, right_leg) = side(phase), side(phase + math.pi)
    trunk = {body.YAW: yaw + 4 * math.sin(phase), body.PITCH: pitch, body.BEND: 4, body.NOD: 5}
    return pose(trunk, left_arm, right_arm, left_leg, right_leg)


@dataclass
class Rendering:
    mask: np.ndarray
    joints: dict

    def frame(self):
        return np.where(self.mask[..., None], np.uint8(PERSON_COLOUR), np.uint8(SCENE_COLOUR))


class Studio:
    """A pinhole camera. Places are right, down and away from it, in body heights."""

    def __init__(self, size=(320, 240), field_of_view=62.0):
        self.size = size
        self.centre = np.array(size) / 2
        self.focal_length = max(size) / 2 / math.tan(math.radians(field_of_view / 2))
        self.model = Silhouette(guided=False)

    def empty(self):
        return np.full((*self.size[::-1], 3), SCENE_COLOUR, np.uint8)

    def project(self, points):
        return self.focal_length * points[..., :2] / points[..., 2:] + self.centre

    def render(self, angles, place):
        self.model.pose[:] = angles
        self.model.judge()
        skeleton = self.model.skeleton
        joints = self.project(skeleton.joints[:, :3] + place)
        return Rendering(self.fill(skeleton, place), dict(zip(body.JOINT_NAMES, joints, strict=True)))

    def fill(self, skeleton, place):
        """The pixels whose centres a cuboid covers."""
        mask = np.zeros(self.size[::-1], bool)
        for cuboid in skeleton.cuboids.reshape(-1, 4, 4)[..., :3]:
            hull = cv2.convexHull(self.project(CORNERS @ cuboid + place).astype(np.float32))[:, 0]
            left, top = np.clip(np.floor(hull.min(0)).astype(int), 0, self.size)
            right, bottom = np.clip(np.ceil(hull.max(0)).astype(int), 0, self.size)
            y, x = np.ogrid[top + 0.5 : bottom, left + 0.5 : right]
            inside = np.ones((bottom - top, right - left), bool)
            for (x1, y1), (x2, y2) in zip(hull, np.roll(hull, -1, 0), strict=True):
                inside &= (x2 - x1) * (y - y1) >= (y2 - y1) * (x - x1)
            mask[top:bottom, left:right] |= inside
        return mask

    def believed(self, person):
        """The mask of the pose that a tracker last reported."""
        ray = (person.pelvis.position - self.centre) / self.focal_length
        return self.fill(person.model.skeleton, np.append(ray, 1) * self.focal_length / person.height)

    def hall_walk(self, frames=40, rate=6.0):
        """A walk as a surveillance camera sees it: across the picture, round a bend, and back nearer."""
        tilt, camera_height, speed = math.radians(15), 1.3, 0.7
        across, away = -1.2, 4.4
        for number in range(frames):
            seconds = number / rate
            yaw = np.interp(seconds, (0, 2.5, 4.5, 7), (85, 70, -55, -80))
            drop = camera_height - 0.5
            down = drop * math.cos(tilt) - away * math.sin(tilt)
            place = across, down, drop * math.sin(tilt) + away * math.cos(tilt)
            yield self.render(striding(seconds, yaw, math.degrees(tilt)), np.array(place))
            across += speed / rate * math.sin(math.radians(yaw))
            away -= speed / rate * math.cos(math.radians(yaw))


def overlap(first, second):
    """Intersection over union of two masks."""
    return (first & second).sum() / (first | second).sum()


def paper_protocol(engine, studio, walk, rate=6.0):
    """Each frame's overlap between the reference and the best pose, and the CPU seconds that its update took."""
    engine.set_background(studio.empty())
    for number, reference in enumerate(walk):
        frame = reference.frame()
        began = time.process_time()
        engine.update(frame, number / rate)
        spent = time.process_time() - began
        yield overlap(studio.believed(engine.profile.body), reference.mask), spent

"""What searches are compared on: footage of one target, with the truth about where it is."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

import cv2
from msgspec.structs import replace

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from edgetrack.capture.footage import open_footage
from edgetrack.engine import Engine
from edgetrack.limits import MAX_PARTICLES
from edgetrack.settings.camera import CameraSettings
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame
from edgetrack_tools.evaluation.clips import Clip, Shot
from edgetrack_tools.evaluation.labels import Crowd

TARGET = 1  # its id in a shot's crowd
DEMO_SECONDS = 12.0  # all robots stay in the picture for this long
LEAST_VISIBLE = 0.5  # of a robot, for it to count as present
LEAST_FRAMES = 10  # for a walker to be worth following


class Scene(NamedTuple):
    name: str
    play: Callable[[], Iterator[Shot]]  # from the start, at each call
    length: int | None  # frames, if known

    def cut(self, every: int, most_frames: int | None) -> "Scene":
        """From the first frame with the target: every so many frames, up to a number of them."""

        def play() -> Iterator[Shot]:
            shots = itertools.dropwhile(lambda shot: not shot.crowd.targets, self.play())
            return itertools.islice(shots, 0, most_frames and most_frames * every, every)

        return Scene(self.name, play, self.length and len(range(0, self.length, every)[:most_frames]))

    def resized(self, size: tuple[int, int]) -> "Scene":
        def resize(shot: Shot) -> Shot:
            across, down = size[0] / shot.image.shape[1], size[1] / shot.image.shape[0]
            boxes = [
                (x * across, y * down, w * across, h * down) for x, y, w, h in shot.crowd.targets.values()
            ]
            image = cast(Frame, cv2.resize(shot.image, size, interpolation=cv2.INTER_AREA))
            return Shot(image, shot.time, _alone(boxes))

        return self._replace(play=lambda: map(resize, self.play()))


def labelled_scene(clip: Clip) -> Scene:
    return Scene(clip.name, clip.__iter__, len(clip))


def walker_scenes(clip: Clip) -> list[Scene]:
    """Each labelled walker of a crowd, from the first to the last frame with its whole box in the picture."""
    height, width = next(iter(clip)).image.shape[:2]
    scenes = []
    for walker in sorted({walker for crowd in clip.crowds for walker in crowd.targets}):
        boxes = {index: c.targets[walker] for index, c in enumerate(clip.crowds) if walker in c.targets}
        whole = [at for at, (x, y, w, h) in boxes.items() if 0 <= x <= width - w and 0 <= y <= height - h]
        if whole and whole[-1] - whole[0] >= LEAST_FRAMES:
            span = range(whole[0], whole[-1] + 1)
            crowds = [_alone([boxes[index]] if index in boxes else []) for index in span]
            name, first = f"{clip.name} #{walker}", clip.first_frame + span.start
            scenes.append(
                labelled_scene(dataclasses.replace(clip, name=name, crowds=crowds, first_frame=first))
            )
    return scenes


def generated_scenes() -> list[Scene]:
    """Each robot of the demo."""
    demo = DemoScene(start=ALL_IN_VIEW, seconds=DEMO_SECONDS)

    def play(robot: str) -> Iterator[Shot]:
        for capture in demo:
            seen = [
                one for one in demo.truth(capture.time) if one.name == robot and one.visible >= LEAST_VISIBLE
            ]
            yield Shot(capture.image, capture.time, _alone([one.box for one in seen]))

    return [Scene(f"{one.name} robot", partial(play, one.name), demo.frame_count) for one in demo.truth(0.0)]


def boxed_scene(path: Path, box: Box, camera: CameraSettings) -> Scene:
    """Footage without labels: only its first frame has a box."""
    camera = replace(camera, source=str(path.absolute()))

    def play() -> Iterator[Shot]:
        for index, capture in enumerate(open_footage(camera)):
            yield Shot(capture.image, capture.time, _alone([] if index else [box]))

    name = "{} at {:g},{:g},{:g},{:g}".format(path.name, *box)
    return Scene(name, play, open_footage(camera).frame_count)


def with_reference(scene: Scene, settings: TrackerSettings, advance: Callable[[], None]) -> Scene:
    """The scene with a 100,000-particle run in place of labels.

    As in the thesis, that run's answer is its best particle: a round of tabu search evaluates none twice.
    """
    engine = Engine(replace(settings, search="tabu", particles=MAX_PARTICLES, rounds=1))
    crowds: list[Crowd] = []
    for image, time, crowd in scene.play():
        if crowds:
            tracks = engine.update(image, time)
            crowd = _alone([track.box for track in tracks if track.state == "tracking"])
        else:
            engine.add(image, crowd.targets[TARGET], time)
        crowds.append(crowd)
        advance()

    def play() -> Iterator[Shot]:
        return (shot._replace(crowd=crowd) for shot, crowd in zip(scene.play(), crowds, strict=False))

    return Scene(scene.name, play, len(crowds))


def _alone(boxes: list[Box]) -> Crowd:
    """The labels of a frame with one box, or with none."""
    return Crowd({TARGET: boxes[0]} if boxes else {})

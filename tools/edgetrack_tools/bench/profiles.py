"""What each profile costs, with an empty room and with a target."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import get_args

import msgspec

from edgetrack.engine import Engine
from edgetrack.errors import SettingsError
from edgetrack.settings.tracker import ProfileName, TrackerSettings
from edgetrack.track import Track
from edgetrack_tools.bench import visitor
from edgetrack_tools.bench.timing import Cost, Stopwatch

PROFILES: tuple[ProfileName, ...] = get_args(ProfileName)
SETTLING = 60  # frames that are not timed, in which a profile first looks the room over


class ProfileCost(msgspec.Struct, frozen=True):
    profile: str
    empty: Cost | None = None
    target: Cost | None = None
    tracked: float = 0.0  # the share of the frames with a target in which it had one
    fault: str | None = None  # why it could not run


def updates(engine: Engine, frames: int, *, empty: bool) -> Iterator[Callable[[], list[Track]]]:
    """Once the engine has settled, its update with each further frame, for the caller to measure."""
    engine.reset()
    engine.set_background(next(visitor.frames(1, empty=True)))
    for index, image in enumerate(visitor.frames(SETTLING + frames, empty=empty)):
        if index == 0 and engine.settings.profile == "box" and not empty:
            engine.add(image, visitor.first_box(), 0.0)
        if index < SETTLING:
            engine.update(image, index / visitor.FPS)
        else:
            yield partial(engine.update, image, index / visitor.FPS)


def time_profile(profile: ProfileName, frames: int, advance: Callable[[], None]) -> ProfileCost:
    try:
        engine = Engine(TrackerSettings(profile=profile))
    except SettingsError as error:
        return ProfileCost(profile, fault=str(error))
    watch, costs, tracked = Stopwatch(engine, "update"), [], 0
    for empty in (True, False):
        seconds = []
        for update in updates(engine, frames, empty=empty):
            watch.lap()
            tracked += any(track.state == "tracking" for track in update()) and not empty
            seconds.append(watch.lap())
            advance()
        costs.append(Cost.of(seconds))
    return ProfileCost(profile, costs[0], costs[1], tracked / frames)

"""The thesis's system, as firmware_cfg/papers has it."""

import math
import tomllib

import numpy as np

import edgetrack
from support.paths import PROJECT
from support.stage import backdrop, compose, miss, prop

SETTINGS = tomllib.loads((PROJECT / "firmware_cfg/papers/tabu-thesis.toml").read_text())["tracker"]
BACKDROP, PROP = backdrop(), prop(1)


def box_at(time):
    return 140 + 60 * math.sin(1.5 * time), 100 + 40 * math.cos(1.1 * time), 44, 40


def started(**changes):
    tracker = edgetrack.Tracker(**SETTINGS | changes)
    tracker.add(compose(BACKDROP, (PROP, box_at(0))), box_at(0), 0.0)
    return tracker


def test_it_follows_to_within_a_step_of_its_lattice():
    tracker, times = started(), np.arange(1, 75) / 25
    misses = [miss(tracker.update(compose(BACKDROP, (PROP, box_at(t))), t)[0], box_at(t)) for t in times]
    assert np.mean(misses) < 1.5
    assert max(misses) < 4


def test_unlike_our_follower_it_never_admits_a_loss():
    def states(tracker):
        return {tracker.update(BACKDROP, time)[0].state for time in np.arange(1, 50) / 25}

    assert states(started()) == {"tracking"}
    assert "lost" in states(started(box={"system": "follower"}))

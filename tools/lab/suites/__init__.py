"""The suites that fitting, ablation and the gate share, a file for each room. docs/measurements.md explains them."""

from lab.suites import body, box, crowd, detected, hands

_ROOMS = (box, detected, crowd, hands, body)
SUITES = {name: suite for room in _ROOMS for name, suite in room.SUITES.items()}
GOALS = {profile: goal for room in _ROOMS for profile, goal in room.GOALS.items()}

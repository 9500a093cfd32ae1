import pytest

from edgetrack import Tracker
from edgetrack.tracking.events import Monitor
from support.rooms import RED, scene

FPS = 10


@pytest.mark.parametrize("profile", ["box", "motion", "colour"])
def test_a_target_is_moving_while_it_walks_and_still_while_it_only_sways(profile):
    walk, sway = [*range(20, 110, 3)], [110, 111] * 15  # 0.09 picture widths a second
    tracker, monitor, counts = Tracker(profile), Monitor(), []
    tracker.set_background(scene())
    for number, x in enumerate([*walk, *sway, *range(110, 170, 3)]):
        frame = scene(((x, 80, 26, 70), RED))
        if number == 0 and profile == "box":
            tracker.add(frame, (x, 80, 26, 70), 0.0)
        monitor.update(tracker.update(frame, (number + 1) / FPS), (320, 240), number / FPS)
        counts.append((monitor.counts().moving, monitor.counts().still))
    assert set(counts[8:30]) == set(counts[66:]) == {(1, 0)}
    assert set(counts[45:60]) == {(0, 1)}

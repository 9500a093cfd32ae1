from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from edgetrack.settings.zones import Zone, contains
from edgetrack.track import Track
from edgetrack.tracking.events import Counts, Monitor

SIZE = (100, 100)
RIGHT = Zone("right", ((0.5, 0), (1, 0), (1, 1), (0.5, 1)), dwell=0)
SIGHTINGS = st.tuples(st.integers(0, 100), st.sampled_from(["tracking", "lost"]))


def track(x, state="tracking", number=1):
    return Track(number, "face", state, (x - 5, 45, 10, 10), (0, 0), 1.0)


def kinds(monitor, tracks, time=0.0):
    return [event.kind for event in monitor.update(tracks, SIZE, time)]


def test_the_life_of_a_track():
    monitor = Monitor([RIGHT])
    assert kinds(monitor, [track(20)]) == ["new"]
    assert kinds(monitor, [track(30, "coasting")]) == []
    assert kinds(monitor, [track(70)]) == ["entered"]
    assert monitor.counts() == Counts(1, {"face": 1}, {"right": 1}, {"right": {"face": 1}})
    assert kinds(monitor, [track(70, "lost")]) == ["left", "lost"]
    assert monitor.counts() == Counts(0, {}, {"right": 0})
    assert kinds(monitor, [track(104)]) == ["found", "entered"]
    assert kinds(monitor, [track(20, number=2)]) == ["new", "left", "ended"]


def test_a_target_that_dithers_on_an_edge_enters_once():
    monitor = Monitor([Zone("right", RIGHT.polygon, dwell=0.2)])
    path = [49, 51] * 10 + [51] * 10 + [49, 51] * 10
    seen = [kind for frame, x in enumerate(path) for kind in kinds(monitor, [track(x)], frame / 30)]
    assert seen == ["new", "entered"]


def test_a_removed_zone_is_left():
    monitor = Monitor([RIGHT])
    kinds(monitor, [track(70)])
    assert [(event.kind, event.zone) for event in monitor.set_zones([])] == [("left", "right")]


def test_concave_polygons_and_the_bottom_anchor():
    notched = ((0, 0), (1, 0), (1, 1), (0.5, 0.2), (0, 1))
    assert contains(notched, (0.1, 0.5))
    assert not contains(notched, (0.5, 0.5))
    floor = ((0, 0.8), (1, 0.8), (1, 1), (0, 1))
    assert Zone("floor", floor, anchor="bottom").holds((40, 20, 10, 70), SIZE)
    assert not Zone("floor", floor).holds((40, 20, 10, 70), SIZE)


@settings(deadline=None, max_examples=50)
@given(st.lists(st.dictionaries(st.integers(1, 3), SIGHTINGS)))
def test_events_always_add_up_to_the_counts(frames):
    monitor, seen = Monitor([RIGHT]), Counter()
    for frame in [*frames, {}]:
        seen.update(kinds(monitor, [track(x, state, number) for number, (x, state) in frame.items()]))
        assert seen["new"] - seen["ended"] == len(frame)
        assert seen["entered"] - seen["left"] == monitor.counts().zones["right"]

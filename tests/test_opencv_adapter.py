import pytest

import edgetrack
from support.clips import square_box, square_frame


def test_it_follows_admits_a_loss_and_starts_again():
    tracker = edgetrack.OpenCVTracker.create()
    tracker.init(square_frame(0), square_box(0))
    for index in range(1, 20):
        ok, box = tracker.update(square_frame(index))
        assert ok is True
        assert [type(value) for value in box] == [int] * 4
        assert box == pytest.approx(square_box(index), abs=4)
    assert [tracker.update(square_frame(0, visible=False))[0] for _ in range(30)][-1] is False
    tracker.init(square_frame(50), square_box(50))
    assert tracker.update(square_frame(51)) == (True, pytest.approx(square_box(51), abs=3))


def test_misuse_is_explained():
    with pytest.raises(edgetrack.EdgetrackError, match="call init"):
        edgetrack.OpenCVTracker().update(square_frame(0))
    with pytest.raises(edgetrack.EdgetrackError, match="fps = 0"):
        edgetrack.OpenCVTracker(fps=0)

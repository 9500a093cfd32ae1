"""The table that holds confidence to the truth."""

from lab.confidence import table


def test_each_band_that_has_frames_gives_its_mean_and_its_share_on_the_target():
    frames = [(0.0, False), (0.5, True), (0.6, False), *[(0.9, True)] * 9, (0.9, False), (1.0, True)]
    assert table(frames) == [
        ["0.0 to 0.1", "1", "0.00", "0.00"],
        ["0.5 to 0.7", "2", "0.55", "0.50"],
        ["0.85 to 0.95", "10", "0.90", "0.90"],
        ["0.95 to 1.0", "1", "1.00", "1.00"],
    ]

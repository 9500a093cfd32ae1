"""The fitted numbers of `face` and `objects`."""

from edgetrack.kernels.tuning import Tuning, fitted


class DetectedTuning(Tuning):
    # When a track is checked.
    check_seconds: float = fitted(0.25, 0.05, 1.0, "between checks of a track that moves")
    face_check_seconds: float = fitted(0.7, 0.2, 2.0, "the same for a face")
    doubtful: float = fitted(0.7, 0.3, 0.95, "a follower with less confidence is checked at once", off=0.0)
    still: float = fitted(0.1, 0.02, 0.3, "sizes within which a track has not moved", off=0.0)

    # Which detection belongs to which track.
    least_overlap: float = fitted(0.25, 0.1, 0.5, "of a detection with its track")
    weak_overlap: float = fitted(0.4, 0.2, 0.7, "the same for a weak detection", off=1.0)
    likeness_weight: float = fitted(0.4, 0.0, 1.0, "of the follower's memory, beside the overlap", off=0.0)
    nearness_bonus: float = fitted(0.45, 0.0, 1.0, "likeness added for returning to the same place", off=0.0)
    roaming: float = fitted(2.0, 0.0, 6.0, "sizes a second that an absent target may move")
    returned: float = fitted(0.5, 0.2, 1.0, "likeness at which it has come back", off=9.0)
    double: float = fitted(0.6, 0.3, 0.9, "two boxes that overlap more are on one target", off=1.0)

    # Belief is the sum of a track's scores, less its misses.
    convinced: float = fitted(0.2, 0.0, 0.6, "belief beyond the least score that publishes a track", off=0.0)
    most_belief: float = fitted(2.0, 1.0, 5.0, "to which it may grow")
    miss_cost: float = fitted(0.8, 0.2, 2.0, "of each answer that leaves it out")
    sure: float = fitted(1.0, -1.0, 4.0, "evidence at which a follower is sure", off=99.0)
    gain: float = fitted(1.3, 0.5, 3.0, "share of the way to a detection, for each unit of score")
    least_inside: float = fitted(0.5, 0.1, 0.9, "share of a box in the picture, or it has left", off=0.0)

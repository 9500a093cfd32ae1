"""The fitted numbers of `face` and `objects`."""

from edgetrack.kernels.tuning import Tuning, fitted


class DetectedTuning(Tuning):
    # When a track is checked.
    check_seconds: float = fitted(0.25, 0.05, 1.0, "between checks of a track that moves")
    face_check_seconds: float = fitted(0.55, 0.2, 2.0, "the same for a face")
    face_eagerness: float = fitted(1.7, 0.0, 4.0, "allowance added while a face is missed", off=0.0)
    face_search_seconds: float = fitted(3.0, 0.0, 6.0, "for which a lost face's follower seeks it", off=0.0)
    hurry: float = fitted(0.15, 0.0, 1.0, "share of those seconds, for a track that is new or in doubt")
    still: float = fitted(0.1, 0.02, 0.3, "sizes within which a track has not moved", off=0.0)

    # Which detection belongs to which track.
    least_overlap: float = fitted(0.25, 0.1, 0.5, "of a detection with its track")
    weak_overlap: float = fitted(0.4, 0.2, 0.7, "the same for a weak detection", off=1.0)
    likeness_weight: float = fitted(0.8, 0.0, 1.5, "of the follower's memory, beside the overlap", off=0.0)
    lookalike_odds: float = fitted(8.0, 1.0, 40.0, "at which the follower takes another for it", off=1.0)
    nearness_bonus: float = fitted(0.45, 0.0, 1.0, "likeness added for returning to the same place", off=0.0)
    roaming: float = fitted(2.0, 0.0, 6.0, "sizes a second that an absent target may move")
    returned: float = fitted(0.55, 0.1, 1.2, "likeness at which it has come back", off=9.0)
    face_returned: float = fitted(0.12, 0.0, 1.2, "the same for a face, of which few are about", off=9.0)
    resize_cost: float = fitted(
        1.2, 0.0, 3.0, "share more, for the logarithm of its change of height", off=0.0
    )
    entering: float = fitted(0.7, 0.5, 1.0, "share of a box within its detection at the edge", off=1.0)
    double: float = fitted(0.6, 0.3, 0.9, "two boxes that overlap more are on one target", off=1.0)

    # Belief is the sum of a track's scores, less its misses.
    well_seen: float = fitted(0.76, 0.6, 0.95, "usual score after which a face outlives misses", off=0.0)
    still_margin: float = fitted(0.35, 0.0, 0.6, "of the way to a score of 1, for what never moved", off=0.0)
    travelled: float = fitted(0.2, 0.05, 1.0, "sizes from its start at which a track has moved")
    most_belief: float = fitted(2.0, 1.0, 5.0, "to which it may grow")
    miss_cost: float = fitted(1.8, 0.2, 3.0, "of each answer that leaves it out")
    face_miss_cost: float = fitted(1.2, 0.2, 3.0, "the same for a face, which is missed whenever it turns")
    hidden_relief: float = fitted(0.4, 0.0, 1.0, "share of that which is waived behind another", off=0.0)
    edge_surcharge: float = fitted(1.0, 0.0, 3.0, "share that is added at the picture's edge", off=0.0)
    sure: float = fitted(2.0, -1.0, 6.0, "evidence at which a follower is sure", off=99.0)
    adrift: float = fitted(0.5, 0.2, 0.9, "a box that overlaps its detection less goes back to it", off=0.0)
    face_shrinking: float = fitted(0.15, 0.05, 3.0, "share by which a face's box may, a second", off=1e9)
    grown: float = fitted(1.2, 1.05, 2.0, "in area at the edge, so that it is learnt anew", off=1e9)
    stride_gain: float = fitted(0.7, 0.0, 1.0, "share of its velocity then taken from two sightings", off=0.0)
    gain: float = fitted(1.3, 0.5, 3.0, "share of the way to a detection, for each unit of score")
    least_inside: float = fitted(0.5, 0.1, 0.9, "share of a box in the picture, or it has left", off=0.0)

"""The fitted numbers of following a box and finding it again."""

from edgetrack.kernels.tuning import Tuning, fitted


class FollowerTuning(Tuning):
    # The filter, for the usual time step.
    spread: float = fitted(0.502, 0.15, 0.8, "box sizes by which particles diffuse")
    prior: float = fitted(0.0807, 0.0, 0.4, "fitness lost one box size from the prediction", off=0.0)
    momentum: float = fitted(0.975, 0.0, 1.0, "share of the velocity that the prediction trusts", off=0.0)
    enough: float = fitted(
        0.85, 0.6, 1.1, "share of a sure frame's fitness that ends the next search", off=99.0
    )

    # Shares of the box that have left the picture.
    whole: float = fitted(
        0.0837, 0.0, 0.5, "above this it keeps its shape, and nothing is memorised", off=1.0
    )
    gone: float = fitted(0.641, 0.3, 1.0, "above this the target has left", off=1.0)

    # Sureness, in log odds.
    slow_frame_allowance: float = fitted(1.0, 0.0, 2.0, "for each usual step beyond the first", off=0.0)
    swerve_cost: float = fitted(0.886, 0.0, 4.0, "for each box size from the prediction", off=0.0)
    leaving_cost: float = fitted(6.15, 0.0, 12.0, "for a whole box beyond the edge", off=0.0)
    evidence_share: float = fitted(0.7, 0.0, 1.0, "of the evidence that is added", off=0.0)
    sure: float = fitted(5.9, 2.0, 9.0, "above this a frame may go without a lesson")
    doubtful: float = fitted(1.53, -1.0, 4.0, "below this a pan of the camera is tried too")
    pan_sure: float = fitted(5.79, 1.0, 8.0, "needed where a pan would have put it", off=99.0)
    leap_sure: float = fitted(3.21, 0.0, 8.0, "needed of a box that a scan found", off=99.0)
    leap_share: float = fitted(0.151, 0.0, 1.5, "of its evidence that is added")
    seen: float = fitted(-0.2, -3.0, 2.0, "needed to go on tracking")
    seen_again: float = fitted(2.5, 0.0, 6.0, "needed while coasting")
    hint: float = fitted(-3.08, -6.0, 0.0, "a coasting box still goes to the best place above this")
    untrusted: float = fitted(2.15, -1.0, 4.0, "below this trust is lost")

    # Trust, in log odds times seconds.
    slipping: float = fitted(-0.272, -4.0, 2.0, "evidence below this costs trust, and above it earns some")
    most_trust: float = fitted(0.576, 0.1, 5.0, "that can be earned")
    probation: float = fitted(0.296, 0.0, 5.0, "owed after a doubt", off=0.0)
    give_up: float = fitted(5.49, 3.0, 15.0, "a box that owes this much is dropped", off=1e9)

    # The log odds of the confidence.
    confidence: float = fitted(2.1, -2.0, 4.0, "before any cue")
    confidence_per_evidence: float = fitted(0.07, 0.0, 1.0, "of the running mean")
    confidence_per_trust: float = fitted(0.57, 0.0, 1.0, "earned or owed")

    # Evidence, in log odds.
    scene_share: float = fitted(0.551, 0.2, 0.9, "of a box that may be the same as the scenery")
    scene_cost: float = fitted(16.2, 0.0, 30.0, "for the share above that", off=0.0)
    incumbent_margin: float = fitted(1.83, 0.0, 3.0, "that a rival needs over the box in hand", off=0.0)
    rival_margin: float = fitted(1.77, 0.0, 4.0, "and over the bar", off=0.0)

    # The bar that evidence must clear.
    least_promise: float = fitted(0.487, 0.2, 0.9, "a scan's best place is inspected above this")
    bar: float = fitted(0.143, -3.0, 2.0, "near the last position, without clutter")
    over_clutter: float = fitted(0.95, -1.0, 3.0, "the bar is at least this far above that", off=-99.0)
    record: float = fitted(0.217, 0.0, 0.5, "of its rise to that of a refused candidate", off=0.0)
    far_surcharge: float = fitted(1.52, 0.0, 4.0, "far from the last position", off=0.0)
    proof: float = fitted(0.275, 0.0, 8.0, "its evidence over the bar must add up to this", off=0.0)
    benefit: float = fitted(1.06, 0.0, 4.0, "and it is dropped this far below")

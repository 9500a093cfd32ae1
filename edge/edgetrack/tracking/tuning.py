"""The fitted numbers of following a box and finding it again."""

from edgetrack.kernels.tuning import Tuning, fitted


class FollowerTuning(Tuning):
    # The filter, for the usual time step.
    spread: float = fitted(0.35, 0.15, 0.8, "box sizes by which particles diffuse")
    prior: float = fitted(0.085, 0.0, 0.4, "fitness lost one box size from the prediction", off=0.0)
    shape_spread: float = fitted(0.4, 0.0, 1.5, "steps of scale or aspect by which they diffuse")
    shape_prior: float = fitted(0.007, 0.0, 0.05, "fitness lost for each squared step of those")
    momentum: float = fitted(0.77, 0.0, 1.0, "share of the velocity that the prediction trusts", off=0.0)

    # The box labels what is learnt, so haste makes drift.
    scale_gain: float = fitted(0.25, 0.0, 1.0, "share of a measured change of scale taken up", off=0.0)
    aspect_gain: float = fitted(0.033, 0.0, 1.0, "the same for aspect", off=0.0)
    aspect_return: float = fitted(0.003, 0.0, 0.03, "share of the way back to the first aspect", off=0.0)
    found_scale_gain: float = fitted(0.73, 0.0, 1.0, "share of scale taken up by a candidate", off=0.0)

    # Sureness, in log odds.
    slow_frame_allowance: float = fitted(0.66, 0.0, 2.0, "for each usual step beyond the first", off=0.0)
    swerve_cost: float = fitted(1.3, 0.0, 4.0, "for each box size from the prediction", off=0.0)
    evidence_share: float = fitted(0.28, 0.0, 1.0, "of the evidence that is added", off=0.0)
    doubtful: float = fitted(1.2, -1.0, 4.0, "below this the target is sought elsewhere too")
    pan_sure: float = fitted(2.7, 0.0, 6.0, "needed where a pan would have put it", off=99.0)
    seen: float = fitted(-0.23, -3.0, 2.0, "needed to go on tracking")
    seen_again: float = fitted(1.2, -1.0, 4.0, "needed while coasting")
    seen_again_growth: float = fitted(3.7, 0.0, 8.0, "and more, for each second unseen", off=0.0)
    hint: float = fitted(-2.6, -6.0, 0.0, "a coasting box still goes to the best place above this")
    untrusted: float = fitted(1.8, -1.0, 4.0, "below this a probation starts")

    # Evidence, in log odds.
    recognised: float = fitted(1.5, 0.0, 4.0, "above this a probation ends")
    slipping: float = fitted(1.0, -3.0, 3.0, "below this a probation starts", off=-99.0)
    slip_pause_seconds: float = fitted(
        0.5, 0.0, 2.0, "after one for that, so that a changed target is memorised"
    )
    probation_seconds: float = fitted(2.6, 0.0, 5.0, "in which nothing is memorised", off=0.0)
    slipped: float = fitted(
        0.5, -3.0, 3.0, "below this, on probation, the tile around is surveyed", off=-99.0
    )
    smooth_confidence: float = fitted(0.8, 0.5, 1.0, "above this a box goes on smoothly")
    slip_allowance: float = fitted(0.7, 0.0, 2.0, "off the bar, for a rival to such a box", off=0.0)
    standing_rate: float = fitted(0.25, 0.05, 0.33, "of the target's running mean")
    resume_margin: float = fitted(1.0, 0.0, 3.0, "over the bar, to go on in spite of low sureness", off=99.0)
    rival_margin: float = fitted(0.41, 0.0, 2.0, "over the box in hand")
    incumbent_margin: float = fitted(0.74, 0.0, 2.0, "more, when that box would do", off=0.0)

    # The bar that evidence must clear.
    least_promise: float = fitted(0.48, 0.2, 0.9, "a survey's best place is inspected above this")
    bar: float = fitted(0.85, -1.0, 3.0, "near the last position, without clutter")
    bar_per_clutter: float = fitted(0.39, 0.0, 1.0, "more, for the best impostor's evidence", off=0.0)
    over_clutter: float = fitted(0.93, -1.0, 3.0, "the bar is at least this far above that", off=-99.0)
    clutter_fading: float = fitted(0.1, 0.0, 0.5, "of that evidence, at each patrol")
    far_surcharge: float = fitted(1.95, 0.0, 4.0, "far from the last position", off=0.0)
    halfway_sizes: float = fitted(2.35, 0.5, 6.0, "the distance that costs half of it")
    roaming: float = fitted(0.89, 0.0, 3.0, "growth of that distance, a second", off=0.0)
    fresh_seconds: float = fitted(
        3.0, 0.0, 8.0, "unseen, before every place comes to count as far", off=999.0
    )
    staling_seconds: float = fitted(1.5, 0.3, 5.0, "in which it does")
    evidence_rate: float = fitted(0.53, 0.1, 1.0, "of a candidate's running mean", off=1.0)
    lost_allowance: float = fitted(
        0.73, 0.0, 2.0, "off the bar, for a candidate that has stood a while", off=0.0
    )
    newcomer_surcharge: float = fitted(1.1, 0.0, 3.0, "on it, for a new one", off=0.0)
    newcomer_seconds: float = fitted(0.23, 0.05, 1.0, "in which that fades")

"""The fitted numbers of the learned appearance."""

from edgetrack.kernels.tuning import Tuning, fitted


class LearnedTuning(Tuning):
    # Gains set how much each kind of channel counts in learning.
    luma_gain: float = fitted(388.0, 0.0, 1000.0, "sixteenths, divided by the contrast", off=0.0)
    colour_gain: int = fitted(14, 0, 32, "sixteenths", off=0)
    likelihood_gain: int = fitted(6, 0, 12, "sixteenths", off=0)
    edges_gain: int = fitted(11, 0, 24, "sixteenths", off=0)
    knee_per_texture: float = fitted(1.6, 0.0, 4.0, "a gradient m counts as m / (m + knee)", off=0.0)
    least_knee: float = fitted(16.1, 2.0, 30.0, "added to that knee")
    unseen_share: float = fitted(4.78e-05, 1e-05, 0.0005, "added to both colour histograms")
    core: float = fitted(0.87, 0.5, 1.0, "of a box's sides, for its colours", off=1.0)
    span: float = fitted(1.2, 1.0, 1.4, "the grid's sides, in the box's")
    cell_pixels: float = fitted(1.58, 0.5, 3.0, "the least side of a cell", off=0.5)
    ring: float = fitted(1.29, 1.1, 1.8, "the outer sides of the ring, in the box's")
    rim_distrust: float = fitted(1.3, 0.0, 3.0, "how fast learning falls off towards the rim", off=0.0)
    salience_trust: float = fitted(0.366, 0.0, 2.0, "and where nothing stands out", off=0.0)

    # The centre-surround feature's weight beside the learned score.
    surround_in_place: float = fitted(0.85, 0.0, 4.0, "for position", off=0.0)
    surround_in_shape: float = fitted(0.457, 0.0, 2.0, "for scale and aspect", off=0.0)
    surround_in_scan: float = fitted(2.1, 0.0, 3.0, "in a wide look", off=0.0)

    # What moves against its background.
    stir_share: int = fitted(9, 0, 14, "sixteenths of the salience; the rest is colour", off=0)
    stir_gain: float = fitted(694.0, 100.0, 2000.0, "of a change of luma, divided by the contrast")
    stir_slack: int = fitted(3, 0, 8, "sixteenths of an edge's height that count as no change", off=0)

    # The weights. Rates are for each usual frame.
    place_rate: float = fitted(0.0179, 0.01, 0.33, "of a lesson on position")
    rate_per_youth: float = fitted(0.0415, 0.0, 0.5, "more, for a new one", off=0.0)
    shape_rate: float = fitted(0.176, 0.0, 0.3, "of a lesson on shape", off=0.0)
    slow_rate: float = fitted(0.0157, 0.0, 0.03, "of the slow weights")
    place_quick_share: float = fitted(0.447, 0.0, 1.0, "of the quick weights for position", off=1.0)
    shape_quick_share: float = fitted(0.142, 0.0, 1.0, "and for shape", off=1.0)
    shift: float = fitted(0.284, 0.1, 0.6, "deviation of shifted boxes, in box sides")
    stretch: float = fitted(7.11, 2.0, 9.0, "steps to stretched and turned ones")

    # Shares of a measured change of shape that are taken up.
    stiffness: float = fitted(0.0439, 0.0, 0.12, "added to the curvature of the weights' score", off=0.0)
    scale_gain: float = fitted(0.45, 0.0, 0.8, "of scale, by the weights", off=0.0)
    most_strain: float = fitted(
        1.15, 0.2, 3.0, "steps of recent growth beyond which all is taken up", off=99.0
    )
    strain_fading: float = fitted(0.22, 0.0, 0.33, "of that growth")
    zoom_gain: float = fitted(0.484, 0.0, 1.0, "of what is beyond, expected again in each frame", off=0.0)
    zoom_fading: float = fitted(0.11, 0.02, 0.33, "of that")
    aspect_gain: float = fitted(0.12, 0.0, 0.4, "of aspect", off=0.0)
    aspect_return: float = fitted(0.003, 0.0, 0.04, "of the way back to the first aspect", off=0.0)
    turn_gain: float = fitted(0.694, 0.0, 1.0, "of turn, by the weights", off=0.0)
    turn_flow: float = fitted(0.585, 0.0, 1.5, "and by the last frame", off=0.0)
    turn_doubt: float = fitted(0.118, 0.0, 3.0, "less, the more else has changed", off=0.0)
    turn_return: float = fitted(0.0134, 0.0, 0.03, "radians back to upright", off=9.0)

    # The memories.
    first_score_share: float = fitted(0.549, 0.3, 1.0, "later frames score this share of the first")
    first_change: float = fitted(0.613, 0.1, 1.0, "the usual change at first")
    usual_rate: float = fitted(0.209, 0.02, 0.3, "of the usual score, match and change")
    pattern_rate: float = fitted(0.0228, 0.01, 0.3, "of the recent pattern")
    colour_rate: float = fitted(0.00731, 0.0, 0.2, "of the recent colours", off=0.0)
    memory_rate: float = fitted(0.08, 0.0, 0.3, "of the long-term memory", off=0.0)
    ageing: float = fitted(0.0967, 0.01, 0.3, "of youth")
    young_rate: float = fitted(0.42, 0.0, 1.0, "at least, for a new target's means", off=0.0)
    reunion_youth: float = fitted(0.2, 0.0, 1.0, "of a target that is found again", off=0.0)
    new_view: float = fitted(
        0.767, 0.4, 0.95, "a pattern that matches no view this well becomes one", off=0.0
    )
    least_share: float = fitted(
        0.00479, 0.0, 0.03, "of its colours: a tile is aimed at a commoner one", off=0.0
    )

    # Each cue's weight in log odds.
    continuity: float = fitted(5.88, 2.0, 8.0, "before any cue")
    score_weight: float = fitted(2.99, 0.0, 6.0, "the score over the recent one", off=0.0)
    recent_weight: float = fitted(7.02, 0.0, 10.0, "the match to the recent pattern", off=0.0)
    last_weight: float = fitted(8.01, 0.0, 12.0, "the match to the last pattern", off=0.0)
    surround_weight: float = fitted(3.92, 0.0, 12.0, "the surround less the recent one", off=0.0)
    change_weight: float = fitted(3.62, 0.0, 6.0, "the logarithm of the change over the usual one", off=0.0)
    youth_weight: float = fitted(1.64, 0.0, 3.0, "less is asked while little is known", off=0.0)
    likeness: float = fitted(4.83, -2.0, 5.0, "before any cue")
    kept_score_weight: float = fitted(2.26, 0.0, 4.0, "the score by the long-term weights", off=0.0)
    view_weight: float = fitted(5.94, 0.0, 10.0, "the match to the best view", off=0.0)
    outline_weight: float = fitted(2.2, 0.0, 5.0, "the centre-surround feature itself", off=0.0)
    kept_weight: float = fitted(3.04, 0.0, 10.0, "the match to the long-term pattern", off=0.0)
    makeup_weight: float = fitted(4.66, 0.0, 6.0, "the logarithm of the difference in makeup", off=0.0)
    fading_weight: float = fitted(4.22, 0.0, 12.0, "in continuity, the grain that it has lost", off=0.0)
    faded_weight: float = fitted(3.36, 0.0, 12.0, "the same in likeness", off=0.0)

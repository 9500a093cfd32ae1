"""The fitted numbers of the profiles `motion` and `colour`. Times are in seconds."""

from edgetrack.kernels.tuning import Tuning, fitted


class CrowdTuning(Tuning):
    # Believing a newcomer. A doubt is the distance, in its own sizes, that it must travel.
    doubt_of_ghost: float = fitted(0.25, 0.1, 1.0, "unless it is outlined, and on known ground", off=0.0)
    doubt_of_change: float = fitted(0.2, 0.0, 0.6, "or keeps its colours", off=0.0)
    harmless_unrest: float = fitted(2.0, 0.5, 6.0, "levels, around it")
    doubt_of_unrest: float = fitted(0.5, 0.0, 1.5, "for each further level", off=0.0)
    harmless_strands: float = fitted(2.4, 1.3, 3.5, "runs of cells in its mean row")
    doubt_of_strands: float = fitted(0.2, 0.0, 2.0, "for each further one", off=0.0)
    harmless_fill: float = fitted(0.5, 0.3, 0.7, "of its box")
    doubt_of_gaps: float = fitted(6.0, 0.0, 15.0, "for each share less", off=0.0)
    doubt_of_small: float = fitted(2.0, 0.0, 4.0, "of a speck", off=0.0)
    doubt_of_rooted: float = fitted(1.3, 1.0, 4.0, "times as much, until it moves as no branch does", off=1.0)
    forgiving: float = fitted(3.0, 0.5, 10.0, "the doubt that fades in a second", off=1e9)
    usual_surprise: float = fitted(
        0.25, 0.15, 0.6, "change of area plus miss, of a step that is worth nothing"
    )
    steps_in_clutter: float = fitted(1.0, 0.8, 2.0, "for each doubt and each e-fold of clutter", off=0.0)
    overshadowing: float = fitted(1.5, 0.0, 3.0, "the remoteness within which a larger one does", off=0.0)
    limb_travel: float = fitted(0.7, 0.2, 1.5, "sizes that a swinging limb gets along the level", off=0.0)
    limb_reach: float = fitted(1.2, 1.0, 2.0, "times the longer one's length, between two limbs")
    reshaping: float = fitted(
        0.25, 0.0, 0.6, "of its extent, times its change of area, is no travel", off=0.0
    )
    wander: float = fitted(0.4, 0.0, 1.0, "of its width or height, if that is more than its size", off=0.0)
    drift_seconds: float = fitted(3.0, 1.0, 8.0, "in which past travel fades")
    longest_size: float = fitted(16.0, 8.0, 60.0, "cells; nothing sways further for being larger", off=1e9)
    stirring: float = fitted(1.0, 0.9, 2.0, "sizes travelled, from which it may stay for long")
    under_way: float = fitted(0.03, 0.0, 0.2, "of its doubt travelled, it is no longer learnt", off=1e9)
    calm_travel: float = fitted(0.15, 0.1, 1.0, "sizes travelled, it stirs up no unrest", off=0.0)
    protected: float = fitted(1.3, 1.0, 1.8, "times a target's box: what the background does not learn")
    surest_travel: float = fitted(2.0, 1.0, 4.0, "sizes, which keep a track whatever the doubt")

    # Fitting a box.
    stranger: float = fitted(0.01, 0.001, 0.05, "a stranger's affinity for any colour")
    rivalry: float = fitted(3.0, 0.0, 8.0, "the weight of the rivals' affinity", off=0.0)
    prior: float = fitted(0.8, 0.1, 2.0, "fitness lost at half a size from the prediction")
    pull: float = fitted(0.5, 0.0, 1.0, "of the way from the fitted box to the sighting's", off=0.0)

    # Sharing out the mask.
    thickest_neck: float = fitted(0.5, 0.0, 0.9, "of the lower of two parts, where a blob is cut", off=0.0)
    claim: float = fitted(1.15, 0.9, 1.6, "times its box: where a member claims blobs")
    least_of_blob: float = fitted(0.4, 0.1, 0.8, "that must lie there")
    least_of_member: float = fitted(0.25, 0.05, 0.6, "or else of the member's area")
    parting: float = fitted(0.12, 0.0, 1.0, "the time apart that makes two things of two pieces")
    parted_area: float = fitted(
        0.8, 0.4, 1.2, "of its usual area; with less, something is in the way", off=0.0
    )
    parted_gap: float = fitted(0.3, 0.1, 0.8, "of the taller one's height, if one is above the other")
    swollen: float = fitted(1.6, 1.2, 2.5, "times a member's area: its blob holds somebody else", off=1e9)
    least_leftover: float = fitted(0.4, 0.1, 0.9, "of the mean area of a blob's owners")
    reach: float = fitted(1.3, 1.0, 1.8, "the remoteness up to which a member takes shared cells")
    fall_off: float = fitted(2.0, 0.0, 6.0, "of a cell's suit, with the fourth power of remoteness", off=0.0)
    undisputed: float = fitted(4.0, 1.0, 8.0, "times the next best suit", off=0.0)

    # Pieces of another in the same blob.
    stacked: float = fitted(0.8, 0.5, 1.0, "of the narrower one's columns are shared", off=1e9)
    small: float = fitted(0.3, 0.0, 0.6, "or it has this much of the other's area", off=0.0)
    solid: float = fitted(0.75, 0.6, 0.95, "or their blob fills this much of its box", off=1e9)
    joining: float = fitted(0.3, 0.0, 1.0, "the time until it ends")
    hiding: float = fitted(3.0, 1.5, 6.0, "or until it is lost, if it was once alone")

    # Learning a member: time constants, which are shorter while it is young.
    least_visible: float = fitted(0.2, 0.05, 0.5, "of its usual area; with less it is unseen")
    settling: float = fitted(1.0, 0.5, 1.5, "the time in which it comes clear of the edge or of company")
    growing: float = fitted(0.3, 0.05, 1.0, "of its size")
    shrinking: float = fitted(0.8, 0.1, 2.0, "of its size")
    resizing_in_cover: float = fitted(3.0, 0.5, 8.0, "of its size, when a part may be hidden")
    colour_memory: float = fitted(2.0, 0.5, 6.0, "of its colours")
    response: float = fitted(0.35, 0.1, 1.0, "of its velocity")

    # Who is who. An absentee's score is its likeness, less the costs.
    roaming: float = fitted(1.5, 0.5, 4.0, "sizes a second by which its reach grows")
    first_leap: float = fitted(2.0, 1.5, 4.0, "sizes added to the reach of one seen only once", off=0.0)
    cost_of_reach: float = fitted(0.1, 0.0, 0.5, "for being that far away", off=0.0)
    cost_of_height: float = fitted(0.3, 0.0, 1.0, "for the share by which two heights differ", off=0.0)
    least_to_catch: float = fitted(0.5, 0.2, 0.8, "the score of a member that has only just missed")
    least_to_return: float = fitted(0.65, 0.55, 0.9, "and of one that has been gone for longer")
    least_gain: float = fitted(0.08, 0.0, 0.3, "in likeness, for two that have met to swap", off=1e9)

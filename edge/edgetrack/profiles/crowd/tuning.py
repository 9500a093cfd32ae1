"""The fitted numbers of the profiles `motion` and `colour`."""

from edgetrack.kernels.tuning import Tuning, fitted


class CrowdTuning(Tuning):
    # colour_mask.py
    convincing: int = fitted(176, 128, 220, "mean likelihood of a new target's colour")

    # doubles.py
    stacked: float = fitted(0.85, 0.5, 1.0, "of the narrower one's columns are shared by a piece")
    solid: float = fitted(0.76, 0.5, 1.0, "of a blob's box is filled by one thing")
    small: float = fitted(0.3, 0.0, 0.6, "of the other's area: a piece")
    least_proof: float = fitted(0.15, 0.0, 0.5, "of its area, or a member is explained by others")
    proven: float = fitted(0.7, 0.1, 2.0, "seconds alone that make a thing of its own")
    joining: float = fitted(0.3, 0.0, 1.0, "seconds until a piece ends")
    joining_when_proven: float = fitted(3.0, 0.5, 6.0, "the same, when proven")
    doubting: float = fitted(1.5, 0.3, 4.0, "seconds until a hidden member is lost")

    # fitting.py
    stranger: float = fitted(0.01, 0.001, 0.05, "affinity of a stranger for any colour")
    rivalry: float = fitted(3.0, 0.0, 8.0, "weight of the rivals' affinity")
    prior: float = fitted(0.8, 0.1, 2.0, "fitness lost at half a size from the prediction")
    spread: float = fitted(0.25, 0.1, 0.6, "of the search, in half sizes")

    # identities.py
    roaming: float = fitted(1.5, 0.5, 4.0, "sizes a second by which an absentee's reach grows")
    cost_of_reach: float = fitted(0.1, 0.0, 0.5, "in likeness")
    cost_of_height: float = fitted(0.3, 0.0, 1.0, "for the share by which two heights differ")
    least_to_catch: float = fitted(0.5, 0.2, 0.8, "score, for a member that has only just missed")
    least_to_return: float = fitted(0.65, 0.4, 0.9, "score, for one long gone")
    lately: float = fitted(1.0, 0.0, 2.0, "seconds after a meeting in which two may swap")
    nearby: float = fitted(3.0, 1.0, 5.0, "sizes within which they may")
    least_gain: float = fitted(0.08, 0.0, 0.3, "in likeness, from a swap")

    # member.py
    least_visible: float = fitted(0.2, 0.05, 0.5, "of its usual area")
    least_affinity: float = fitted(0.003, 0.001, 0.02, "no colour is impossible")
    pull: float = fitted(0.6, 0.0, 1.0, "of the way from the fitted box to the sighting's")
    same_place: float = fitted(0.3, 0.1, 0.6, "overlap")
    moving: float = fitted(0.5, 0.1, 1.5, "sizes a second")
    steady_flutter: float = fitted(0.12, 0.02, 0.3, "change of area from frame to frame")
    flutter_rate: float = fitted(0.25, 0.05, 0.6, "of its running mean")
    growing: float = fitted(0.3, 0.05, 1.0, "seconds")
    shrinking: float = fitted(0.8, 0.1, 2.0, "seconds")
    shrinking_at_rest: float = fitted(4.0, 0.5, 8.0, "seconds")
    resizing_in_company: float = fitted(2.0, 0.5, 6.0, "seconds")
    colour_memory: float = fitted(2.0, 0.5, 6.0, "seconds")
    response: float = fitted(0.3, 0.1, 1.0, "seconds, of the velocity")
    response_in_company: float = fitted(0.8, 0.2, 2.0, "seconds")
    settling: float = fitted(1.0, 0.3, 2.0, "seconds alone until its size is known")

    # motion_profile.py
    sliver_reach: float = fitted(0.3, 0.0, 0.6, "of the picture's height")
    sliver_alone: float = fitted(0.3, 0.0, 1.0, "seconds")
    lamp: float = fitted(0.01, 0.002, 0.05, "of the picture")
    lamp_margin: float = fitted(2.0, 1.0, 3.0, "the remoteness up to which a target may have moved")
    unstirred_seconds: float = fitted(8.0, 2.0, 16.0, "until what never moved is background")
    protected_margin: float = fitted(0.65, 0.5, 1.0, "of a target's sides, either side of its centre")

    # sharing.py
    claim_width: float = fitted(1.1, 0.8, 1.6, "of the guess")
    claim_height: float = fitted(1.2, 0.8, 1.6, "of the guess")
    least_of_blob: float = fitted(0.4, 0.1, 0.8, "in a guess, to claim it")
    least_of_member: float = fitted(0.25, 0.05, 0.6, "or of the member's area")
    mostly_inside: float = fitted(0.77, 0.4, 1.0, "of a second blob, to keep it")
    parting_seconds: float = fitted(0.2, 0.0, 1.0, "apart, until two pieces are two things")
    parted_area: float = fitted(0.8, 0.4, 1.2, "of its usual area; with less, something is in the way")
    swollen: float = fitted(1.6, 1.2, 2.5, "times a member's area: its blob holds somebody else")
    least_leftover: float = fitted(0.4, 0.1, 0.9, "of the mean area of a blob's owners")
    reach: float = fitted(1.3, 1.0, 1.8, "the remoteness up to which a member takes shared cells")
    fall_off: float = fitted(2.0, 0.0, 6.0, "of a cell's suit, with the fourth power of remoteness")
    undisputed: float = fitted(4.0, 1.0, 8.0, "times the next best suit")

    # surgery.py
    thickest_neck: float = fitted(0.5, 0.0, 0.9, "of the lower of two parts")
    least_part: float = fitted(0.25, 0.1, 0.45, "of a blob that is cut")

"""The fitted numbers of the profile `body`. Costs and gains are in units of overlap."""

from edgetrack.kernels.tuning import Tuning, fitted


class BodyTuning(Tuning):
    # Starting and ending.
    starting_overlap: float = fitted(0.57, 0.4, 0.8, "that a first fit must reach")
    starting_overlap_at_edge: float = fitted(0.63, 0.5, 0.85, "at the picture's top or bottom")
    least_overlap: float = fitted(0.45, 0.2, 0.6, "with less, the person is not seen")
    least_seen_share: float = fitted(0.35, 0.0, 0.6, "nor with less of the figure covered", off=0.0)
    seated_start_cost: float = fitted(0.15, 0.0, 0.3, "of a first fit that sits", off=0.0)

    # The cutout. A cell's strength, 0..1, is how unlike a shadow it is.
    doubtful_contrast: int = fitted(40, 10, 256, "levels at which a shadow may be the person", off=256)
    fringe: float = fitted(0.4, 0.0, 0.7, "of a neighbour's contrast: an edge with less is scene", off=0.0)
    tint_gain: float = fitted(1.0, 0.0, 8.0, "strength for a change of hue", off=0.0)
    deepening: float = fitted(1.3, 0.0, 2.0, "of a wall's colour, that shade may cause", off=0.0)
    faint: float = fitted(0.9, 0.0, 1.0, "of the usual strength, squared: less is shadow", off=0.0)
    floor_faint: float = fitted(0.55, 0.0, 1.0, "of the legs' usual strength, on the floor", off=0.0)
    belonging_gain: float = fitted(0.5, 0.0, 1.0, "strength for a colour that lies in the figure", off=0.0)

    # Hands and feet, and learning the forearms' colour.
    arm_cell_worth: float = fitted(0.0015, 0.0, 0.004, "of a forearm's cell that has it", off=0.0)
    hand_cell_worth: float = fitted(0.002, 0.0, 0.006, "and of one around the hand", off=0.0)
    stray_foot_cost: float = fitted(0.03, 0.0, 0.1, "of a foot amid the scene", off=0.0)
    least_odds: float = fitted(3.0, 1.0, 8.0, "how much commoner it must be there than on the clothes")

    # The prior.
    trunk_strain: float = fitted(0.008, 0.0, 0.02, "of an axis one usual deviation from rest", off=0.0)
    arm_strain: float = fitted(0.0012, 0.0, 0.004, "the same for an arm", off=0.0)
    leg_strain: float = fitted(0.004, 0.0, 0.008, "and for a leg", off=0.0)
    sitting_cost: float = fitted(0.02, 0.0, 0.06, "of sitting", off=0.0)
    bending_cost: float = fitted(0.035, 0.0, 0.12, "of bending", off=0.0)
    toppling_cost: float = fitted(0.8, 0.0, 2.0, "for each turn by which neither leg carries", off=0.0)
    resizing_cost: float = fitted(0.13, 0.0, 0.5, "times the logarithm of size over stature", off=0.0)
    jump_cost: float = fitted(0.006, 0.0, 0.02, "of a joint that is far from where it was expected", off=0.0)
    facing_gain: float = fitted(0.02, 0.0, 0.04, "of facing the camera, or the way of a walk", off=0.0)

    # The search, the rival figure and the build. A spread is an axis's own, from `anatomy`.
    spreads: float = fitted(1.1, 0.5, 2.0, "around the expected pose")
    recovery_tries: int = fitted(80, 1, 200, "of an arm, all over its range", off=1)
    turning_cost: float = fitted(0.008, 0.0, 0.03, "of a rival that is turned by a right angle", off=0.0)
    winning_lead: float = fitted(0.015, 0.0, 0.1, "added up over its trial")
    build_seconds: float = fitted(3.0, 0.5, 10.0, "the time constant of build, stature and colours")
    build_gain: float = fitted(30.0, 0.0, 60.0, "how far a factor settles for each unit of fitness", off=0.0)

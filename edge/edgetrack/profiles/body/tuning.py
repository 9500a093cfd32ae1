"""The fitted numbers of the profile `body`. Costs and gains are in units of overlap."""

from edgetrack.kernels.tuning import Tuning, fitted


class BodyTuning(Tuning):
    # Starting and ending.
    starting_overlap: float = fitted(0.6, 0.4, 0.8, "that a first fit must reach")
    starting_overlap_at_edge: float = fitted(0.72, 0.5, 0.85, "at the picture's top or bottom")
    least_overlap: float = fitted(0.45, 0.2, 0.6, "with less, the person is not seen")
    least_seen_share: float = fitted(0.35, 0.0, 0.6, "nor with less of the figure covered", off=0.0)

    # The cutout.
    doubtful_contrast: int = fitted(40, 10, 256, "levels at which a shadow may be the person", off=256)
    fringe: float = fitted(
        0.4, 0.0, 0.7, "of a neighbour's contrast: an edge cell with less is scene", off=0.0
    )
    faint: float = fitted(0.65, 0.0, 1.0, "of the legs' contrast: less, on the floor, is shadow", off=0.0)

    # The forearms' colour.
    arm_cell_worth: float = fitted(0.0015, 0.0, 0.004, "of a forearm's cell that has it", off=0.0)

    # Learning it.
    memory_seconds: float = fitted(3.0, 0.5, 10.0, "the time constant of the colours")
    head_weight: float = fitted(0.3, 0.0, 1.0, "of one of the head's cells, against a forearm's", off=0.0)
    least_odds: float = fitted(3.0, 1.0, 8.0, "how much commoner it must be there than on the clothes")

    # The prior.
    trunk_strain: float = fitted(
        0.004, 0.0, 0.012, "of an axis that is one usual deviation from rest", off=0.0
    )
    arm_strain: float = fitted(0.0012, 0.0, 0.004, "the same for an arm", off=0.0)
    leg_strain: float = fitted(0.001, 0.0, 0.004, "and for a leg", off=0.0)
    jump_cost: float = fitted(0.006, 0.0, 0.02, "of a joint that is far from where it was expected", off=0.0)
    squared_jump: float = fitted(9.0, 2.0, 36.0, "cells squared, at which half of that is due")
    facing_camera: float = fitted(0.012, 0.0, 0.04, "gained by one who stays and faces the camera", off=0.0)
    facing_forwards: float = fitted(0.008, 0.0, 0.04, "and by one who crosses and faces that way", off=0.0)

    # The search. A spread is an axis's own, from `anatomy`.
    spreads: float = fitted(1.1, 0.5, 2.0, "around the expected pose")
    fresh_spreads: float = fitted(1.6, 1.0, 3.0, "for a figure that was placed by guess")
    second_trunk_spreads: float = fitted(0.5, 0.1, 1.0, "once the limbs are in place")
    trunk_steadiness: float = fitted(0.001, 0.0, 0.004, "lost one spread from the expected pose", off=0.0)
    size_steadiness: float = fitted(0.002, 0.0, 0.008, "the same for the size", off=0.0)
    catch_up_gain: float = fitted(0.01, 0.0, 1.0, "that a slide onto the centre of mass must win", off=1.0)
    recovery_tries: int = fitted(120, 1, 200, "of a limb, all over its range", off=1)
    recovery_steps: int = fitted(60, 0, 100, "of the climb from the best try", off=0)
    first_recovery_step: float = fitted(3.0, 1.0, 5.0, "spreads")
    last_recovery_step: float = fitted(0.5, 0.2, 1.0, "spreads")

    # The rival figure, and the build.
    trial_length: int = fitted(10, 3, 30, "frames that a rival has")
    handicap: float = fitted(0.002, 0.0, 1.0, "of its fitness in each frame", off=1.0)
    turning_cost: float = fitted(
        0.25, 0.0, 0.6, "times its turns squared: front and back look alike", off=0.0
    )
    winning_lead: float = fitted(0.02, 0.0, 0.1, "added up over a trial")
    hopeless_lead: float = fitted(-0.15, -0.4, 0.0, "at which the trial ends early")
    build_seconds: float = fitted(3.0, 0.5, 10.0, "the build's time constant")
    build_gain: float = fitted(30.0, 0.0, 60.0, "how far a factor settles for each unit of fitness", off=0.0)

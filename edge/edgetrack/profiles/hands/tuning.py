"""The fitted numbers of the profile `hands`, beside the scorer's weights. Gains and costs are log odds."""

from edgetrack.kernels.tuning import Tuning, fitted


class HandsTuning(Tuning):
    entry_cost: float = fitted(-1.3, -3.0, 3.0, "of any place, against no hand in view")
    sure: float = fitted(
        1.0, 0.0, 16.0, "the scorer's log odds, beyond which they count for little", off=16.0
    )
    staying_gain: float = fitted(1.5, 0.0, 8.0, "of the place where a hand is expected", off=0.0)
    usual_stray: float = fitted(0.7, 0.3, 1.5, "faces from there, at which half of that is left")
    crossing_cost: float = fitted(
        3.0, 0.0, 6.0, "of a leap to across the body, or to far outside it", off=0.0
    )
    stillness_cost: float = fitted(3.0, 0.0, 6.0, "of a leap to where nothing has changed", off=0.0)
    edge_cost: float = fitted(7.0, 0.0, 12.0, "of a place whose skin runs out of the picture", off=0.0)
    clash_cost: float = fitted(4.0, 0.0, 10.0, "of both hands in one place", off=0.0)
    apart: float = fitted(0.7, 0.3, 1.5, "faces between them, from which there is no clash")
    brisk_seconds: float = fitted(0.3, 0.0, 0.6, "together for less, hands keep their courses", off=0.0)
    course_gain: float = fitted(4.0, 0.0, 10.0, "of exchanging sides, for each face nearer their courses")
    hands_stir: float = fitted(0.2, 0.0, 1.0, "faces of skin that move before hands are sought", off=0.0)
    face_stir: float = fitted(0.3, 0.0, 1.0, "of the face's box that moves before it is sought", off=0.0)

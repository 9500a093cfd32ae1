"""The fitted numbers of `face`."""

from edgetrack.kernels.tuning import Tuning, fitted


class DetectedTuning(Tuning):
    recheck_seconds: float = fitted(0.25, 0.1, 2.0, "between checks of a track")
    trial_seconds: float = fitted(0.3, 0.1, 1.0, "in which a new face must be seen again")
    adrift: float = fitted(0.55, 0.2, 0.9, "a box that overlaps its detection less starts afresh", off=0.0)
    adrift_when_new: float = fitted(0.75, 0.2, 0.9, "the same for a tentative track", off=0.0)
    double: float = fitted(0.5, 0.2, 0.9, "two boxes that overlap more are on one face", off=1.0)
    nearness_bonus: float = fitted(0.45, 0.0, 1.0, "likeness added for returning to the same place", off=0.0)
    roaming: float = fitted(2.0, 0.0, 6.0, "face sizes a second that an absent face may move")

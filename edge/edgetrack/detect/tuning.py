"""The fitted numbers of asking, and of the detectors."""

from edgetrack.kernels.tuning import Tuning, fitted


class FindingTuning(Tuning):
    change_level: float = fitted(16.0, 8.0, 40.0, "grey levels by which a cell must change")
    known_margin: float = fitted(0.25, 0.0, 0.8, "sizes around a track in which it explains change", off=0.0)
    first_wait: float = fitted(0.1, 0.03, 0.3, "seconds before a cell that changed again may ask again")
    wait_growth: float = fitted(1.35, 1.0, 2.0, "of that wait, each time", off=1.0)
    context: float = fitted(0.5, 0.2, 1.2, "sizes shown around a track that is checked")
    enlargement: float = fitted(1.3, 1.0, 2.0, "of a changed part, beside a sweep", off=1.0)
    owed_seconds: float = fitted(8.0, 0.5, 15.0, "from a coarse look at a change until a sweep")
    close_up_seconds: float = fitted(0.12, 0.05, 0.5, "between checks of faces, which are not charged")
    savings: float = fitted(2.0, 0.5, 5.0, "sweeps that are allowed at the start")

    # Allowances are thousands of pixels that a detector may look at for each usual frame.
    haar_allowance: float = fitted(0.6, 0.3, 5.0, "of the Haar cascade")
    yunet_allowance: float = fitted(2.5, 1.0, 12.0, "of YuNet")
    yolox_allowance: float = fitted(12.0, 5.0, 30.0, "of YOLOX")
    haar_hits: float = fitted(4.0, 2.0, 10.0, "hits in a close-up that start a track")
    haar_pale: float = fitted(0.3, 0.1, 1.0, "worth of a hit whose colour is not skin's", off=1.0)
    yunet_strong: float = fitted(0.7, 0.5, 0.9, "score that starts a track")

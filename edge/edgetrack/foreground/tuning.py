"""The fitted numbers of the background model."""

from edgetrack.kernels.tuning import Tuning, fitted


class ForegroundTuning(Tuning):
    # background.py
    learning_seconds: float = fitted(4.0, 1.0, 12.0, "the time constant of the means")
    absorbing_seconds: float = fitted(4.0, 1.0, 10.0, "until foreground that nobody protects is background")
    ghostly_seconds: float = fitted(6.0, 0.0, 12.0, "for which a first frame may hold ghosts")
    least_distance: int = fitted(8, 3, 20, "levels, of foreground from black")
    deviations: int = fitted(3, 2, 6, "mean distances at which foreground lies")
    shadow_tint: int = fitted(5, 0, 12, "levels by which a shadow may change hue")
    gain_slack: int = fitted(4, 0, 12, "256ths: smaller changes of light are left to learning")
    gain_jump: int = fitted(20, 8, 60, "256ths in one frame: a light was switched")
    upheaval: float = fitted(0.4, 0.1, 0.9, "of the picture turns to foreground when the scene changes")
    upheaval_after_jump: float = fitted(0.02, 0.005, 0.2, "the same, as a light is switched")

    # outline.py
    least_outline: int = fitted(8, 0, 20, "levels by which a thing's outline exceeds the background's")
    ghost_ratio: float = fitted(1.5, 1.0, 3.0, "of the background's outline to a ghost's")
    peeling_ratio: int = fitted(3, 1, 6, "the same, where a single cell decides")
    least_texture: int = fitted(3, 1, 8, "levels a step")
    texture_mismatch: float = fitted(0.55, 0.0, 0.9, "of the texture; a flat thing leaves 1")

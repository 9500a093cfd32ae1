"""The fitted numbers of the background model. Distances and contrasts are in levels."""

from edgetrack.kernels.tuning import Tuning, fitted


class ForegroundTuning(Tuning):
    # Telling foreground.
    least_distance: float = fitted(8.0, 3.0, 20.0, "from black; a sixteenth of the brightness is added")
    deviations: float = fitted(3.0, 2.0, 6.0, "times the noise, if that is more")
    shadow_tint: float = fitted(5.0, 0.0, 12.0, "by which a shadow may change hue")
    unrest_step: float = fitted(1.5, 0.0, 5.0, "of tolerance, each time a cell changes sides", off=0.0)
    unrest_seconds: float = fitted(5.0, 1.0, 15.0, "in which that fades")
    unrest_reach: float = fitted(16.0, 4.0, 40.0, "cells around a blob, in which it casts doubt")

    # Learning.
    learning_seconds: float = fitted(6.0, 1.0, 12.0, "the time constant of the means")
    absorbing_seconds: float = fitted(4.0, 2.0, 8.0, "the most that a background colour has to its credit")
    lead_seconds: float = fitted(0.5, 0.0, 3.0, "by which a rival colour must outlast it")

    # Light.
    light_step: float = fitted(0.16, 0.0, 0.25, "the most by which it changes a cell in a frame", off=0.0)
    neighbours_light: float = fitted(600.0, 50.0, 3000.0, "their weight, in a tile's summed levels")
    gain_jump: float = fitted(0.08, 0.03, 0.25, "of the whole picture in a frame: a light was switched")
    upheaval: float = fitted(0.4, 0.1, 0.9, "of the picture turns to foreground when the scene changes")
    upheaval_after_jump: float = fitted(0.02, 0.005, 0.2, "the same, as a light is switched")

    # Outlines.
    least_sharpness: float = fitted(10.0, 0.0, 25.0, "of the difference, across a thing's outline", off=0.0)
    ghost_share: float = fitted(0.4, 0.2, 0.5, "with less of its outline in the frame, a blob is a ghost")
    clinging_share: float = fitted(0.4, 0.2, 0.5, "the same of a blob's steady part", off=0.0)
    far_share: float = fitted(0.5, 0.3, 0.7, "and of its contrast with what lies further off", off=1.0)
    thing_share: float = fitted(0.58, 0.5, 0.75, "and with more, a thing")
    steady_seconds: float = fitted(0.2, 0.1, 0.8, "for which a ghost, or a thing at rest, has not changed")
    texture_mismatch: float = fitted(0.55, 0.0, 0.9, "with less, it is light; a flat thing leaves 1", off=0.0)

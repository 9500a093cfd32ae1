"""The fitted numbers of skin colour, and of the appearances `skin` and `face`."""

from edgetrack.kernels.tuning import Tuning, fitted


class SkinTuning(Tuning):
    # The colours of one person's skin. Deviations of chroma are in its levels.
    core: float = fitted(0.65, 0.4, 0.9, "of the face box's sides: the part that is sampled")
    colour_seconds: float = fitted(4.0, 1.0, 20.0, "the time constant of adapting")
    chroma_noise: float = fitted(2.5, 1.0, 6.0, "deviation added to the face's own Gaussian")
    shading: float = fitted(0.15, 0.0, 0.4, "deviation of saturation, as a fraction", off=0.0)
    palm_share: float = fitted(0.5, 0.0, 0.9, "of the density, for a wider and redder Gaussian", off=0.0)
    palm_shift: float = fitted(5.0, 0.0, 10.0, "how much redder that is", off=0.0)
    palm_widening: float = fitted(5.0, 2.0, 10.0, "deviation added to it")
    darker: float = fitted(0.4, 0.2, 1.0, "deviation of the logarithm of luma, below the face's")
    lighter: float = fitted(0.85, 0.3, 1.5, "and above it")
    surroundings_odds: float = fitted(3.0, 0.5, 10.0, "against skin, before a cell's colour is known")
    excuse_gain: float = fitted(1.5, 0.0, 3.0, "a cell counts less as surroundings, times its skin", off=0.0)
    skin_excused: float = fitted(0.75, 0.0, 1.0, "by at most this share")

    # What stands still.
    still_seconds: float = fitted(3.0, 1.0, 10.0, "the time constant of the backdrop's mean")
    held_seconds: float = fitted(20.0, 3.0, 60.0, "and where a target covers it")
    noise: float = fitted(6.0, 2.0, 12.0, "luma levels that are no change")
    noise_per_luma: float = fitted(0.03, 0.0, 0.1, "more for each level of the skin's luma", off=0.0)
    chroma_weight: float = fitted(2.0, 0.0, 4.0, "of a change in chroma, beside luma", off=0.0)
    motion_noise: float = fitted(0.7, 0.3, 1.5, "of the noise, between frames")

    # The appearance `skin`.
    still_weight: int = fitted(64, 0, 255, "of skin that never moves, in 255ths", off=255)
    contrast_gain: float = fitted(2.0, 1.0, 4.0, "fitness for each unit of centre-surround contrast")
    even_contrast: float = fitted(0.15, 0.05, 0.4, "at which it is as likely the target as not")

    # The appearance `face`. A match is the better correlation plus some of the skin contrast.
    correlation_gain: float = fitted(1.5, 0.5, 3.0, "fitness for each unit of correlation")
    lasting_share: float = fitted(0.4, 0.0, 1.0, "of that, for the lasting template", off=0.0)
    recent_seconds: float = fitted(0.25, 0.05, 1.0, "the recent template's time constant")
    lasting_seconds: float = fitted(20.0, 3.0, 60.0, "the lasting one's")
    skin_gain: float = fitted(0.6, 0.0, 1.5, "fitness for each unit of skin contrast", off=0.0)
    skin_in_match: float = fitted(0.4, 0.0, 1.0, "the weight of skin contrast in a match", off=0.0)
    most_skin: float = fitted(0.4, 0.1, 1.0, "the most contrast that counts there")
    known_match: float = fitted(0.8, 0.5, 1.0, "even odds that it is this face, anywhere")
    continued_match: float = fitted(0.5, 0.2, 0.8, "and where the face just was")
    steepness: float = fitted(10.0, 4.0, 20.0, "log odds for each unit of match")
    least_learnt: float = fitted(0.45, 0.2, 0.55, "a poorer match teaches nothing")
    fully_learnt: float = fitted(0.7, 0.6, 1.0, "a better one teaches in full")
    usual_change: float = fitted(0.12, 0.0, 0.3, "of brightness, as a fraction")
    shock_gain: float = fitted(4.0, 0.0, 8.0, "match lost for each unit of change beyond that", off=0.0)
    most_shock: float = fitted(0.7, 0.2, 1.0, "at most")
    shock_looks: int = fitted(90, 10, 300, "after which a change was the light's")

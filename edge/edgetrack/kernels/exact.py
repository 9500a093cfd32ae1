"""Maths made only of operations that IEEE 754 rounds alike everywhere, so that replay is exact.

The C library's exp, log and sin may differ in the last bit between machines. These give the same bits compiled
or in plain Python, and are within 1e-9 of the true values.
"""

import math

from edgetrack.native import kernel

LN2 = 0.6931471805599453
SQRT2 = 1.4142135623730951
EXP_LIMIT = 40.0  # e**40 fits a 64-bit integer, and e**-40 is nothing beside 1


@kernel
def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


@kernel
def clamp_int(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value


@kernel
def floor(value: float) -> int:
    whole = int(value)
    return whole - 1 if whole > value else whole


@kernel
def nearest(value: float) -> int:
    """Halves round up."""
    return floor(value + 0.5)


@kernel
def span(centre: float, length: float, limit: int) -> tuple[int, int]:
    """The cells, first and one past the last, that a stretch covers."""
    first, stop = nearest(centre - length / 2), nearest(centre + length / 2)
    return clamp_int(first, 0, limit), clamp_int(stop, 0, limit)


@kernel
def length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@kernel
def exp(x: float) -> float:
    """e**x, with x held within ±40."""
    x = clamp(x, -EXP_LIMIT, EXP_LIMIT)
    twos = nearest(x / LN2)
    r = x - twos * LN2
    high_terms = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320)))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * high_terms))))
    return series * (1 << twos) if twos >= 0 else series / (1 << -twos)


@kernel
def log(x: float) -> float:
    """The natural logarithm, with x held within 1e-30 to 1e30."""
    x = clamp(x, 1e-30, 1e30)
    twos = 0
    while x > SQRT2:
        x *= 0.5
        twos += 1
    while x < SQRT2 / 2:
        x *= 2.0
        twos -= 1
    r = (x - 1) / (x + 1)
    s = r * r
    return twos * LN2 + 2 * r * (1 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * (1 / 9 + s * (1 / 11))))))


@kernel
def chance(log_odds: float) -> float:
    return 1.0 / (1.0 + exp(-log_odds))


@kernel
def log_odds_of(chance: float) -> float:
    return log(chance / (1.0 - chance + 1e-9))


@kernel
def sin(radians: float) -> float:
    half_turns = nearest(radians / math.pi)
    r = radians - half_turns * math.pi
    s = r * r
    high_terms = 1 / 362880 - s * (1 / 39916800 - s * (1 / 6227020800))
    series = r * (1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * high_terms))))
    return -series if half_turns & 1 else series


@kernel
def cos(radians: float) -> float:
    return sin(radians + math.pi / 2)


@kernel
def share(seconds: float, time_constant: float) -> float:
    """How far, 0..1, a running mean with this time constant moves towards a new value in this time."""
    return 1.0 - exp(-seconds / time_constant)

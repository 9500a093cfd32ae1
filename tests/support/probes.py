"""Compiled code that lets tests reach the language of kernels, and kernels that have no entry of their own."""

import numpy as np

from edgetrack.kernels import exact, integral
from edgetrack.kernels.model import Model
from edgetrack.kernels.random import Random
from edgetrack.native import Struct, entry
from edgetrack.native import vectors as v
from edgetrack.native.buffers import ByteRows, Floats, IntRows, Ints, ShortRows, Shorts, zeros
from edgetrack.search.particles import Particles

LANES = 16
PAIRS = 8
REVERSED = tuple(reversed(range(LANES)))


@entry
def element(values: Ints, index: int) -> int:
    return values[index]


@entry
def vector_operations(first: Shorts, second: Shorts, out: ShortRows, products: Ints) -> int:
    a, b = v.load(first, 0, LANES), v.load(second, 0, LANES)
    v.store(out[0], 0, a + b)
    v.store(out[1], 0, a - b)
    v.store(out[2], 0, a * b)
    v.store(out[3], 0, (a >> 3) ^ (b << 2))
    v.store(out[4], 0, v.minimum(a, b))
    v.store(out[5], 0, v.maximum(abs(-a), 7))
    v.store(out[6], 0, v.where(a > b, a & b, a | b))
    v.store(out[7], 0, v.shuffle(a, b, REVERSED))
    v.store(out[8], 0, v.count_bits(a))
    v.store(products, 0, v.pair_products(a, b) + v.splat(0, np.int32, PAIRS))
    return v.total(a)


@entry
def whole_numbers(a: int, b: int, out: Floats) -> None:
    out[0], out[1], out[2], out[3] = a // 8, a % 8, a // (b or 3), a % (b or 3)
    out[4], out[5], out[6], out[7] = a / 4, -a >> 1, ~a & b | 5, abs(a - b) ** 2
    out[8], out[9], out[10] = (a < b) + (a != b), -3 <= a < b, a and b
    out[11], out[12], out[13] = min(a, b, 2.5), a if a > b else 0.5, int(a / 3) + (not b)


@entry
def branches_and_loops(a: int, b: int, out: Floats) -> None:
    steps = 0
    for step in range(a, b, -3):
        if step % 2:
            continue
        if steps > 40:
            break
        steps += abs(step)
    while True:
        a, b = b, a + 1
        if a > 3:
            break
    for place, weight in ((0, 0.5), (1, 2.0)):
        out[place] += weight * (a, b, steps)[place + (steps > 9)]
    out[2:5] = steps
    out[5:][:3] = out[:3]


@entry
def exact_maths(x: float, out: Floats) -> None:
    out[0], out[1], out[2], out[3] = exact.exp(x), exact.log(abs(x)), exact.sin(x), exact.cos(x)


@entry
def draw(random: Random, uniform: Floats, normal: Floats, dice: Ints) -> None:
    for index in range(len(uniform)):
        uniform[index], normal[index], dice[index] = random.uniform(), random.normal(), random.below(6)


@entry
def integrate(values: ByteRows, sums: IntRows) -> None:
    integral.integrate(values, values.shape[1], values.shape[0], sums)


@entry
def fractional_sum(sums: IntRows, x: float, y: float, width: float, height: float) -> float:
    return integral.fractional_box(sums, sums.shape[1] - 1, sums.shape[0] - 1, x, y, width, height)[0]


@entry
def resample(particles: Particles, random: Random) -> None:
    particles.weigh(1.0)
    particles.resample(random)


@entry
def rank(particles: Particles, order: Ints) -> None:
    particles.rank(order)


class Bowl(Model):
    """A smooth peak that writes down every state it is asked about."""

    peak: Floats
    asked: IntRows
    count: int

    def __init__(self, peak):
        self.peak = np.array(peak, float)
        self.asked = zeros((20_000, len(peak)), np.int32)

    @entry
    def fitness(self, state: Ints) -> float:
        self.asked[self.count][:] = state
        self.count += 1
        squares = 0.0
        for axis in range(len(state)):
            squares += (state[axis] - self.peak[axis]) ** 2
        return -squares / 100


class Twins(Model):
    """Two peaks on the first axis: one at 3, and a slightly higher one at -20."""

    @entry
    def fitness(self, state: Ints) -> float:
        return max(1.0 - abs(state[0] - 3) / 10, 1.1 - abs(state[0] + 20) / 10)


class Jury(Struct):
    models: list[Model]
    sat: bool

    @entry
    def verdict(self, state: Ints) -> float:
        self.sat = True
        added = 0.0
        for model in self.models:
            added += model.fitness(state)
        return added

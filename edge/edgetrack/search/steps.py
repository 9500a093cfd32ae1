"""Steps that several searches have in common."""

import math

from edgetrack.kernels.exact import clamp, exp, log
from edgetrack.native import kernel
from edgetrack.native.buffers import Ints
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem

LEAST_SPREAD = 1e-6  # lattice steps; an axis that is held still has a spread of zero
LEAST_TEMPERATURE = 1e-6


@kernel
def evaluate_all(problem: Problem, particles: Particles) -> None:
    for index in range(particles.count):
        particles.fitness[index] = problem.evaluate(particles.states[index])


@kernel
def fitness_deviation(particles: Particles) -> float:
    """As a temperature, it lets about the same share of particles survive, however flat or sharp the peak."""
    mean = squares = 0.0
    for fitness in particles.fitness:
        mean += fitness / particles.count
    for fitness in particles.fitness:
        squares += (fitness - mean) * (fitness - mean)
    return max(math.sqrt(squares / particles.count), LEAST_TEMPERATURE)


@kernel
def narrowing(first: float, last: float, turn: int, rounds: int) -> float:
    """A geometric series from `first` to `last` over the rounds, sampled in the middle of each."""
    return first * exp(log(last / first) * (turn + 0.5) / rounds)


@kernel
def estimate_mean(problem: Problem, particles: Particles, temperature: float) -> None:
    particles.weigh(temperature)
    particles.weighted_mean(problem.estimate)


@kernel
def peak_offset(drop_before: float, drop_after: float) -> float:
    """The top of a parabola, in steps from a lattice point, given how far its two neighbours lie below it."""
    return clamp((drop_before - drop_after) / (2 * (drop_before + drop_after)), -0.5, 0.5)


@kernel
def estimate_peak(problem: Problem, trial: Ints) -> None:
    """The best state, moved between lattice points by a parabola through its neighbours on each axis."""
    for axis in range(problem.dimensions):
        peak, position = problem.best_fitness, problem.best[axis]
        shift = 0.0
        if not problem.as_published and problem.lower[axis] < position < problem.upper[axis]:
            trial[:] = problem.best
            trial[axis] = position - 1
            drop_before = peak - problem.evaluate(trial)
            trial[axis] = position + 1
            drop_after = peak - problem.evaluate(trial)
            if drop_before >= 0.0 and drop_after >= 0.0 and drop_before + drop_after > 0.0:
                shift = peak_offset(drop_before, drop_after)
        problem.estimate[axis] = problem.best[axis] + shift


@kernel
def squared_distance(problem: Problem, first: Ints, second: Ints) -> float:
    """In spreads, so that every axis counts alike."""
    added = 0.0
    for axis in range(problem.dimensions):
        apart = (first[axis] - second[axis]) / max(problem.spread[axis], LEAST_SPREAD)
        added += apart * apart
    return added

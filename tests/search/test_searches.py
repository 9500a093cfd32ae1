from typing import get_args

import numpy as np
import pytest

from edgetrack.search import SEARCHES
from edgetrack.settings.tracker import SearchName
from support.landscapes import BOUND, Landscape, filter_on

SHAPES = {"cone": {}, "valley": {"coupling": 0.5}, "ripples": {"ripple": 0.3}}
BUDGETS = {2: (40, 20), 6: (100, 20), 26: (200, 50)}  # particles and rounds, by dimensions
TOLERANCE = 1.5  # lattice steps, as a root mean square over the axes; the optimum starts about 14 away
SEEDS = range(5)
OPTIMISERS = [name for name in SEARCHES if name != "plain"]


def landscape(dimensions, seed, shape="cone"):
    return Landscape(np.random.default_rng(seed).uniform(-25, 25, dimensions), **SHAPES[shape])


def miss(state, known):
    return np.sqrt(np.mean((state - known.optimum) ** 2))


def searched(known, search, particles, rounds, seed=1):
    particle_filter = filter_on(known, search, particles, rounds, seed)
    particle_filter.step()
    return particle_filter


def test_every_name_in_the_settings_is_a_search():
    assert set(SEARCHES) == set(get_args(SearchName))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dimensions", BUDGETS)
@pytest.mark.parametrize("search", OPTIMISERS)
def test_the_optimum_is_found_in_one_frame(search, dimensions, shape):
    particles, rounds = BUDGETS[dimensions]
    for seed in SEEDS:
        known = landscape(dimensions, seed, shape)
        problem = searched(known, search, particles, rounds, seed).problem
        assert miss(problem.estimate, known) <= TOLERANCE
        assert problem.evaluations <= 1.05 * particles * (rounds + 1)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dimensions", BUDGETS)
def test_random_sampling_on_the_same_budget_finds_it_in_two_dimensions_only(dimensions, shape):
    """In its first frame, `plain` is pure random sampling."""
    particles, rounds = BUDGETS[dimensions]
    misses = []
    for seed in SEEDS:
        known = landscape(dimensions, seed, shape)
        problem = searched(known, "plain", particles * (rounds + 1), 1, seed).problem
        misses.append(min(miss(problem.best, known), miss(problem.estimate, known)))
    assert (np.mean(misses) <= TOLERANCE) == (dimensions == 2)


@pytest.mark.parametrize(
    ("dimensions", "particles", "rounds"), [(1, 3, 1), (4, 10, 10), (26, 7, 3), (3, 3, 200)]
)
@pytest.mark.parametrize("search", SEARCHES)
def test_particles_keep_their_true_fitness_and_stay_within_bounds(search, dimensions, particles, rounds):
    known = Landscape(np.full(dimensions, 2.0 * BOUND))
    particle_filter = filter_on(known, search, particles, rounds)
    problem = particle_filter.problem
    problem.upper[0], problem.centre[:] = 5, 0.9 * BOUND
    for _ in range(3):
        particle_filter.step()
        states = particle_filter.particles.states
        assert particle_filter.particles.fitness.tolist() == [known.fitness(state) for state in states]
        for state in (*states, problem.estimate):
            assert np.all((problem.lower <= state) & (state <= problem.upper + 1e-9))


@pytest.mark.parametrize("search", SEARCHES)
def test_axes_that_are_held_still_and_a_flat_fitness_do_no_harm(search):
    particle_filter = filter_on(landscape(3, 1), search, 10)
    problem = particle_filter.problem
    problem.spread[:], problem.lower[:], problem.upper[:], problem.centre[:] = 0.0, 7, 7, 7.0
    particle_filter.step()
    assert problem.estimate == pytest.approx([7, 7, 7])


@pytest.mark.parametrize("search", OPTIMISERS)
def test_ten_particles_keep_up_with_a_moving_optimum(search):
    known = Landscape([0, 0, 0, 0])
    particle_filter, misses = filter_on(known, search, 10), []
    for frame in range(40):
        known.optimum[:] = 40 * np.sin(frame / 8 * np.array([1.0, 0.7, -1.2, 0.4]))
        particle_filter.step()
        misses.append(miss(particle_filter.problem.estimate, known))
        particle_filter.problem.centre[:] = particle_filter.problem.estimate
    assert np.mean(misses) <= TOLERANCE


@pytest.mark.parametrize("search", SEARCHES)
def test_a_search_carries_nothing_from_one_frame_to_the_next(search):
    """Targets take turns with one search, and snapshots leave it out."""
    known = landscape(4, 1)
    fresh, used = searched(known, search, 10, 5), filter_on(known, search, 10, 5)
    used.search = searched(landscape(4, 2), search, 10, 5, seed=9).search
    used.step()
    assert used.problem.estimate.tolist() == fresh.problem.estimate.tolist()
    assert used.particles.states.tolist() == fresh.particles.states.tolist()


def test_scatter_tries_the_six_recombinations_of_three_parts():
    particle_filter = filter_on(Landscape([1, 1, 20, 20, 3, 3]), "scatter", 10)
    problem, scatter = particle_filter.problem, particle_filter.search
    problem.part[:] = [0, 0, 1, 1, 2, 2]
    scatter.known.forget()
    scatter.last_evaluation = 100
    first, second = np.int32([1, 1, 2, 2, 3, 3]), np.int32([10, 10, 20, 20, 30, 30])
    scatter.combine(problem, first, second, particle_filter.random)
    tried = scatter.known.states[scatter.known.stamps == scatter.known.stamp][:, ::2]
    assert sorted(tried.tolist()) == [
        [1, 2, 30],
        [1, 20, 3],
        [1, 20, 30],
        [10, 2, 3],
        [10, 2, 30],
        [10, 20, 3],
    ]
    assert scatter.child.tolist() == [1, 1, 20, 20, 3, 3]


def test_scatter_stops_when_nothing_improves():
    assert searched(landscape(2, 1), "scatter", 100, 200).problem.evaluations < 1000


@pytest.mark.parametrize("search", ["tabu", "scatter", "relink", "swarm-only"])
def test_as_published_the_estimate_is_the_best_state_itself(search):
    known = landscape(2, 1)
    particle_filter = filter_on(known, search, 40, 20, 1)
    particle_filter.problem.as_published = True
    particle_filter.step()
    assert particle_filter.problem.estimate.tolist() == particle_filter.problem.best.tolist()
    refined = searched(known, search, 40, 20).problem
    assert refined.estimate.tolist() != refined.best.tolist()

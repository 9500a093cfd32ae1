import numpy as np
import pytest

from edgetrack.kernels.random import Random
from edgetrack.search import make_search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import Motion
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from support import probes


def tabu_filter(model, dimensions, *, reach=30, spread=10, rounds=None, seed=1):
    problem = Problem(model, dimensions, 0.1)
    problem.lower[:], problem.upper[:], problem.spread[:] = -reach, reach, spread
    particle_filter = ParticleFilter(problem, 10, make_search("tabu", dimensions, 10, rounds), Random(seed))
    particle_filter.restart()
    return particle_filter


@pytest.mark.parametrize(("dimensions", "reach"), [(1, 30), (2, 2), (2, 30), (7, 30)])
def test_no_state_is_evaluated_twice_in_a_frame_or_outside_the_bounds(dimensions, reach):
    bowl = probes.Bowl([1.0] * dimensions)
    particle_filter = tabu_filter(bowl, dimensions, reach=reach)
    for _ in range(20):
        bowl.count, before = 0, particle_filter.problem.evaluations
        particle_filter.step()
        asked = bowl.asked[: bowl.count]
        assert len(np.unique(asked, axis=0)) == len(asked) == particle_filter.problem.evaluations - before > 0
        assert abs(asked).max() <= reach


def test_the_estimate_lies_between_lattice_points():
    particle_filter = tabu_filter(probes.Bowl([7.3, -11.4, 2.0]), 3)
    particle_filter.step()
    assert particle_filter.problem.estimate == pytest.approx([7.3, -11.4, 2.0])


@pytest.mark.parametrize(("prior", "expected"), [(0.0, -20), (0.001, 3)])
def test_the_motion_prior_keeps_the_search_off_slightly_better_clutter(prior, expected):
    particle_filter = tabu_filter(probes.Twins(), 1, spread=20, rounds=20)  # enough to meet both peaks
    particle_filter.problem.prior[:] = prior
    particle_filter.step()
    assert particle_filter.problem.best[0] == expected


def test_particles_are_carried_by_the_prediction():
    bowl = probes.Bowl([0.0, 0.0])
    particle_filter = tabu_filter(bowl, 2, reach=1000, spread=2)
    particle_filter.step()
    bowl.peak[:] = particle_filter.problem.centre[:] = 500, -300
    bowl.count = 0
    particle_filter.step()
    assert abs(bowl.asked[: bowl.count] - (500, -300)).max() < 20


def test_a_normal_particle_that_treads_on_visited_ground_is_demoted():
    """Without spread every move is tabu, so the four normal particles join the four poor ones."""
    particle_filter = tabu_filter(probes.Bowl([0.0]), 1, spread=0, rounds=1)
    particle_filter.step()
    search = particle_filter.search
    assert (search.good_count, search.normal_count) == (2, 4)
    assert sorted(search.poor[:8]) == sorted(search.order[2:])


def particles_with(fitness):
    particles = Particles(len(fitness), 1)
    particles.states[:, 0], particles.fitness[:] = range(len(fitness)), fitness
    return particles


@pytest.mark.parametrize("copies", [[1] * 8, [0, 0, 8, 0, 0, 0, 0, 0], [0, 4, 0, 1, 0, 0, 1, 2]])
def test_resampling_copies_in_proportion_to_weight(copies):
    particles = particles_with(np.log(np.array(copies) + 1e-30) + 5000)
    probes.resample(particles, Random(1))
    assert np.bincount(particles.states[:, 0], minlength=8).tolist() == copies


@pytest.mark.parametrize("count", [3, 10, 1000])
def test_ranking_puts_the_fittest_first(count):
    particles, order = particles_with(np.random.default_rng(1).random(count)), np.zeros(count, np.int32)
    probes.rank(particles, order)
    assert order.tolist() == np.argsort(-particles.fitness).tolist()


def test_velocity_is_learnt_in_real_time_whatever_the_steps():
    motion, time = Motion(1, response=0.1, persistence=0.5), 0.0
    for step in [0.01, 0.2, 0.0, 0.033, 0.1] * 4:
        time += step
        motion.measure(0, 50 * time, step)
    assert motion.velocity[0] == pytest.approx(50, rel=1e-3)
    assert motion.expected(0, 3600) - motion.position[0] == pytest.approx(25, rel=1e-3)


def test_a_search_that_has_found_enough_stops_early_and_still_climbs_to_the_peak():
    whole, early = (tabu_filter(probes.Bowl([7.3, -11.4]), 2) for _ in range(2))
    early.problem.enough = -0.2
    whole.step()
    early.step()
    assert early.problem.evaluations < 0.7 * whole.problem.evaluations
    assert early.problem.estimate == pytest.approx([7.3, -11.4])

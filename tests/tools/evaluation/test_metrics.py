import itertools
import math

import numpy as np
import pytest

from edgetrack_tools.evaluation.labels import Crowd
from edgetrack_tools.evaluation.metrics import mean_score, score_single
from edgetrack_tools.evaluation.mot_metrics import best_pairs, score_crowd

HERE, THERE, ELSEWHERE = (0, 0, 30, 30), (100, 0, 30, 30), (200, 0, 30, 30)


def test_one_target_is_scored_as_worked_out_on_paper():
    truth = np.array([HERE, HERE, HERE, [math.nan] * 4])
    boxes = np.array([HERE, (9, 0, 30, 30), THERE, HERE])  # overlaps 1, 21/39 and 0
    score = score_single(truth, boxes, np.array([True, False, True, True]))
    assert score.success == pytest.approx((20 + 11 + 0) / 21 / 3)
    assert (score.precision, score.claimed, score.never_off) == (2 / 3, 1 / 3, 0)
    assert score.centre_error == pytest.approx(109 / 3)
    assert score.precision_curve[8:10] == [1 / 3, 2 / 3]
    perfect = score_single(truth[:1], truth[:1], np.array([True]))
    assert mean_score([score, perfect]).never_off == 0.5


def test_a_crowd_is_scored_as_worked_out_on_paper():
    both = Crowd({1: HERE, 2: THERE})
    score = score_crowd(
        [
            (both, {7: HERE, 8: THERE}),
            (both, {7: HERE, 8: THERE, 9: ELSEWHERE}),
            (both, {7: HERE}),
            (both, {8: HERE, 7: THERE}),
            (Crowd(), {}),
        ]
    )
    assert (score.misses, score.false_boxes, score.switches, score.motp) == (1, 1, 2, 1)
    assert (score.mota, score.idf1) == (1 - 4 / 8, 2 * 5 / 16)


def test_a_pair_that_still_overlaps_is_kept_though_another_fits_better():
    frames = [(Crowd({1: HERE}), {7: HERE}), (Crowd({1: HERE}), {7: (5, 0, 30, 30), 8: HERE})]
    assert score_crowd(frames).switches == 0


def test_following_a_distractor_is_not_a_false_box():
    assert score_crowd([(Crowd({1: HERE}, [THERE]), {7: HERE, 8: THERE})]).mota == 1


@pytest.mark.parametrize("shape", [(0, 3), (1, 1), (4, 4), (3, 6), (6, 3)])
def test_best_pairs_gains_as_much_as_trying_every_way(shape):
    random = np.random.default_rng(1)
    for _ in range(30):
        gains = random.integers(0, 9, shape) * (random.random(shape) < 0.7) * 1.0
        wide = gains if shape[0] <= shape[1] else gains.T
        ways = itertools.permutations(range(wide.shape[1]), wide.shape[0])
        pairs = best_pairs(gains)
        assert sum(gains[pair] for pair in pairs) == max(
            sum(wide[pair] for pair in enumerate(way)) for way in ways
        )
        assert len({row for row, _ in pairs}) == len({column for _, column in pairs}) == len(pairs)

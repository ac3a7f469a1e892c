import math
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brute_force import assert_counts, d_prime, errors_at
from irex import InputError
from irex.metrics import evaluate, ladder
from irex.metrics.curves import MOST_POINTS, det_points

TIED = st.integers(0, 12).map(float) | st.sampled_from([math.nan, math.inf, -math.inf, -0.0])
SCORES = st.lists(TIED | st.floats(), min_size=1, max_size=40)
TARGETS = [0, 0.001, 0.1, 0.25, 0.5, 1]


@given(SCORES, SCORES)
@settings(max_examples=300)
def test_rates_equal_a_count_at_every_observed_score(genuine, impostor):
    assert_counts(evaluate(genuine, impostor, TARGETS).rows(), genuine, impostor)


@given(SCORES, SCORES, st.integers(1, 9))
def test_blocks_give_the_same_counts_in_little_memory(genuine, impostor, size):
    def blocks():
        return (np.array(impostor[at : at + size]) for at in range(0, len(impostor), size))

    with mock.patch.multiple(ladder, BLOCK_SCORES=5, GAP_SCORES=2):
        assert_counts(evaluate(genuine, blocks, TARGETS).rows(), genuine, impostor)


@given(SCORES, SCORES)
def test_every_point_of_the_curve_is_exact(genuine, impostor):
    det = evaluate(genuine, impostor).det
    assert det.thresholds.tolist() == sorted({s for s in genuine if not math.isnan(s)})
    for threshold, *counts in zip(
        det.thresholds, det.false_matches, det.false_non_matches, strict=True
    ):
        assert tuple(counts) == errors_at(threshold, genuine, impostor)


@pytest.mark.parametrize("shift", [0, 2, 50, -50])
def test_many_scores_agree_with_a_full_sort(shift):
    random = np.random.default_rng(1)
    genuine, impostor = random.normal(0, 1, 3000), random.normal(shift, 1, 2_500_000).round(5)
    result = evaluate(genuine, impostor, [1e-2, 1e-5])
    ordered = np.sort(impostor)
    everything = np.unique(np.concatenate([genuine, impostor]))
    false_matches = np.searchsorted(ordered, everything, "right")
    fnmr = 1 - np.searchsorted(np.sort(genuine), everything, "right") / genuine.size
    for point, allowed in zip(result.points, (25_000, 25), strict=True):
        assert point.threshold == everything[false_matches <= allowed][-1]
    closest = np.argmin(np.abs(false_matches / impostor.size - fnmr))
    assert result.eer == pytest.approx((false_matches[closest] / impostor.size + fnmr[closest]) / 2)
    spread = math.sqrt((genuine.var() + impostor.var()) / 2)
    assert result.d_prime == pytest.approx(abs(impostor.mean() - genuine.mean()) / spread)
    points = det_points(result)
    assert len(points) <= MOST_POINTS + 2
    assert all(np.searchsorted(ordered, t, "right") == count for t, count, _ in points)


def test_a_target_is_the_decimal_that_was_typed():
    assert evaluate([0], np.arange(1, 101), [0.29]).points[0].fmr.errors == 29


def test_failures_stay_in_the_denominator_and_are_also_shown_apart():
    genuine, impostor = [0.1, 0.2, 0.9, math.nan], [0.15, 0.5, 0.6, math.nan, math.nan]
    result = evaluate(genuine, impostor, [0.2])
    point = result.points[0]
    assert (str(point.fnmr), str(point.fmr)) == ("50.000% (2/4)", "20.000% (1/5)")
    assert (point.fnmr_without_failures.value, point.fmr_without_failures.value) == (1 / 3, 1 / 3)
    assert result.d_prime == pytest.approx(d_prime(genuine, impostor))


@pytest.mark.parametrize(("count", "supported"), [(2999, False), (3000, True)])
def test_a_target_needs_three_expected_false_matches(count, supported):
    assert evaluate([0], np.ones(count), [0.001]).points[0].supported is supported


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(([], [1]), "no genuine"), (([1], []), "no impostor"), (([1], [2], [5]), "fraction")],
)
def test_what_has_no_answer_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        evaluate(*arguments)


def test_the_callers_scores_are_left_as_they_were():
    impostor = np.array([3.0, 1.0, 2.0])
    evaluate([1], impostor)
    assert impostor.tolist() == [3, 1, 2]

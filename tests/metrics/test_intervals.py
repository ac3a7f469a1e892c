import numpy as np
import pytest
from scipy import stats

from irex.metrics.intervals import binomial_interval, subject_interval

TRIALS = 500


def coverage(intervals, truth):
    return np.mean([low <= truth <= high for low, high in intervals])


def test_the_binomial_interval_is_clopper_and_pearsons():
    for errors in (0, 1, 17, 100):
        expected = stats.binomtest(errors, 100).proportion_ci(method="exact")
        assert binomial_interval(errors, 100) == pytest.approx(tuple(expected), abs=1e-9)


def test_strong_subject_effects_are_covered_where_the_naive_interval_fails():
    random = np.random.default_rng(0)
    trials = np.full(60, 45)
    samples = [random.binomial(trials, random.beta(0.5, 4.5, 60)) for _ in range(TRIALS)]
    assert 0.92 <= coverage([subject_interval(each, trials) for each in samples], 0.1) <= 0.99
    assert coverage([binomial_interval(each.sum(), trials.sum()) for each in samples], 0.1) < 0.7


@pytest.mark.parametrize("spread", [0.0, 0.6])
def test_the_interval_of_fmr_allows_for_both_subjects_of_a_pair(spread):
    random, intervals = np.random.default_rng(1), []
    for _ in range(TRIALS):
        proneness = 1 + spread * random.choice([-1, 1], 40)
        errors = np.triu(random.binomial(16, 0.01 * np.outer(proneness, proneness)), 1)
        by_subject = errors.sum(0) + errors.sum(1)
        intervals.append(subject_interval(by_subject, np.full(40, 39 * 16), impostor=True))
    assert coverage(intervals, 0.01) >= 0.92
    assert np.median([low for low, _ in intervals]) > 0.005


def test_without_errors_the_bound_counts_subjects_not_comparisons():
    none, trials = np.zeros(50), np.full(50, 100)
    assert subject_interval(none, trials) == pytest.approx((0, 1 - 0.025 ** (1 / 50)))


def test_rare_subjects_who_nearly_always_fail_are_covered():
    random, trials = np.random.default_rng(3), np.full(100, 30)
    rates = np.where(random.random((TRIALS, 100)) < 0.01, 0.8, 0.001)
    intervals = [subject_interval(random.binomial(trials, each), trials) for each in rates]
    assert coverage(intervals, 0.01 * 0.8 + 0.99 * 0.001) >= 0.92

"""Discard curves, percentile ranks and summaries, against counts by brute force."""

import math
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from irex import InputError
from irex.metrics import Rate, discard_curve
from irex.metrics.quality import percentile_ranks, quality_statistics

scores = st.integers(0, 8).map(float) | st.just(math.nan)
comparisons = st.lists(st.tuples(scores, st.booleans()), min_size=1, max_size=40)


def left_after(pairs, fraction):
    """Raise a threshold on quality for as long as it discards no more than the fraction."""
    kept = pairs
    for threshold in range(9):
        above = [pair for pair in pairs if pair[0] >= threshold]
        if above and (len(pairs) - len(above)) / len(pairs) <= fraction:
            kept = above
    return Rate(sum(error for _, error in kept), len(kept))


@given(comparisons, st.sampled_from([0, 0.1, 0.25, 0.5, 1]))
def test_the_rate_is_what_a_threshold_on_quality_leaves(pairs, fraction):
    assert discard_curve(*zip(*pairs, strict=True)).rate_at(fraction) == left_after(pairs, fraction)


@given(comparisons)
def test_the_partial_area_is_a_sum_of_thin_strips_and_never_beats_the_ideal(pairs):
    curve, strips = discard_curve(*zip(*pairs, strict=True)), 5 * len(pairs)
    heights = [left_after(pairs, (n + 0.5) / strips).value for n in range(len(pairs))]
    assert curve.partial_area(0.2) == pytest.approx(sum(heights) / strips)
    assert curve.ideal().partial_area(0.2) <= curve.partial_area(0.2) + 1e-12
    assert list(curve.ideal_fnmr) == [curve.ideal().rate_at(f).value for f in curve.fractions]


def test_the_gain_is_1_for_an_oracle_0_for_a_constant_and_negative_for_a_liar():
    errors = np.arange(1000) < 50
    oracle = discard_curve(np.arange(1000), errors)
    assert oracle.gain() == pytest.approx(1)
    assert oracle.partial_area() == pytest.approx(0.05 + 0.95 * math.log(0.95), rel=0.03)
    assert discard_curve(np.full(1000, 50), errors).gain() == 0
    assert discard_curve(-np.arange(1000), errors).gain() < 0


@pytest.mark.parametrize("errors", [[False] * 20, [True] * 20, [True, False]])
def test_there_is_no_gain_where_nothing_can_be_gained(errors):
    assert math.isnan(discard_curve(range(len(errors)), errors).gain())


def test_the_random_curve_is_the_mean_of_random_discards():
    errors, random = np.arange(200) < 30, np.random.default_rng(0)
    curves = [discard_curve(random.random(200), errors) for _ in range(400)]
    mean = np.mean([curve.rate_at(0.3).value for curve in curves])
    assert mean == pytest.approx(curves[0].random_fnmr, abs=0.003)


@pytest.mark.parametrize(("quality", "errors"), [([], []), ([1], [0, 1]), ([1, 2], [0.3, 0.4])])
def test_inputs_that_are_not_one_verdict_for_each_score_are_refused(quality, errors):
    with pytest.raises(InputError):
        discard_curve(quality, errors)


@given(st.lists(st.integers(0, 20), min_size=1), st.lists(st.floats(-1, 21) | st.integers(0, 20)))
def test_percentile_ranks_equal_scipys(dataset, asked):
    *ranks, failed = percentile_ranks([*asked, math.nan], *np.unique(dataset, return_counts=True))
    assert ranks == pytest.approx([stats.percentileofscore(dataset, s, "mean") for s in asked])
    assert math.isnan(failed)


def test_a_summary_counts_failures_apart():
    values = [3, 90, 41, 41, 7, 100]
    found = quality_statistics([*values, math.nan, math.nan])
    assert (found["scored"], found["failed"], found["minimum"], found["maximum"]) == (6, 2, 3, 100)
    assert found["mean"] == pytest.approx(statistics.mean(values))
    assert found["deviation"] == pytest.approx(statistics.stdev(values))
    quartiles = statistics.quantiles(values, method="inclusive")
    assert [found["p25"], found["median"], found["p75"]] == pytest.approx(quartiles)

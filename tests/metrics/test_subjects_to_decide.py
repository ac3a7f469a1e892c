"""The size of corpus that is said to decide a verdict, against corpora of that size."""

import math

import numpy as np
import pytest

from irex.metrics.at_target import Change
from irex.metrics.intervals import Rise

MARGIN = 0.05


def change(changes):
    trials = np.full(len(changes), 6)
    return Change(Rise.of(changes, trials), Rise.of(-changes, trials))


@pytest.mark.parametrize("ones", [12, 24])  # A rise of 3.7 points, and one of 7.
def test_new_studies_of_that_size_decide_about_half_of_the_time(ones):
    pilot = np.repeat([0, 1, -1, 2], [55 - ones, ones, 3, 2])
    low, high = change(pilot).interval
    assert low < MARGIN < high
    needed, rng = change(pilot).subjects_to_decide(MARGIN), np.random.default_rng(0)

    def decided(subjects):
        intervals = (change(rng.choice(pilot, subjects)).interval for _ in range(300))
        return np.mean([not low <= MARGIN < high for low, high in intervals])

    assert 0.4 < decided(needed) < 0.6
    assert decided(needed // 2) < 0.4 < 0.7 < decided(2 * needed)


def test_with_no_change_it_is_the_count_that_rules_out_unseen_subjects():
    assert change(np.zeros(14)).subjects_to_decide(0.01) == 368  # 0.99 ** 368 < 0.025
    assert change(np.repeat([0, -1], [13, 1])).subjects_to_decide(0.01) >= 368


def test_no_corpus_decides_a_rise_of_just_the_margin():
    assert change(np.repeat([0, 1], [42, 18])).subjects_to_decide(MARGIN) == math.inf

"""Intervals at a target FMR, and paired differences. The first tests are the quick form of
experiments/interval_coverage.py; their bounds leave room for the noise of so few studies.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import interval_coverage as simulation
from brute_force import expected_row
from interval_coverage import HARMS, Study, simulate
from irex import InputError
from irex.metrics import compare
from irex.metrics.comparison import Systems, Trials
from irex.metrics.intervals import mean_interval, subject_interval
from irex.metrics.reach import Reach


@pytest.fixture(autouse=True)
def few_impostors(monkeypatch):
    monkeypatch.setattr(simulation, "IMPOSTORS", 6000)


@pytest.mark.parametrize(
    ("harm", "subjects", "false_matches"),
    [
        ("diffuse", 1000, 3),
        ("diffuse, equal spreads", 3000, 10),
        ("diffuse, equal spreads", 100, 300),
        ("whole subjects", 200, 30),
        ("whole subjects", 400, 100),
    ],
)
def test_a_rise_of_the_margin_is_seldom_called_sufficient(harm, subjects, false_matches):
    found = simulate(Study(subjects, false_matches, **HARMS[harm]), 150)
    assert found.sufficient <= 0.04 and found.fnmr_covered >= 0.91


def test_a_harmless_change_is_cleared_by_400_subjects():
    assert simulate(Study(400, 100), 150).sufficient >= 0.9


@pytest.mark.parametrize("subjects", [100, 400])
def test_a_few_subjects_who_match_many_seldom_put_fmr_above_its_bound(subjects):
    assert simulation.fmr_exceeded("1% match 30 times as often", subjects, 300, 300) <= 0.05


def separated(subjects, each=12, impostors=5000):
    owners = np.repeat(np.arange(subjects), each)
    others = np.arange(impostors) % subjects
    names = np.r_[np.c_[owners, owners], np.c_[others, (others + 1) % subjects]]
    scores = np.r_[np.zeros(owners.size), 1 + np.random.default_rng(0).random(impostors)]
    return scores, np.arange(scores.size) < owners.size, names


def test_errors_that_both_systems_share_do_not_narrow_the_bound():
    scores, genuine, names = separated(100)
    (clean,) = compare(scores, scores, genuine, names, fmr=[0.01])
    scores[0:144:12] = np.nan
    (shared,) = compare(scores, scores, genuine, names, fmr=[0.01])
    assert clean.interval.high == shared.interval.high == pytest.approx(1 - 0.025 ** (1 / 100))
    assert shared.other_interval.high >= clean.other_interval.high


@pytest.mark.parametrize("ruined", [1, 3, 10])
def test_ruined_subjects_are_bounded_as_whole_subjects(ruined):
    scores, genuine, names = separated(1000)
    worse = np.where(np.arange(scores.size) < 12 * ruined, np.nan, scores)
    (found,) = compare(scores, worse, genuine, names, fmr=[0.01])
    exact = stats.binomtest(ruined, 1000).proportion_ci()
    assert found.difference == ruined / 1000
    assert found.interval.high == pytest.approx(exact.high, rel=0.03)


@pytest.mark.parametrize("subjects", [2, 30, 367, 368])
def test_the_margin_in_reach_is_the_bound_of_two_equal_systems(subjects):
    scores, genuine, names = separated(subjects)
    (found,) = compare(scores, scores, genuine, names, fmr=[0.01])
    reach = Reach.of(np.full(subjects, 12), 5000)
    assert found.interval.high == pytest.approx(max(reach.smallest_margin, min(2.5 / subjects, 1)))
    assert (reach.subjects_for(0.01) <= subjects) == (found.interval.high <= 0.01)


SCORE = st.sampled_from([*range(8), np.nan])
ROW = st.tuples(SCORE, SCORE, st.sampled_from("abcd"), st.sampled_from("abcd"))


@given(st.lists(ROW, max_size=60), st.sampled_from([0, 0.1, 0.5, 1]))
def test_differences_are_exact_and_mirror_each_other(rows, target):
    rows += [(1, 2, "a", "a"), (5, 4, "a", "b")]
    first, second, *names = map(np.array, zip(*rows, strict=True))
    genuine, names = names[0] == names[1], np.transpose(names)
    (found,) = compare(first, second, genuine, names, fmr=[target])
    (mirrored,) = compare(second, first, genuine, names, fmr=[target])
    fnmr = [
        expected_row(each[genuine].tolist(), each[~genuine].tolist(), target)["fnmr"]
        for each in (first, second)
    ]
    assert found.difference == pytest.approx(fnmr[1] - fnmr[0])
    assert -1 <= found.interval.low <= found.difference + 1e-12 <= found.interval.high + 2e-12
    assert found.interval == pytest.approx((-mirrored.interval.high, -mirrored.interval.low))
    for rate, (low, high) in zip(
        fnmr, (found.reference_interval, found.other_interval), strict=True
    ):
        assert 0 <= low <= rate + 1e-12 and rate - 1e-12 <= high <= 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"other": [1, 2]}, "shapes"),
        ({"genuine": [1, -1, -1]}, "other than true and false"),
        ({"genuine": [True, True, False]}, "comparison 1 is genuine, but is of two subjects"),
        ({"genuine": [False] * 3}, "no genuine scores"),
        ({"subjects": [[1, 1], [1, np.nan], [2, 1]]}, "NaN"),
    ],
)
def test_wrong_arguments_are_named(change, cause):
    given = {"reference": [1, 2, 3], "other": [1, 2, 3], "genuine": [True, False, False]}
    with pytest.raises(InputError, match=cause):
        compare(**given | {"subjects": [[1, 1], [1, 2], [2, 1]]} | change)


def test_a_band_is_the_interval_of_a_target_at_that_fmr():
    random = np.random.default_rng(0)
    owners = random.integers(50, size=600)
    genuine = Trials(
        [random.normal(-2.5, 1, 600) + random.normal(0, 1, 50)[owners]], np.r_[[owners] * 2]
    )
    impostor = Trials([random.normal(0, 1, 10_000)], None)
    points = [p for p in Systems(genuine, lambda: [impostor], []).det(0) if p.false_matches >= 3]
    targets = [point.false_matches / 10_000 for point in points[::20]]
    systems = Systems(genuine, lambda: [impostor], targets)
    assert len(targets) > 3
    for place, point in enumerate(points[::20]):
        assert systems.fnmr(0, place).interval == pytest.approx(point[-2:])


def test_nothing_bounds_fnmr_at_a_target_that_is_not_supported():
    scores, genuine, names = separated(500)
    supported, unsupported = compare(scores, scores, genuine, names, fmr=[3 / 5000, 2 / 5000])
    assert supported.other_interval.high < 0.01 and unsupported.other_interval.high == 1


def test_two_subjects_give_a_lower_end_of_zero_and_not_dust():
    assert subject_interval([2, 2], [200, 200], impostor=True).low == 0


def test_the_interval_of_a_mean_is_students_on_the_subjects_means():
    means = np.random.default_rng(0).normal(size=9)
    expected = stats.ttest_1samp(means, 0).confidence_interval()
    assert mean_interval(means * 5, np.full(9, 5)) == pytest.approx(tuple(expected))

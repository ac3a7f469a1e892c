import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtri

from brute_searches import expected
from irex import InputError
from irex.metrics import evaluate_searches

CANDIDATE = st.tuples(st.sampled_from([*range(6), np.nan]), st.sampled_from([False, False, True]))
SEARCH = st.tuples(st.booleans(), st.lists(CANDIDATE, min_size=1, max_size=5))


@given(st.lists(SEARCH, min_size=1, max_size=12), st.sampled_from([0, 0.2, 0.5]))
def test_ties_and_failures_count_by_the_definitions(given, target):
    searches = [(mated or any(is_mate for _, is_mate in each), each) for mated, each in given]
    rows = [(score, f"s{n}", mate) for n, (_, each) in enumerate(searches) for score, mate in each]
    mated = [f"s{n}" for n, (is_mated, _) in enumerate(searches) if is_mated]
    points = evaluate_searches(*zip(*rows, strict=True), fpir=[target], ranks=[1, 3], mated=mated)
    assert [(p.target_fpir, p.rank) for p in points] == [(target, 1), (target, 3), (1, 1), (1, 3)]
    for point in points:
        is_closed = point.target_fpir < 1 and len(mated) == len(searches)
        if not mated or is_closed or point.rank > max(len(each) for _, each in searches):
            assert point.note and point.fnir is point.fpir is None
            continue
        found = point.threshold, point.fpir.errors, point.fnir.errors
        assert found == expected(searches, point.target_fpir, point.rank)
        assert (point.fnir.trials, point.fpir.trials) == (len(mated), len(searches) - len(mated))
        assert point.interval.low - 1e-12 <= point.fnir.value <= point.interval.high + 1e-12


def test_the_interval_allows_for_the_threshold_and_for_subjects_who_search_often():
    random, covered = np.random.default_rng(0), []
    subjects, mated = np.repeat(np.arange(300), 4), np.arange(1200) < 600
    for _ in range(200):
        scores = (random.normal(size=300)[subjects] + random.normal(size=1200)) / 2**0.5
        scores[mated] += ndtri(0.02) + ndtri(0.2)
        given = scores, np.arange(1200), mated
        point, _ = evaluate_searches(*given, fpir=[0.02], ranks=[1], subjects=subjects)
        covered.append(point.interval.low <= 0.2 <= point.interval.high)
    assert 0.92 <= np.mean(covered) < 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"ranks": [0]}, "rank is 0"),
        ({"fpir": [2]}, "FPIR is 2"),
        ({"mates": [1]}, "one value for each"),
        ({"mated": ["c"]}, "'c' has no row"),
    ],
)
def test_wrong_arguments_are_named(change, cause):
    with pytest.raises(InputError, match=cause):
        evaluate_searches(**{"scores": [1, 2], "searches": ["a", "b"], "mates": [1, 0]} | change)

from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex import IrexWarning
from irex.campaign.tables import groups, verdicts
from irex.metrics.at_target import Change
from irex.metrics.intervals import Rise

CELLS = [frozenset(cell) for size in (1, 2, 3) for cell in combinations("abcde", size)]


@given(st.sets(st.sampled_from(CELLS)), st.sets(st.sampled_from(CELLS), max_size=6))
def test_the_largest_groups_are_those_of_a_full_search(good, bad):
    working = [
        list(group)
        for size in range(1, 6)
        for group in combinations("abcde", size)
        if not any(cell <= set(group) for cell in bad)
        and all(any(name in cell <= set(group) for cell in good) for name in group)
    ]
    largest = [group for group in working if len(group) == len(working[-1])]
    assert groups.largest_groups(good, bad) == largest


def test_too_many_largest_groups_are_cut_short_and_said_to_be():
    names = [f"p{number:02}" for number in range(34)]
    bad = {frozenset(names[at : at + 2]) for at in range(0, 34, 2)}
    with pytest.warns(IrexWarning, match="only the first 20"):
        found = groups.largest_groups({frozenset([name]) for name in names}, bad)
    assert len({tuple(group) for group in found}) == 20
    assert all(len(group) == 17 and not any(cell <= set(group) for cell in bad) for group in found)


def test_a_search_that_is_given_up_says_so(monkeypatch):
    monkeypatch.setattr(groups, "MOST_STEPS", 5)
    with pytest.warns(IrexWarning, match="larger one may exist"):
        groups.largest_groups(set(CELLS[:5]), set(CELLS[5:15]))


def cell(budget, matcher, high, supported=True):
    return {
        "kind": 3,
        "codec": "jpeg2000",
        "setting": f"bytes={budget}",
        "matcher": matcher,
        "baseline_fnmr": 0.02,
        "scenario": "both-compressed",
        "target_fmr": 0.001,
        "target_supported": supported,
        "difference": high - 0.015,
        "difference_low": high - 0.03,
        "difference_high": high,
    }


def recommended(cells):
    sizes = [each | {"budget_bytes": int(each["setting"][6:])} for each in cells]
    (row,) = verdicts.recommendation_rows(verdicts.sufficiency_rows(cells, 0.01), sizes, 0.01)
    return row["recommendation"], row.get("observed_record_bytes")


def test_the_recommended_size_is_the_smallest_that_is_shown_for_every_matcher():
    highs = {10000: (0.001, 0.002), 4000: (0.01, 0.005), 3000: (0.005, 0.02), 2000: (0.1, 0.005)}
    cells = [
        cell(size, m, high) for size in highs for m, high in zip("ab", highs[size], strict=True)
    ]
    assert recommended(cells) == ("4000 bytes", 3000)
    found = [row["verdict"] for row in verdicts.sufficiency_rows(cells, 0.01)]
    assert (found[5], found[6]) == (verdicts.NOT_SHOWN, "insufficient")


@pytest.mark.parametrize(("high", "supported"), [(0.02, True), (0.001, False)])
def test_a_wide_interval_or_an_unsupported_target_shows_nothing(high, supported):
    assert recommended([cell(8000, "a", high, supported)])[0] == "not shown by this data"


def test_no_size_is_recommended_below_one_that_is_not_shown():
    cells = [cell(2000, "a", 0.006), cell(4000, "a", 0.036), cell(8000, "a", 0.005)]
    assert recommended(cells)[0] == "8000 bytes"


def test_nothing_is_recommended_against_a_baseline_that_matches_no_one():
    assert recommended([cell(8000, "a", 0.001) | {"baseline_fnmr": 1}]) == (
        verdicts.NOT_SHOWN,
        None,
    )


@pytest.mark.parametrize(("kind", "verdict"), [(1, "sufficient"), (3, verdicts.NOT_SHOWN)])
def test_only_a_lossless_raw_image_is_sufficient_without_a_sample(kind, verdict):
    lossless = cell(0, "a", 0.2) | {"kind": kind, "setting": "lossless"}
    rows = verdicts.sufficiency_rows([lossless | {"difference": 0, "difference_low": -0.2}], 0.01)
    assert rows[0]["verdict"] == verdict


def test_a_cell_is_native_when_one_sdk_does_it_all():
    names = ("matcher", "enrollment_producer", "verification_producer")
    cells = product("a", ("driver", "a", "b"), ("driver", "a", "b"))
    rows = verdicts.interoperability_rows(dict(zip(names, each, strict=True)) for each in cells)
    assert [row["native"] for row in rows] == [True, True, False, False, False, False]


def test_subjects_without_a_genuine_pair_count_among_those_that_would_decide():
    unchanged = Rise.of([0] * 10, [2] * 10)
    row = {"scenario": "both-compressed", "kind": 3, "setting": "bytes=900", "baseline_fnmr": 0.1}
    row |= {"target_supported": True, "difference_low": -0.3, "difference_high": 0.3}
    row |= {"change": Change(unchanged, unchanged), "subjects": 120}
    (judged,) = verdicts.sufficiency_rows([row], 0.1)
    assert judged["subjects_to_decide"] == 36 * 12  # 0.9 ** 36 < 0.025, and one in 12 has a pair.

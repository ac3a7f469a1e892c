from itertools import combinations

import numpy as np
import pytest

from irex.campaign.studies import fusion_trials
from irex.campaign.studies.fusion import FusionTables, fusion_tables
from irex.results.columns import COLUMNS
from irex.results.index import StoredCampaign, StoredCondition, StoredImage
from irex.results.pairs import Pairs, Side
from irex.results.store import Store

LEFT, RIGHT = 2, 1
CAPTURES = 3


def campaign(folder, matrices, eyes=(LEFT, RIGHT)):
    """Images go by subject, eye and capture, in two panels. A matrix has every pair's score."""
    count = len(matrices[0])
    subjects = (np.arange(count) // (CAPTURES * len(eyes))).astype(np.int32)
    sides = np.array(eyes, np.int8)[np.arange(count) // CAPTURES % len(eyes)]
    images = [
        StoredImage("", "", "", None, f"s{s}", int(e), 0, 1, "both", 0, {})
        for s, e in zip(subjects, sides, strict=True)
    ]
    panels = [
        Side(n, at, subjects[at], sides[at], at.astype(np.uint32), "")
        for n, at in enumerate((np.arange(0, count, 2), np.arange(1, count, 2)))
    ]
    blocks = [Pairs(panels[e], panels[v], False, 1.0) for e, v in ((0, 0), (0, 1), (1, 1))]
    store, conditions = Store(folder), []
    for number, matrix in enumerate(matrices):
        keys = [f"scores/{number}/{block}" for block in range(len(blocks))]
        for key, pairs in zip(keys, blocks, strict=True):
            cells = matrix[np.ix_(pairs.verification.images, pairs.enrollment.images)]
            store.save(key, None, [cells[mask] for mask in pairs.masks()])
        columns = {"matcher": f"m{number}", "scenario": "baseline"}
        conditions.append(StoredCondition(columns, keys))
    return StoredCampaign(store, images, conditions, [], subjects, blocks)


def scores(count, seed):
    eye = np.arange(count) // CAPTURES
    noise = np.triu(np.random.default_rng(seed).normal(10, 1 + seed, (count, count)), 1)
    return noise + noise.T - 2.5 * (1 + seed) * (eye[:, None] == eye)


def counted(genuine, impostor, target):
    """Threshold-free: false non-matches, and the sizes of both classes."""
    first_refused = np.sort(impostor)[int(target * len(impostor))]
    return int(np.sum(np.array(genuine) >= first_refused)), len(genuine), len(impostor)


def z_scores_by_hand(parts, subject, same_eye, halves):
    """`parts` map a pair of units to a score. Returns the classes of each, then of their sum."""

    def classes(part, half):
        inside = [unit for unit in range(len(subject)) if halves[subject[unit]] == half]
        pairs = list(combinations(inside, 2))
        return (
            np.array([part(a, b) for a, b in pairs if same_eye[a] == same_eye[b]]),
            np.array([part(a, b) for a, b in pairs if subject[a] != subject[b]]),
        )

    tested = [classes(part, 1) for part in parts]
    fitted = [classes(part, 0)[1] for part in parts]
    sums = [
        sum((t[which] - f.mean()) / f.std(ddof=1) for t, f in zip(tested, fitted, strict=True))
        for which in (0, 1)
    ]
    return [*tested, sums]


def test_counts_equal_those_made_pair_by_pair(tmp_path):
    matrices = [scores(120, seed) for seed in range(2)]
    stored = campaign(tmp_path, matrices)
    tables = fusion_tables(stored, [0.01], 5)
    halves = fusion_trials.split_subjects(stored, 5)
    assert halves.sum() == 10 and (halves != fusion_trials.split_subjects(stored, 6)).any()
    for name, rows in (("fusion", tables.rates), ("fusion_det", tables.det)):
        assert set().union(*rows) >= set(COLUMNS[name])

    images, visits = np.arange(120), np.arange(60)
    left = visits // 3 * 6 + visits % 3
    matchers = [lambda a, b, m=m: m[a, b] for m in matrices]
    eyes = [lambda a, b, at=at: matrices[1][at[a], at[b]] for at in (left, left + 3)]
    for group, expected in (
        (1, z_scores_by_hand(matchers, images // 6, images // 3, halves)),
        (3, z_scores_by_hand(eyes, visits // 3, visits // 3, halves)),
    ):
        rows = [row for row in tables.rates if row["group"] == group][:3]
        names = ("false_non_matches", "genuine_comparisons", "impostor_comparisons")
        assert [tuple(map(row.get, names)) for row in rows] == [counted(*e, 0.01) for e in expected]
        assert rows[2]["threshold"] == pytest.approx(
            max(s for s in np.concatenate(expected[2]) if s <= rows[2]["threshold"] + 1e-9)
        )
        best = min(rows[0]["fnmr"], rows[1]["fnmr"])
        assert (
            rows[2]["difference"] == pytest.approx(rows[2]["fnmr"] - best)
            and best > rows[2]["fnmr"]
        )


def test_many_matchers_are_fused_together_and_the_best_in_pairs(tmp_path):
    useless = scores(60, 9)[::-1]
    matrices = [scores(60, 0), useless, *(scores(60, seed) for seed in range(1, 4))]
    rows = fusion_tables(campaign(tmp_path, matrices, eyes=[LEFT]), [0.01], 0).rates
    pairs = [" + ".join(pair) for pair in combinations(["m0", "m2", "m3", "m4"], 2)]
    assert list(dict.fromkeys(r["parts"] for r in rows)) == ["m0 + m1 + m2 + m3 + m4", *pairs]


def test_too_many_impostors_are_sampled_alike_for_every_part(tmp_path, monkeypatch):
    monkeypatch.setattr(fusion_trials, "MOST_SCORES", {0: 2000, 1: 2000})
    stored = campaign(tmp_path, [scores(240, seed) for seed in range(2)])
    rows = fusion_tables(stored, [0.01], 0).rates
    for kind, genuine, room in (("matchers", 120, 1000), ("eyes", 60, 500)):
        own = [row for row in rows if row["fusion"] == kind]
        assert {row["genuine_comparisons"] for row in own} == {genuine}
        (kept,) = {row["impostor_comparisons"] for row in own}
        assert 0.8 * room < kept < 1.1 * room and own[0]["impostor_share"] < 1


@pytest.mark.parametrize(
    "matrices",
    [
        [scores(18, 0), scores(18, 1)],
        [scores(24, 0)],
        [np.full((60, 60), np.nan), np.ones((60, 60))],
        [np.full((60, 60), np.inf), np.full((60, 60), 1e300)],
    ],
)
def test_nothing_to_fit_gives_no_rows(tmp_path, matrices):
    assert fusion_tables(campaign(tmp_path, matrices), [0.01], 0) == FusionTables([], [])

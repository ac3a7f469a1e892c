"""The baseline comparisons that fusion is fitted and evaluated on, in bounded memory.

Subjects are split in two, and no comparison crosses the halves. Every genuine comparison is kept.
Where a half has too many impostor comparisons to hold, a seeded uniform sample stands for them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irex.campaign.design.pairing import presentations
from irex.metrics.comparison import Trials
from irex.results.index import (
    StoredCampaign,
    StoredCondition,
)
from irex.results.pairs import drawn
from irex.results.units import GENUINE, IMPOSTOR

FITTING, EVALUATION = 0, 1
# Impostor scores held, over all the matchers together.
MOST_SCORES = {FITTING: 1 << 20, EVALUATION: 1 << 21}

_Numbers = NDArray[np.int64]


@dataclass(frozen=True, slots=True)
class Halves:
    """`trials` is by half and class. `share` of the evaluation half's impostor pairs is here.

    That allows for the experiment's own sample as well as for the one that memory calls for.
    """

    trials: dict[tuple[int, int], Trials]
    share: float


def split_subjects(stored: StoredCampaign, seed: int) -> _Numbers:
    """Each subject's half. It follows from the names, not from the order of the manifest."""
    numbers = dict(zip((i.subject for i in stored.images), stored.subjects.tolist(), strict=True))
    order = np.random.default_rng(seed).permutation([numbers[name] for name in sorted(numbers)])
    halves = np.full(order.size, EVALUATION)
    halves[order[: order.size // 2]] = FITTING
    return halves


def matcher_trials(
    stored: StoredCampaign, conditions: Sequence[StoredCondition], halves: _Numbers, seed: int
) -> Halves:
    """A part for each condition."""
    images = np.arange(len(stored.images))
    shares = _shares(stored, halves, images >= 0, len(conditions))
    (found,) = _gather(stored, conditions, halves, [images], shares, seed, right_eyes=False)
    return Halves(
        {key: trials for key, (_, trials) in found.items()},
        shares[EVALUATION] * stored.pairs[0].impostor_sample,
    )


def eye_trials(
    stored: StoredCampaign, conditions: Sequence[StoredCondition], halves: _Numbers, seed: int
) -> Halves | None:
    """Two parts for each condition, left then right; None if no subject has both eyes."""
    left, right = _presentations(stored)
    if not (left >= 0).any():
        return None
    shares = _shares(stored, halves, left >= 0, 2 * len(conditions))
    lefts, rights = _gather(
        stored, conditions, halves, [left, right], shares, seed, right_eyes=True
    )
    trials = {}
    for key in list(lefts):
        (keys, one), (other_keys, other) = lefts.pop(key), rights.pop(key)
        _, here, there = np.intersect1d(keys, other_keys, return_indices=True)
        scores = np.empty((2 * len(conditions), here.size))
        scores[0::2], scores[1::2] = np.take(one.scores, here, 1), np.take(other.scores, there, 1)
        trials[key] = Trials(scores, np.take(one.subjects, here, 1))  # type: ignore[arg-type]
    return Halves(trials, shares[EVALUATION] * stored.pairs[0].impostor_sample)


def _presentations(stored: StoredCampaign) -> tuple[_Numbers, _Numbers]:
    """For each eye, the presentation of each image, or −1."""
    left, right = np.full((2, len(stored.images)), -1)
    shown = presentations(stored.entries)
    left[shown[:, 0]] = right[shown[:, 1]] = np.arange(len(shown))
    return left, right


def _shares(
    stored: StoredCampaign, halves: _Numbers, used: NDArray[np.bool_], parts: int
) -> dict[int, float]:
    """The share of each half's impostor comparisons that there is room for."""
    shares = {}
    for half, most in MOST_SCORES.items():
        inside = used & (halves[stored.subjects] == half)
        expected = sum(
            int(inside[pairs.enrollment.images].sum())
            * int(inside[pairs.verification.images].sum())
            * pairs.impostor_sample
            / (2 if pairs.triangular else 1)
            for pairs in stored.pairs
        )
        shares[half] = min(1.0, most / parts / max(expected, 1))
    return shares


def _gather(
    stored: StoredCampaign,
    conditions: Sequence[StoredCondition],
    halves: _Numbers,
    units: list[_Numbers],
    shares: dict[int, float],
    seed: int,
    *,
    right_eyes: bool,
) -> list[dict[tuple[int, int], tuple[_Numbers, Trials]]]:
    """One pass over the store. Each of `units` numbers the images that it takes, and has −1 for
    the others; its comparisons come with keys made from those numbers."""
    count = len(stored.images)
    cases = list(product((FITTING, EVALUATION), (GENUINE, IMPOSTOR)))
    nothing = np.empty(0, np.int64), np.empty((2, 0), np.int32), np.empty((len(conditions), 0))
    found = [{case: [nothing] for case in cases} for _ in units]
    # Drawn for presentations and not for images, so that both eyes keep the same comparisons.
    lots = np.random.default_rng(seed).integers(2**32, size=count, dtype=np.uint32)
    keys_of = [[*each.scores, *each.right_eye_scores] for each in conditions]
    for number, pairs in enumerate([*stored.pairs, *stored.right_eye_pairs * right_eyes]):
        loaded = [stored.store.load(each[number]) for each in keys_of]
        for which, mask in zip((GENUINE, IMPOSTOR), pairs.masks(), strict=True):
            if not loaded[0].array(which).size:
                continue
            # Where each cell's score lies, without listing the cells that are not sampled.
            places = np.cumsum(mask, axis=1, dtype=np.uint16)
            before_row = np.cumsum(places[:, -1], dtype=np.int64) - places[:, -1]
            for (unit, pieces), half in product(zip(units, found, strict=True), shares):
                inside = (unit >= 0) & (halves[stored.subjects] == half)
                rows, columns = (
                    np.flatnonzero(inside[side.images])
                    for side in (pairs.verification, pairs.enrollment)
                )
                verified, enrolled = (
                    pairs.verification.images[rows],
                    pairs.enrollment.images[columns],
                )
                keep = mask[rows][:, columns]
                if which == IMPOSTOR and shares[half] < 1:
                    keep &= drawn(lots[unit[verified]], lots[unit[enrolled]], shares[half])
                row, column = np.nonzero(keep)
                at = before_row[rows[row]] + places[rows[row], columns[column]] - 1
                images = np.array([enrolled[column], verified[row]])
                keys = np.minimum(*unit[images]) * count + np.maximum(*unit[images])
                scores = np.array([each.array(which)[at] for each in loaded])
                pieces[half, which].append((keys, stored.subjects[images], scores))
    return [{case: _joined(pieces.pop(case)) for case in cases} for pieces in found]


def _joined(pieces: list[tuple[Any, Any, Any]]) -> tuple[_Numbers, Trials]:
    keys, subjects, scores = (np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True))
    return keys, Trials(scores, subjects)

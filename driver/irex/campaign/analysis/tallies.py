"""What one pass over a condition's blocks adds up, for one class of comparisons."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.campaign.design.pair_counts import PairCounts
from irex.metrics.ladder import Scores
from irex.metrics.shift import Shift, shift_of
from irex.results.pairs import Mask, Pairs
from irex.results.units import GENUINE, IMPOSTOR

WORST_PAIRS = 10
SAMPLED = 1 << 20  # The distribution of more impostor comparisons than this comes from a sample.


class WorstPair(NamedTuple):
    score: float
    enrollment: int
    verification: int


class ErrorTally:
    """The errors at several thresholds by image, by group at the first few, and the worst pairs."""

    def __init__(
        self, counts: PairCounts, which: int, thresholds: Sequence[float], grouped: int
    ) -> None:
        self._splits, self._which, self._thresholds = counts.splits, which, thresholds
        self.by_image = np.zeros((len(thresholds), len(counts.subjects)), np.int64)
        self.by_split = [[split.no_counts() for split in counts.splits] for _ in range(grouped)]
        self.worst: list[WorstPair] = []

    def _wrong(self, scores: Scores, threshold: float) -> Any:
        return ~(scores <= threshold) if self._which == GENUINE else scores <= threshold

    def add(self, pairs: Pairs, mask: Mask, scores: Scores) -> None:
        sign = -1 if self._which == GENUINE else 1
        bound = sign * self.worst[-1].score if len(self.worst) == WORST_PAIRS else np.inf
        widest = (min if self._which == GENUINE else max)(self._thresholds)
        wrong = np.flatnonzero(self._wrong(scores, widest))
        badness = -scores if self._which == GENUINE else scores
        if bound < sign * widest:  # As is usual, the worst pairs are among the errors.
            worse = wrong[badness[wrong] <= bound]
        else:
            worse = np.flatnonzero(badness <= bound)
        if worse.size > WORST_PAIRS:
            last = np.partition(badness[worse], WORST_PAIRS - 1)[WORST_PAIRS - 1]
            worse = worse[badness[worse] <= last]
        if not (wrong.size or worse.size):
            return
        cells = None if scores.size == mask.size else np.flatnonzero(mask)

        def images_of(places: NDArray[np.intp]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
            return pairs.images_of(places if cells is None else cells[places])

        # Pairs that tie go by the manifest's order, so that every machine lists the same ones.
        enrolled, verified = images_of(worse)
        first = np.lexsort((verified, enrolled, badness[worse]))[:WORST_PAIRS]
        found = (scores[worse], enrolled, verified)
        self.worst += map(WorstPair, *(values[first].tolist() for values in found))
        self.worst.sort(key=lambda pair: (sign * pair.score, pair.enrollment, pair.verification))
        del self.worst[WORST_PAIRS:]
        for place, threshold in enumerate(self._thresholds):
            images = images_of(wrong[self._wrong(scores[wrong], threshold)])
            for side in images:
                np.add.at(self.by_image[place], side, 1)
            if place < len(self.by_split):
                for split, counts in zip(self._splits, self.by_split[place], strict=True):
                    split.count_pairs(counts, *images)


class Sample:
    """All the values that are added, or a seeded share if there will be very many."""

    def __init__(self, total: int, seed: int) -> None:
        self._share, self._random = SAMPLED / max(total, 1), np.random.default_rng(seed)
        self._kept: list[Scores] = []

    def add(self, values: Scores) -> None:
        if self._share < 1 and values.size:
            size = self._random.binomial(values.size, self._share)
            values = values[self._random.integers(values.size, size=size)]
        self._kept.append(values)

    def values(self) -> Scores:
        return np.concatenate(self._kept)


class ChangeTally:
    """The changes from the baseline's scores. A comparison that failed in either is left out."""

    def __init__(self, counts: PairCounts, which: int, seed: int) -> None:
        self._subjects, self._which = counts.subjects, which
        self._totals, self._counts = np.zeros(counts.subjects.size), counts.by_image[which].copy()
        self._sample = Sample(0 if which == GENUINE else counts.totals[which], seed)

    def add(self, pairs: Pairs, mask: Mask, scores: Scores, baseline: Scores) -> None:
        with np.errstate(invalid="ignore", over="ignore"):
            changes = kept = scores - baseline
        if not (usable := np.isfinite(changes)).all():
            for side in pairs.images_of(np.flatnonzero(mask)[~usable]):
                np.subtract.at(self._counts, side, 1)
            changes, kept = np.where(usable, changes, 0), changes[usable]
        if changes.size == mask.size:
            matrix = changes.reshape(mask.shape)
        else:
            matrix = np.zeros(mask.shape)
            matrix[mask] = changes
        self._totals[pairs.verification.images] += matrix.sum(axis=1)
        self._totals[pairs.enrollment.images] += matrix.sum(axis=0)
        self._sample.add(kept)

    def shift(self, spread: float) -> Shift:
        # Both images of a genuine pair are one subject's.
        twice = 2 if self._which == GENUINE else 1
        totals, counts = (
            np.bincount(self._subjects, e) / twice for e in (self._totals, self._counts)
        )
        sample = self._sample.values()
        return shift_of(totals, counts, sample, spread, impostor=self._which == IMPOSTOR)

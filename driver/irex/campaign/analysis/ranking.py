"""Candidate lists for a matcher that only compares: the driver ranks its stored scores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irex.campaign.stages.worker import Worker
from irex.metrics.ladder import Scores
from irex.results.pairs import Pairs
from irex.results.searches import Places, SearchDesign
from irex.results.store import Store
from irex.results.units import Made

SCORES_AT_ONCE = 1 << 23


@dataclass(frozen=True, slots=True)
class RankTask:
    """Every search of `design` against its whole gallery. `blocks` hold those comparisons."""

    key: str
    design: SearchDesign
    blocks: Sequence[tuple[str, Pairs]]
    length: int

    @property
    def weight(self) -> int:
        return len(self.design.searches)

    def run(self, worker: Worker) -> None:
        design, everyone = self.design, np.arange(len(self.design.gallery))
        first, *others = self._scores(worker.store)
        # With two eyes the score is the mean, or the one eye's if the other failed.
        scores = first
        for second in others:
            mean = first / 2 + second / 2
            scores = np.where(np.isnan(mean), np.fmin(first, second), mean)
        mates, other_eye = design.relations(slice(None), everyone[None])
        scores[other_eye] = np.nan
        length = min(self.length, everyone.size)
        # Those that tie with the last place compete for it, and a mate loses.
        last = np.partition(scores, length - 1, axis=1)[:, length - 1]
        entries, best = (
            np.full((len(scores), length), -1, "<i4"),
            np.full((len(scores), length), np.nan),
        )
        for row, (own, bound) in enumerate(
            zip(scores, np.nan_to_num(last, nan=np.inf, posinf=np.inf), strict=True)
        ):
            near = np.flatnonzero(own <= bound)
            near = near[np.lexsort((mates[row, near], own[near]))[:length]]
            entries[row, : near.size], best[row, : near.size] = near, own[near]
        worker.store.save(self.key, Made([]), [entries, best])

    def _scores(self, store: Store) -> Scores:
        """By eye, search and gallery entry."""
        searches, gallery = self.design.searches.T, self.design.gallery.T
        found = np.full((len(gallery), searches.shape[1], gallery.shape[1]), np.nan)
        for key, pairs in self.blocks:
            unit, masks = store.load(key), pairs.masks()
            block, compared = np.empty(masks[0].shape), masks[0] | masks[1]
            for which, mask in enumerate(masks):
                block[mask] = unit.array(which)
            for eye, scores in enumerate(found):
                rows, here = _shared(searches[eye], pairs.verification.images)
                columns, beside = _shared(gallery[eye], pairs.enrollment.images)
                cells, places = np.ix_(here, beside), np.ix_(rows, columns)
                scores[places] = np.where(compared[cells], block[cells], scores[places])
        return found


def _shared(wanted: Places, side: Places) -> tuple[Places, Places]:
    """Where the images that both have lie in each."""
    _, first, second = np.intersect1d(wanted, side, assume_unique=True, return_indices=True)
    return first, second

"""Exact counts of impostor scores at chosen thresholds, in memory that does not grow with them.

FNMR changes only at genuine scores, so those are the first rungs of the ladder. An exact
operating point may be an impostor score between two rungs; further passes over the scores put
rungs into just those gaps.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from irex.metrics.moments import Moments

Scores = NDArray[np.float64]
Blocks = Callable[[], Iterable[Scores]]

BLOCK_SCORES = 1 << 20
GAP_SCORES = 1 << 20  # The most scores held from one gap.


class Ladder:
    """Observed scores in rising order, with the impostors `below` and `upto` each."""

    def __init__(self, rungs: Scores, impostors: Blocks) -> None:
        self._impostors = impostors
        self.rungs = rungs
        self._count()

    def _blocks(self) -> Iterator[Scores]:
        """Blocks of about one size: small ones would each pay for a search of every rung."""
        waiting: list[Scores] = []
        size = 0
        for block in self._impostors():
            for start in range(0, block.size, BLOCK_SCORES):
                waiting.append(block[start : start + BLOCK_SCORES])
                size += waiting[-1].size
                if size >= BLOCK_SCORES:
                    yield np.concatenate(waiting, dtype=np.float64)
                    waiting, size = [], 0
        if waiting:
            yield np.concatenate(waiting, dtype=np.float64)

    def _count(self) -> None:
        self.below = np.zeros(self.rungs.size, np.int64)
        self.upto = np.zeros(self.rungs.size, np.int64)
        self.total = self.scored = 0
        self.moments = Moments()
        for block in self._blocks():
            block.sort()  # NaN goes last.
            self.below += np.searchsorted(block, self.rungs, "left")
            self.upto += np.searchsorted(block, self.rungs, "right")
            self.total += block.size
            self.scored += int(np.searchsorted(block, np.inf, "right"))
            first = np.searchsorted(block, -np.inf, "right")
            self.moments += Moments.of(block[first : np.searchsorted(block, np.inf, "left")])

    def passed(self, gap: int) -> int:
        """The impostors at or below the rung under a gap. Gap i lies just under rung i."""
        return int(self.upto[gap - 1]) if gap else 0

    def hidden(self, gap: int) -> int:
        """The impostors inside a gap."""
        return (int(self.below[gap]) if gap < self.rungs.size else self.scored) - self.passed(gap)

    def refine(self, gaps: Sequence[int]) -> None:
        """Put rungs into each gap: all its scores, or an even sample of them if they are many."""
        strides = [-(-self.hidden(gap) // GAP_SCORES) for gap in gaps]
        found: list[list[Scores]] = [[] for _ in gaps]
        for block in self._blocks():
            for gap, stride, parts in zip(gaps, strides, found, strict=True):
                inside = block > self.rungs[gap - 1] if gap else ~np.isnan(block)
                if gap < self.rungs.size:
                    inside &= block < self.rungs[gap]
                parts.append(block[inside][::stride].copy())
        places, rungs, below, upto = [], [], [], []
        for gap, parts in zip(gaps, found, strict=True):
            values, counts = np.unique(np.concatenate(parts), return_counts=True)
            places.append(np.full(values.size, gap))
            rungs.append(values)
            upto.append(self.passed(gap) + np.cumsum(counts))
            below.append(upto[-1] - counts)
        where = np.concatenate(places)
        self.rungs = np.insert(self.rungs, where, np.concatenate(rungs))
        if max(strides) > 1:
            self._count()
        else:
            self.below = np.insert(self.below, where, np.concatenate(below))
            self.upto = np.insert(self.upto, where, np.concatenate(upto))

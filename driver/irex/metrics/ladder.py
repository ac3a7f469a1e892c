"""Exact counts of impostor scores at chosen thresholds, in memory that does not grow with them.

FNMR changes only at genuine scores, so those are the first rungs of the ladder. An exact
operating point may be an impostor score between two rungs; further passes over the scores put
rungs into just those gaps.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from irex.binding import ffi, native, pointer
from irex.errors import InputError
from irex.metrics.moments import Moments

Scores = NDArray[np.float64]
Blocks = Callable[[], Iterable[Scores]]

BLOCK_SCORES = 1 << 20
GAP_SCORES = 1 << 20  # The most scores held from one gap.
_SAMPLED_RUNGS = 1024
_MOST_BUCKETS = 1 << 18
_SETTLE_AFTER = 1 << 30  # A bucket's tally has 31 bits.


def in_parts(impostors: Blocks) -> Iterator[Scores]:
    for block in impostors():
        scores = np.asarray(block, np.float64).ravel()
        yield from (scores[at : at + BLOCK_SCORES] for at in range(0, scores.size, BLOCK_SCORES))


def sampled_rungs(impostors: Blocks) -> Scores:
    """A few impostor scores, which keep the gaps small where there are no genuine scores."""
    first = next(in_parts(impostors), np.empty(0))
    sample = first[:: max(first.size // _SAMPLED_RUNGS, 2)]
    return sample[~np.isnan(sample)]


class _Counter:
    """The native count of counting.c."""

    def __init__(self, rungs: Scores) -> None:
        buckets = min(_MOST_BUCKETS, 4 * rungs.size + 2)
        low, scale = _bucket_scale(rungs[np.isfinite(rungs)], buckets)
        self.places = np.zeros(2 * rungs.size + 2, np.int64)
        self._tables = {  # The struct points into these, so they must live as long as it does.
            "rungs": pointer(rungs),
            "first": pointer(np.empty(buckets + 1, np.uint32)),
            "tally": pointer(np.empty(buckets, np.uint32)),
            "places": pointer(self.places),
        }
        numbers = {"count": rungs.size, "low": low, "scale": scale, "buckets": buckets}
        self._ladder = ffi().new("score_ladder *", self._tables | numbers)
        self._unsettled = 0
        native().ladder_prepare(self._ladder)

    def add(self, scores: Scores) -> Moments:
        # Sums of distances from a typical score do not cancel, as plain sums of squares would.
        few = scores[:: scores.size // 16 + 1]
        typical = sorted(few[np.isfinite(few)].tolist() or scores[np.isfinite(scores)][:1].tolist())
        origin, sums = typical[len(typical) // 2] if typical else 0.0, np.zeros(3)
        native().ladder_count(self._ladder, pointer(scores), scores.size, origin, pointer(sums))
        self._unsettled += scores.size
        if self._unsettled > _SETTLE_AFTER:
            self.settle()
        count, total, squares = sums.tolist()
        if not count:
            return Moments()
        return Moments(int(count), origin + total / count, max(squares - total * total / count, 0))

    def settle(self) -> None:
        native().ladder_settle(self._ladder)
        self._unsettled = 0


def _bucket_scale(finite: Scores, buckets: int) -> tuple[float, float]:
    """Spread the buckets over the rungs, but not out to a wild one. Any choice counts rightly."""
    if finite.size < 2:
        return 0.0, 1.0
    near_low, near_high = finite[finite.size // 200].item(), finite[-1 - finite.size // 200].item()
    low = max(finite[0].item(), near_low - (near_high - near_low))
    high = min(finite[-1].item(), near_high + (near_high - near_low))
    scale = (buckets - 1) / (high - low)
    return (low, scale) if 0 < scale < np.inf else (0.0, 1.0)


class Ladder:
    """Observed scores in rising order, with the impostors `below` and `upto` each."""

    def __init__(self, rungs: Scores, impostors: Blocks) -> None:
        self._impostors = impostors
        self.rungs = rungs
        self._count()

    def _count(self) -> None:
        counter, self.moments = _Counter(self.rungs), Moments()
        for scores in in_parts(self._impostors):
            self.moments += counter.add(scores)
        counter.settle()
        running = np.cumsum(counter.places)
        self.below, self.upto = running[:-2:2].copy(), running[1:-2:2].copy()
        self.scored, self.total = running[-2:].tolist()

    def passed(self, gap: int) -> int:
        """The impostors at or below the rung under a gap. Gap i lies just under rung i."""
        return int(self.upto[gap - 1]) if gap else 0

    def hidden(self, gap: int) -> int:
        """The impostors inside a gap."""
        return (int(self.below[gap]) if gap < self.rungs.size else self.scored) - self.passed(gap)

    def _bounds(self, gap: int) -> tuple[float, float]:
        """The least and the greatest value that can lie in a gap."""
        low = math.nextafter(self.rungs[gap - 1], math.inf) if gap else -math.inf
        return low, math.nextafter(
            self.rungs[gap], -math.inf
        ) if gap < self.rungs.size else math.inf

    def refine(self, gaps: Sequence[int]) -> None:
        """Put rungs into each gap: all its scores, or an even sample of them if they are many."""
        sizes = [self.hidden(gap) for gap in gaps]
        strides = [
            1 if n <= GAP_SCORES else max(n // min(_SAMPLED_RUNGS, GAP_SCORES), 2) for n in sizes
        ]
        lows, highs = np.array([self._bounds(gap) for gap in gaps]).T.copy()
        found: list[list[Scores]] = [[] for _ in gaps]
        seen = [0] * len(gaps)
        room = np.empty(BLOCK_SCORES)
        for scores in in_parts(self._impostors):
            count = native().scores_within(
                pointer(scores),
                scores.size,
                pointer(lows),
                pointer(highs),
                len(gaps),
                pointer(room),
            )
            for at, parts in enumerate(found if count else ()):
                inside = room[:count][(room[:count] >= lows[at]) & (room[:count] <= highs[at])]
                parts.append(inside[-seen[at] % strides[at] :: strides[at]].copy())
                seen[at] += inside.size
        if seen != sizes:
            raise InputError("the function for impostor scores gave other scores when called again")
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

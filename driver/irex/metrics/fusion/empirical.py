"""The empirical CDF of one class of scores, in memory that does not grow with them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irex.errors import InputError
from irex.metrics.ladder import BLOCK_SCORES, Blocks, Ladder, Scores
from irex.metrics.moments import Moments

Source = ArrayLike | Callable[[], Iterable[Scores]]

MOST_VALUES = 1 << 20
_LARGEST = 1e150  # Its square is still a double.


@dataclass(frozen=True, slots=True, eq=False)
class Empirical:
    """`upto` counts exactly the finite scores at or below each of `values`."""

    values: Scores
    upto: NDArray[np.int64]
    moments: Moments
    left_out: int

    @property
    def count(self) -> int:
        return self.moments.count

    @property
    def shares(self) -> Scores:
        return self.upto / self.count

    @property
    def masses(self) -> NDArray[np.int64]:
        return np.diff(self.upto, prepend=0)

    def breadth(self, shares: Scores) -> Scores:
        """F(1 − F), which the variance of the CDF follows, kept above 0 at its ends."""
        return shares * (1 - shares) + 1 / self.count


def empirical(source: Source, which: str) -> Empirical:
    """Every distinct score, if there are at most MOST_VALUES.

    Of more, the outermost are all kept and the others are sampled. A second pass then counts
    exactly at those. Failed and infinite scores have no place in a CDF, and are left out.
    """
    blocks = _as_blocks(source)
    values, total, stride = np.empty(0), 0, 1
    tail = MOST_VALUES // 8
    for block in blocks():
        total += block.size
        for start in range(0, block.size, BLOCK_SCORES):
            part = _finite(block[start : start + BLOCK_SCORES])
            if stride > 1:
                outer = (part < values[tail]) | (part > values[-tail])
                part = np.concatenate([part[outer], part[::stride]])
            values = np.union1d(values, part)
            while values.size > MOST_VALUES:
                values = np.concatenate([values[:tail], values[tail:-tail:2], values[-tail:]])
                stride *= 2
    if not values.size:
        raise InputError(f"there are no {which} scores to fit" + ": all failed" * bool(total))
    if (extreme := max(values[0], values[-1], key=abs)) and abs(extreme) > _LARGEST:
        raise InputError(
            f"one of the {which} scores is {extreme:g}, too large to fit; "
            "if it marks a failure, name it with --failure-value"
        )
    ladder = Ladder(values, lambda: map(_finite, blocks()))
    return Empirical(values, ladder.upto, ladder.moments, total - ladder.total)


def _as_blocks(source: Source) -> Blocks:
    if callable(source):
        return source
    return lambda: [np.asarray(source, np.float64).ravel()]


def _finite(block: Scores) -> Scores:
    return block[np.isfinite(block)]

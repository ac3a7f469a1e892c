"""How far a condition moves the scores of the baseline, comparison by comparison.

A good matcher on a small corpus makes no errors, and its error rates then say nothing of a
condition. Its scores still move.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irex.metrics.intervals import Interval, mean_interval
from irex.metrics.ladder import Scores

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, slots=True)
class Shift:
    """The change in dissimilarity, in standard deviations of the baseline's impostor scores."""

    comparisons: int
    mean: float
    interval: Interval
    quantiles: tuple[float, ...]


def shift_of(
    totals: ArrayLike, counts: ArrayLike, changes: Scores, spread: float, *, impostor: bool
) -> Shift:
    """From each subject's summed changes and comparisons, and the changes or a sample of them.

    An impostor comparison counts under both of its subjects.
    """
    size = int(np.sum(counts))
    comparisons, unit = size // (2 if impostor else 1), spread if spread > 0 else math.nan
    if not (size and changes.size):
        return Shift(
            comparisons, math.nan, Interval(math.nan, math.nan), (math.nan,) * len(QUANTILES)
        )
    low, high = mean_interval(totals, counts, impostor=impostor)
    quantiles = np.quantile(changes, QUANTILES) / unit
    mean = float(np.sum(totals)) / size / unit
    return Shift(comparisons, mean, Interval(low / unit, high / unit), tuple(quantiles.tolist()))

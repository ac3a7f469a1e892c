"""Summaries and percentile ranks of quality scores. Higher is better, and NaN is a failure."""

import math

import numpy as np
from numpy.typing import ArrayLike

from irex.metrics.ladder import Scores

_PERCENTILES = {
    "minimum": 0,
    "p10": 10,
    "p25": 25,
    "median": 50,
    "p75": 75,
    "p90": 90,
    "maximum": 100,
}


def quality_statistics(scores: ArrayLike) -> dict[str, float]:
    """Counts of scores and of failures, and statistics of the scores alone.

    The deviation is the sample's (n − 1). Percentiles interpolate linearly between scores.
    """
    attempts = np.asarray(scores, np.float64)
    scored = attempts[~np.isnan(attempts)]
    levels = list(_PERCENTILES.values())
    percentiles = (
        np.percentile(scored, levels).tolist() if scored.size else [math.nan] * len(levels)
    )
    return {
        "scored": scored.size,
        "failed": attempts.size - scored.size,
        "mean": float(scored.mean()) if scored.size else math.nan,
        "deviation": float(scored.std(ddof=1)) if scored.size > 1 else math.nan,
        **dict(zip(_PERCENTILES, percentiles, strict=True)),
    }


def percentile_ranks(scores: ArrayLike, values: ArrayLike, counts: ArrayLike) -> Scores:
    """The percentage of a data set below each score, with half of those equal to it.

    The data set holds each of the rising `values` as often as `counts` says. A failure has no rank.
    """
    asked, known = np.asarray(scores, np.float64), np.asarray(values, np.float64)
    below = np.concatenate([[0], np.cumsum(np.asarray(counts, np.float64))])
    twice = below[known.searchsorted(asked, "left")] + below[known.searchsorted(asked, "right")]
    return np.where(np.isnan(asked), np.nan, 50 * twice / below[-1])

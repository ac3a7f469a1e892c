"""Genuine and impostor scores counted in the same bins."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irex.metrics.ladder import Scores

BINS = 80


class Histogram(NamedTuple):
    """Bin n holds the scores from `edges[n]` up to, but without, `edges[n + 1]`.

    The first and the last bin are open-ended. `counts` has a list for each class, and `totals`
    the number of its comparisons, among them the failures, which are in no bin.
    """

    edges: list[float]
    counts: list[list[int]]
    totals: list[int]


def histogram_of(classes: Sequence[Scores]) -> Histogram:
    scored = [scores[np.isfinite(scores)] for scores in classes]
    edges = np.r_[-np.inf, _inner_edges([each for each in scored if each.size]), np.inf]
    counts = [np.histogram(each, edges)[0].tolist() for each in scored]
    return Histogram(edges.tolist(), counts, [each.size for each in classes])


@np.errstate(over="ignore", invalid="ignore")
def _inner_edges(classes: Sequence[Scores]) -> Scores:
    """Over all scores but wild ones, such as a code for "no match" that would squash the rest."""
    if not classes:
        return np.empty(0)
    bulk = np.array([np.quantile(each, [0.01, 0.99], method="nearest") for each in classes])
    fence = 2 * np.ptp(bulk)
    scores = np.unique(np.concatenate(classes))
    scores = scores[(scores >= bulk.min() - fence) & (scores <= bulk.max() + fence)]
    # Scores on a coarse grid, such as whole numbers, get bins of equally many grid points.
    gap = np.diff(scores).min() if scores.size > 1 else max(abs(scores[0]), 1) / BINS
    steps = (scores[-1] - scores[0]) / gap + 1
    if not np.isfinite(steps):
        return np.empty(0)
    each = np.ceil(steps / BINS)
    edges = scores[0] + gap * (each * np.arange(np.ceil(steps / each) + 1) - 0.5)
    edges[-1] = max(edges[-1], np.nextafter(scores[-1], np.inf))
    return np.unique(edges[np.isfinite(edges)])

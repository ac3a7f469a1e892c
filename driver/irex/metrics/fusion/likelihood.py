"""The log-likelihood ratio of 9.3, from the numerical derivatives of a record's two CDFs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irex.formats.fusion import CdfTable, LocationScale, codes
from irex.formats.fusion.record import Distribution
from irex.formats.ice.matrix import Sense
from irex.metrics.fusion.distributions import cdf, outline
from irex.metrics.ladder import Scores

_UNCOUNTED = 1e9  # The comparisons that a distribution known in closed form is worth.


@dataclass(frozen=True, slots=True, eq=False)
class Evidence:
    """−log(genuine density / impostor density) at rising `distances`, and straight between them.

    Beyond the best fitted score it goes on falling at its mean slope, so good scores stay in order.
    Beyond the worst it is level: a ruined sample must not outvote the other matchers without limit.
    """

    distances: Scores
    values: Scores

    def __call__(self, distances: Scores) -> Scores:
        first, last = self.distances[[0, -1]]
        values: Scores = np.interp(distances, self.distances, self.values)
        if last > first and (slope := (self.values[-1] - self.values[0]) / (last - first)) > 0:
            with np.errstate(over="ignore"):
                values = values + slope * np.minimum(distances - first, 0)
        return np.where(np.isnan(distances), np.nan, values)


def evidence(genuine: Distribution, impostor: Distribution, sense: Sense) -> Evidence:
    """Differentiate both CDFs over the narrowest intervals that make the ratio monotone.

    The sense says that a better score is never weaker evidence, so an interval that breaks this
    is noise, and is pooled with its neighbour. Where one class has no scores at all, it is given
    half a comparison, so that the ratio claims no more than the counts can show.
    """
    edges = np.union1d(outline(genuine), outline(impostor))
    masses = np.maximum(np.diff([cdf(genuine, edges), cdf(impostor, edges)]), 0)
    middles = edges[:-1] + np.diff(edges) / 2
    if sense == "similarity":
        masses, middles = masses[:, ::-1], -middles[::-1]
    floors = np.array([0.5 / _comparisons(each) for each in (genuine, impostor)])
    occupied = masses.sum(0) > 0
    masses, middles = masses[:, occupied], middles[occupied]
    starts = _pools(masses)
    pooled = np.add.reduceat(masses, starts, axis=1)
    centres = np.add.reduceat(masses.sum(0) * middles, starts) / pooled.sum(0)
    pooled, centres = _merge_ends(pooled, centres, floors)
    logs = np.log(np.where(pooled > 0, pooled, floors[:, None]))
    return Evidence(np.maximum.accumulate(centres), logs[1] - logs[0])


def _pools(masses: Scores) -> NDArray[np.intp]:
    """Where each pool starts."""
    from scipy.optimize import isotonic_regression

    both = masses.sum(0)
    return np.asarray(isotonic_regression(masses[1] / both, weights=both).blocks[:-1])


def _merge_ends(pooled: Scores, centres: Scores, floors: Scores) -> tuple[Scores, Scores]:
    """At the best end impostors are scarce, and at the worst end genuine scores are.

    There, pools join until their scarce class, raised to its floor, keeps the ratio monotone.
    """
    for scarce in (1, 0):
        plenty = 1 - scarce
        sums = np.cumsum(pooled, axis=1)
        raised = np.maximum(sums[scarce], floors[scarce])
        next_is_weaker = sums[plenty, :-1] * pooled[scarce, 1:] >= raised[:-1] * pooled[plenty, 1:]
        next_is_counted = sums[scarce, 1:] > floors[scarce]
        last = int(np.argmax(np.r_[next_is_weaker & next_is_counted, True]))
        centre = np.average(centres[: last + 1], weights=pooled[:, : last + 1].sum(0))
        pooled, centres = pooled[:, last:].copy(), centres[last:].copy()
        pooled[plenty, 0], pooled[scarce, 0], centres[0] = sums[plenty, last], raised[last], centre
        pooled, centres = pooled[:, ::-1], centres[::-1]
    return pooled, centres


def _comparisons(distribution: Distribution) -> float:
    if isinstance(distribution, LocationScale) or distribution.origin == codes.A_PRIORI:
        return _UNCOUNTED
    if distribution.comparisons:
        return distribution.comparisons
    if isinstance(distribution, CdfTable) and not distribution.prenormalized:
        steps = np.diff(distribution.shares, prepend=0)
        return 1 / max(float(steps[steps > 0].min(initial=1)), 1 / _UNCOUNTED)
    return _UNCOUNTED

"""The CDF and the density that a record's distribution stands for."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from irex.errors import InputError
from irex.formats.fusion import CdfSpline, CdfTable, LocationScale, codes
from irex.formats.fusion.record import Distribution
from irex.metrics.ladder import Scores

NORMAL_REACH = 8  # Standard deviations. Further out, a double cannot tell the CDF from 1.
_STEPS_IN_A_PIECE = 32


def cdf(distribution: Distribution, scores: ArrayLike) -> Scores:
    """The share of scores at or below each of `scores`, whatever the sense. NaN stays NaN.

    A table is interpolated linearly (9.1, note 3). Both a table and a spline give 0 below their
    range and 1 above it (Annex B). Pre-normalized scores are uniform on [0, 1] (7.6). Type 1 is
    taken to be normal (A.3).
    """
    x = np.asarray(scores, np.float64)
    if isinstance(distribution, LocationScale):
        return np.asarray(special.ndtr(_deviates(distribution, x)))
    if distribution.prenormalized:
        return np.asarray(np.clip(x, 0, 1))
    low, high = score_range(distribution)
    inside = np.clip(np.nan_to_num(x), low, high)
    if isinstance(distribution, CdfTable):
        shares = np.interp(inside, distribution.scores, distribution.shares)
    else:
        shares = _spline(distribution, inside, 0)
    return np.select([x < low, x > high, np.isnan(x)], [0, 1, np.nan], np.clip(shares, 0, 1))


def density(distribution: Distribution, scores: ArrayLike) -> Scores:
    """The derivative of `cdf`, and 0 outside its range. The step at the lowest score is left out.

    Neighbouring points of an empirical table are too noisy to differentiate, so it is done over
    about 2·∛n intervals, narrower in the tails (9.1, note 2).
    """
    x = np.asarray(scores, np.float64)
    if isinstance(distribution, LocationScale):
        heights = np.exp(-np.square(np.clip(_deviates(distribution, x), -40, 40)) / 2)
        return np.asarray(heights / (spread(distribution) * math.sqrt(2 * math.pi)))
    low, high = score_range(distribution)
    inside = np.clip(np.nan_to_num(x), low, high)
    if distribution.prenormalized:
        slopes = np.ones_like(x)
    elif isinstance(distribution, CdfTable):
        slopes = _table_slopes(distribution, inside)
    else:
        slopes = np.maximum(_spline(distribution, inside, 1), 0)
    return np.select([(x < low) | (x > high), np.isnan(x)], [0, np.nan], slopes)


def spread(distribution: LocationScale) -> float:
    """The scale in the units of the scores."""
    kind, _, value = distribution.scale
    if value <= 0:
        raise InputError(f"the {codes.KINDS[kind]} is 0, so scores cannot be scaled by it (8.2.7)")
    return math.sqrt(value) if kind == codes.VARIANCE else value


def score_range(distribution: Distribution) -> tuple[float, float]:
    """Where the CDF rises."""
    if isinstance(distribution, LocationScale):
        middle, reach = distribution.location.value, NORMAL_REACH * spread(distribution)
        return middle - reach, middle + reach
    if distribution.prenormalized:
        return 0.0, 1.0
    if isinstance(distribution, CdfSpline):
        knots = distribution.knots
        return float(knots[codes.DEGREE]), float(knots[-codes.DEGREE - 1])
    if not len(distribution.scores):
        raise InputError("the Type 2 CDF has no points, so it cannot be evaluated")
    return float(distribution.scores[0]), float(distribution.scores[-1])


def outline(distribution: Distribution) -> Scores:
    """Rising scores from a CDF of 0 to one of 1, between which it is as good as straight."""
    low, high = score_range(distribution)
    if isinstance(distribution, LocationScale) or distribution.prenormalized:
        places = np.linspace(low, high, 1001)
    elif isinstance(distribution, CdfTable):
        places = np.asarray(distribution.scores, np.float64)
        places = np.r_[places, np.nextafter(places[1:][np.diff(places) == 0], -np.inf)]
    else:
        edges = np.unique(np.clip(distribution.knots, low, high))
        places = np.linspace(edges[:-1], edges[1:], _STEPS_IN_A_PIECE + 1).ravel()
    return np.unique(np.r_[np.nextafter(low, -np.inf), places, np.nextafter(high, np.inf)])


def _deviates(distribution: LocationScale, x: Scores) -> Scores:
    for kind, _, _ in (distribution.location, distribution.scale):
        if kind in (codes.MINIMUM, codes.MAXIMUM, codes.RANGE):
            raise InputError(
                f"a normal distribution cannot be made from a {codes.KINDS[kind]} (A.3)"
            )
    with np.errstate(over="ignore"):
        return (x - distribution.location.value) / spread(distribution)


def _spline(distribution: CdfSpline, x: Scores, derivative: int) -> Scores:
    from scipy.interpolate import BSpline  # Slow to import, and campaigns use only tables.

    spline = BSpline(distribution.knots, distribution.coefficients, codes.DEGREE)
    # Annex D's pieces are open on the right, and the last may be empty.
    below_end = np.nextafter(score_range(distribution)[1], -np.inf)
    return np.asarray(spline(np.minimum(x, below_end), derivative))


def _table_slopes(table: CdfTable, x: Scores) -> Scores:
    edges = np.unique(table.scores)
    shares = cdf(table, edges)
    intervals = math.ceil(2 * table.comparisons ** (1 / 3))
    if table.origin != codes.A_PRIORI and 0 < intervals < edges.size - 1:
        marks = np.sin(np.linspace(0, np.pi / 2, intervals + 1)) ** 2
        at = np.searchsorted(shares, marks).clip(max=edges.size - 1)
        at = np.unique(np.r_[0, at, edges.size - 1])
        edges, shares = edges[at], shares[at]
    if edges.size < 2:
        return np.zeros_like(x)
    cells = np.clip(np.searchsorted(edges, x, "left") - 1, 0, edges.size - 2)
    return np.asarray((np.diff(shares) / np.diff(edges))[cells])

"""The monotone least-squares cubic B-spline of Type 3 (10.1, 10.2)."""

import numpy as np
from scipy.interpolate import BSpline, PchipInterpolator
from scipy.optimize import lsq_linear

from irex.formats.fusion import CdfSpline
from irex.formats.fusion.codes import DEGREE
from irex.formats.fusion.rules import FEWEST_KNOTS
from irex.metrics.fusion.empirical import Empirical
from irex.metrics.ladder import Scores

USUAL_KNOTS, MOST_KNOTS = 64, 256
_POINTS = 1000
_NOISE = 1.0  # In standard errors of the empirical CDF. A closer fit only roughens the density.
_GUIDES = np.array([0.125, 0.375, 0.625, 0.875])
_GUIDE_WEIGHT = 0.01
_GRADING = 5
_NARROWEST = 1e-90  # A cubic on a narrower piece overflows.


def fit_spline(cdf: Empirical, most_knots: int | None = None) -> CdfSpline:
    """Fit the points (x, F(x)), each weighted by its standard error, so the tails count fully.

    Knots are added one by one where the weighted error is greatest, up to `most_knots`. Without
    that, it is up to USUAL_KNOTS, and only until the fit is within the sample's own noise.
    """
    x, shares = _points(cdf)
    apart = np.diff(x, append=np.inf) > _NARROWEST
    x, shares = x[apart], shares[apart]
    if x.size == 1:
        ends = cdf.values[0] + np.array([0, 1e-9 * max(abs(x[0]), 1)])
        return CdfSpline(cdf.count, np.repeat(ends, DEGREE + 1), np.ones(DEGREE + 1))
    with np.errstate(all="ignore"):
        guide = PchipInterpolator(x, shares)
    enough = 1e-3 if most_knots else _NOISE
    edges = x[[0, -1]]
    while True:
        knots = np.r_[[x[0]] * DEGREE, edges, [x[-1]] * DEGREE]
        # Tied scores leave pieces with too few points to settle them. Faint guides fill these.
        between = (edges[:-1, None] + np.diff(edges)[:, None] * _GUIDES).ravel()
        wanted = np.r_[shares, np.clip(guide(between), 0, 1)]
        weights = np.sqrt(cdf.count / cdf.breadth(wanted))
        weights[x.size :] *= _GUIDE_WEIGHT
        coefficients = _monotone_fit(knots, np.r_[x, between], wanted, weights)
        misses = np.abs(BSpline(knots, coefficients, DEGREE)(x) - shares) * weights[: x.size]
        full = edges.size - 2 + FEWEST_KNOTS >= (most_knots or USUAL_KNOTS)
        if full or misses.max() < enough or (edge := _next_edge(edges, x, misses)) is None:
            return CdfSpline(cdf.count, knots, coefficients)
        edges = np.union1d(edges, [edge])


def _points(cdf: Empirical) -> tuple[Scores, Scores]:
    """Points spread evenly over F and over its log-odds, and on both sides of every step."""
    shares = cdf.shares
    if shares.size <= 2 * _POINTS:
        return cdf.values, shares
    odds = np.log((cdf.upto - 0.5) / (cdf.count - cdf.upto + 0.5))
    marks = [np.searchsorted(on, np.linspace(on[0], on[-1], _POINTS // 2)) for on in (shares, odds)]
    at = np.concatenate(marks)
    at = np.unique(np.clip(np.r_[at, at - 1], 0, shares.size - 1))
    return cdf.values[at], shares[at]


def _monotone_fit(knots: Scores, x: Scores, wanted: Scores, weights: Scores) -> Scores:
    """Coefficients that rise from at least 0 to 1. A B-spline then does the same.

    The unknowns are the steps between coefficients, so the linear constraints become bounds.
    """
    basis = BSpline.design_matrix(x, knots, DEGREE).toarray()
    rising = np.cumsum(basis[:, ::-1], axis=1)[:, ::-1]
    system = np.column_stack([rising, wanted]) * (weights / weights.max())[:, None]
    steps_add_up_to_one = np.full(system.shape[1], 100.0)
    small = np.asarray(np.linalg.qr(np.vstack([steps_add_up_to_one, system]), mode="r"))
    steps = lsq_linear(small[:, :-1], small[:, -1], (0, np.inf), method="bvls", tol=1e-15).x
    coefficients: Scores = np.cumsum(np.maximum(steps, 0))
    return coefficients / float(coefficients[-1])


def _next_edge(edges: Scores, x: Scores, misses: Scores) -> float | None:
    """Split the piece that fits worst, at its middle point or else at its middle."""
    pieces = np.clip(np.searchsorted(edges, x, "left") - 1, 0, edges.size - 2)
    for piece in np.argsort(-np.bincount(pieces, misses**4, edges.size - 1), kind="stable"):
        # Knots that crowd into one spot gain nothing, so a much wider neighbour goes first.
        near = np.arange(max(piece - 1, 0), min(piece + 2, edges.size - 1))
        widths = np.diff(edges)[near] * np.where(near == piece, _GRADING, 1)
        left, right = edges[near[widths.argmax()] :][:2]
        inside = x[(x > left) & (x < right)]
        edge = inside[inside.size // 2] if inside.size else (left + right) / 2
        if left < edge < right and min(edge - left, right - edge) > _NARROWEST:
            return float(edge)
    return None

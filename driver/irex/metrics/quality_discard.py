"""Whether quality predicts errors: FNMR as the comparisons of least quality are discarded."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irex.errors import InputError
from irex.metrics.evaluation import Rate
from irex.metrics.ladder import Scores

DISCARD_LIMIT = 0.2


@dataclass(frozen=True, slots=True, eq=False)
class DiscardCurve:
    """How FNMR falls as comparisons of low quality are discarded, from `discard_curve`.

    There is one step for each quality that occurs, rising. The first discards nothing.

    A step keeps the comparisons of `least_quality` or more: `kept` of them, with `errors` false
    non-matches. Failed quality scores stand at minus infinity.
    """

    least_quality: Scores
    kept: NDArray[np.int64]
    errors: NDArray[np.int64]

    @property
    def discarded(self) -> NDArray[np.int64]:
        """How many comparisons each step discards."""
        return int(self.kept[0]) - self.kept

    @property
    def fractions(self) -> Scores:
        """What share of all comparisons each step discards."""
        return self.discarded / int(self.kept[0])

    @property
    def fnmr(self) -> Scores:
        """The FNMR of the comparisons that each step keeps."""
        return self.errors / self.kept

    @property
    def ideal_fnmr(self) -> Scores:
        """At each step, had as many comparisons been discarded, the errors first."""
        left: NDArray[np.int64] = np.maximum(self.errors[0] - self.discarded, 0)
        return left / self.kept

    @property
    def random_fnmr(self) -> float:
        """Discarding at random leaves the expected FNMR as it was."""
        return float(self.fnmr[0])

    def step_at(self, fraction: float) -> int:
        """The last step that discards no more than this fraction."""
        return int(self.fractions.searchsorted(_checked(fraction), "right")) - 1

    def rate_at(self, fraction: float) -> Rate:
        """The FNMR, with its counts, after discarding no more than this fraction."""
        step = self.step_at(fraction)
        return Rate(int(self.errors[step]), int(self.kept[step]))

    def partial_area(self, limit: float = DISCARD_LIMIT) -> float:
        """The area under the steps, for discarded fractions from 0 to `limit`."""
        edges = np.minimum(np.append(self.fractions, 1), _checked(limit))
        return float(np.diff(edges) @ self.fnmr)

    def ideal(self) -> "DiscardCurve":
        """The curve of a score that discards the errors first, one by one."""
        total, wrong = int(self.kept[0]), int(self.errors[0])
        discarded = np.arange(min(wrong + 1, total), dtype=np.int64)
        return DiscardCurve(discarded.astype(np.float64), total - discarded, wrong - discarded)

    def gain(self, limit: float = DISCARD_LIMIT) -> float:
        """The partial area on a scale from random, 0, to ideal, 1. NaN where these two agree."""
        random = self.random_fnmr * limit
        if self.ideal().step_at(limit) == 0 or self.errors[0] == self.kept[0]:
            return math.nan
        room = random - self.ideal().partial_area(limit)
        return (random - self.partial_area(limit)) / room if room > 0 else math.nan


def pair_quality(enrollment: ArrayLike, verification: ArrayLike) -> Scores:
    """The lower of two images' scores; NaN if either failed."""
    return np.minimum(enrollment, verification, dtype=np.float64)


def discard_curve(quality: ArrayLike, errors: ArrayLike) -> DiscardCurve:
    """The error-versus-discard curve of genuine comparisons, from the quality of each.

    `errors` is true for a false non-match. Higher quality is better, and NaN, a failed quality
    score, is worst. Comparisons of equal quality are discarded together, since no threshold can
    part them, and nothing is interpolated between steps.

    Examples:
        >>> curve = discard_curve([10, 40, 70, 90], errors=[True, False, False, False])
        >>> print(curve.rate_at(0), curve.rate_at(0.25))
        25.000% (1/4) 0.000% (0/3)
    """
    scores, wrong = np.asarray(quality, np.float64), np.asarray(errors)
    if scores.ndim != 1 or scores.shape != wrong.shape or not scores.size:
        raise InputError(
            f"quality has shape {scores.shape} and errors {wrong.shape}; "
            "expected one value in each for every genuine comparison, and at least one"
        )
    if not np.isin(wrong, (0, 1)).all():
        raise InputError("errors must be true or false; compare the scores with a threshold first")
    levels, level = np.unique(np.where(np.isnan(scores), -np.inf, scores), return_inverse=True)
    kept, missed = (
        np.bincount(chosen, minlength=levels.size)[::-1].cumsum()[::-1]
        for chosen in (level, level[wrong.astype(bool)])
    )
    return DiscardCurve(levels, kept, missed)


def _checked(fraction: float) -> float:
    if not 0 <= fraction <= 1:
        raise InputError(f"the discarded fraction is {fraction}; expected 0 to 1")
    return fraction

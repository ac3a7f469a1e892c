"""Confidence intervals at a fixed threshold, when comparisons that share a subject are alike.

The spread between subjects shows how much more a rate varies than a binomial one would. The
interval is then a binomial one, on the number of independent trials that would vary as much. No
spread can show a rare kind of subject whom the corpus lacks, so each bound leaves room for those.

Subjects lie along the last axis of an array. Those without trials are ignored.
"""

import bisect
import math
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

TAIL = 0.025
# A bound reaches at least as far as this many more subjects would take it, if they failed
# outright. With fewer, harm that is partly diffuse and partly in whole subjects slips through; with
# more, 400 subjects cannot clear a harmless change (experiments/interval_coverage.py).
_UNSEEN_SUBJECTS = 2.5
# For FMR, the unseen subjects match this many times as often as the others.
_PRONE = 30
_MOST_SUBJECTS = 10**7

Floats = NDArray[np.float64]


class Interval(NamedTuple):
    """Two-sided, at 95%."""

    low: float
    high: float


class Sums(NamedTuple):
    """All that an interval needs of each subject's errors and trials."""

    errors: Any
    trials: Any
    errors_squared: Any
    trials_squared: Any
    products: Any
    subjects: Any
    erring: Any

    @classmethod
    def of(cls, errors: ArrayLike, trials: ArrayLike) -> Self:
        wrong, tried = np.asarray(errors, np.float64), np.asarray(trials, np.float64)
        terms = wrong, tried, wrong * wrong, tried * tried, wrong * tried, tried > 0, wrong > 0
        return cls(*(term.sum(axis=-1) for term in terms))

    @property
    def rate(self) -> Any:
        return self.errors / self.trials

    @property
    def equal_subjects(self) -> Any:
        """Kish's count: subjects with unequal numbers of trials are worth fewer equal ones."""
        return self.trials**2 / self.trials_squared

    @property
    def scatter(self) -> Any:
        """The squared gaps between each subject's errors and its share of them all."""
        gaps = self.errors_squared - self.rate * (
            2 * self.products - self.rate * self.trials_squared
        )
        return gaps * self.subjects / np.maximum(self.subjects - 1, 1)


def binomial_interval(errors: float, trials: float) -> Interval:
    """Clopper and Pearson's interval, which takes every comparison to be independent."""
    if not trials:
        return Interval(math.nan, math.nan)
    low, high = binomial_bounds(errors, trials)
    return Interval(float(low), float(high))


def binomial_bounds(errors: Any, trials: Any) -> tuple[Floats, Floats]:
    low = np.where(errors > 0, special.betaincinv(errors, trials - errors + 1, TAIL), 0)
    return without_dust(low), _binomial_high(errors, trials)


def _binomial_high(errors: Any, trials: Any) -> Floats:
    return np.where(errors < trials, special.betaincinv(errors + 1, trials - errors, 1 - TAIL), 1)


def without_dust(low: Any) -> Floats:
    """A fraction of one effective error gives a lower end such as 1e-160, which says only 0."""
    return np.where(low < 1e-12, 0.0, low)


def unseen_share(subjects: Any) -> Any:
    """How common a kind of subject may be, if none is among so many."""
    return 1 - TAIL ** (1 / subjects)


def subject_interval(errors: ArrayLike, trials: ArrayLike, *, impostor: bool = False) -> Interval:
    """The interval of FNMR, or with `impostor` of FMR, from each subject's errors and trials.

    An impostor comparison is counted under both of its subjects.
    """
    low, high = (fmr_bounds if impostor else fnmr_bounds)(Sums.of(errors, trials))
    return Interval(float(low), float(high))


@np.errstate(divide="ignore", invalid="ignore")
def fnmr_bounds(sums: Sums) -> tuple[Floats, Floats]:
    subjects, rate = sums.equal_subjects, sums.rate
    low, high = _bounds(sums, sums.trials, sums.scatter, subjects)
    unseen = np.maximum(rate + (1 - rate) * _UNSEEN_SUBJECTS / subjects, unseen_share(subjects))
    return low, np.minimum(np.maximum(high, unseen), 1)


@np.errstate(divide="ignore", invalid="ignore")
def fmr_bounds(sums: Sums) -> tuple[Floats, Floats]:
    subjects, rate = sums.equal_subjects, sums.rate
    pairs = np.clip(subjects * (subjects - 1) / 2, 1, sums.trials / 2)
    low, high = _bounds(sums, sums.trials / 2, _impostor_variance(sums), pairs)
    # A subject who matches many can be either of the two in a comparison.
    unseen = 2 * (_PRONE - 1) * _UNSEEN_SUBJECTS / subjects * np.maximum(rate, 1 / sums.trials)
    return low, np.minimum(rate + np.hypot(high - rate, unseen), 1)


def _impostor_variance(sums: Sums) -> Any:
    """Of the number of false matches. It is a U-statistic of order 2: the scatter between subjects
    has their effects right, and counts the binomial part twice.
    """
    return sums.scatter - sums.errors / 2 * (1 - sums.rate)


def crowding(sums: Sums, *, impostor: bool = True) -> float:
    """How far false matches gather in a few subjects: a count of k has a variance of k + ck²."""
    if not sums.errors:
        return 0.0
    count = sums.errors / 2 if impostor else sums.errors
    variance = _impostor_variance(sums) if impostor else sums.scatter
    return max(float(variance - count), 0) / float(count) ** 2


def _bounds(sums: Sums, comparisons: Any, variance: Any, fully_alike: Any) -> tuple[Floats, Floats]:
    """`fully_alike` is what the comparisons are worth if those that share subjects err as one."""
    rate = sums.rate
    worth = comparisons / np.maximum(variance / (comparisons * rate * (1 - rate)), 1)
    worth *= (special.ndtri(TAIL) / special.stdtrit(np.maximum(sums.subjects - 1, 1), TAIL)) ** 2
    # A few errors show little more than none of how alike errors are. So the upper end reckons as
    # if one more subject had erred, and in every comparison.
    doubt = 1 / (1 + sums.erring)
    cautious = np.minimum(worth, 1 / (doubt / fully_alike + (1 - doubt) / worth))
    # Jeffreys's lower end: Clopper and Pearson's is too timid for a skewed rate.
    low = special.betaincinv(rate * worth + 0.5, (1 - rate) * worth + 0.5, TAIL)
    measurable = (rate > 0) & (rate < 1) & (sums.subjects >= 3)
    alike_low, alike_high = binomial_bounds(rate * fully_alike, fully_alike)
    low = np.where(measurable, np.minimum(low, rate), alike_low)
    high = np.where(measurable, _binomial_high(rate * cautious, cautious), alike_high)
    return np.where(sums.trials > 0, low, np.nan), np.where(sums.trials > 0, high, np.nan)


class Rise(NamedTuple):
    """A change in FNMR, and all that its upper end depends on.

    Errors that both systems make say nothing of the change, and are not seen here.
    `threshold_reach` is what the noise of the thresholds adds.
    """

    rate: float
    subjects: int
    equal_subjects: float
    trials: float
    scatter: float
    growth: float
    threshold_reach: float

    @classmethod
    def of(cls, changes: ArrayLike, trials: ArrayLike, threshold_reach: float = 0) -> Self:
        """From each subject's change in errors."""
        sums = Sums.of(changes, trials)
        gaps = np.asarray(changes) - sums.rate * np.asarray(trials)
        # Wilson's idea: use the variance that would hold at the bound, not at the estimate. A few
        # large losses make it grow quickly on the way up, at the third moment over the second.
        growth = np.sum(gaps**3) / (np.sum(gaps**2) or 1)
        spread = map(float, (sums.equal_subjects, sums.trials, max(sums.scatter, 0), growth))
        return cls._make((float(sums.rate), int(sums.subjects), *spread, threshold_reach))

    def bound(self, times: float = 1) -> float:
        """The upper end, in a corpus so many times as large whose subjects fare as these did."""
        squared = special.stdtrit(max(times * self.subjects - 1, 1), TAIL) ** 2
        lean = squared * self.growth / 2
        reach = (lean + math.sqrt(lean**2 + squared * times * self.scatter)) / (times * self.trials)
        seen = self.rate + math.hypot(reach, self.threshold_reach / math.sqrt(times))
        subjects = times * self.equal_subjects
        # Only a gain that is certain can make up for subjects who may be missing from the corpus.
        unseen = unseen_share(subjects) + min(seen, 0)
        return float(min(max(seen, self.rate + _UNSEEN_SUBJECTS / subjects, unseen), 1))

    def subjects_for(self, limit: float) -> float:
        """The fewest such subjects that bring the upper end down to `limit`, or infinity."""
        counts = range(self.subjects, _MOST_SUBJECTS)
        at = bisect.bisect(counts, False, key=lambda n: self.bound(n / self.subjects) <= limit)
        return counts[at] if at < len(counts) else math.inf


def mean_interval(totals: ArrayLike, counts: ArrayLike, *, impostor: bool = False) -> Interval:
    """Of a mean, from each subject's total and count: a jackknife that leaves out each in turn."""
    counted = np.asarray(counts) > 0
    total, count = np.asarray(totals, np.float64)[counted], np.asarray(counts)[counted]
    whole, size = (each.sum() / (2 if impostor else 1) for each in (total, count))
    if count.size < 2 or count.max() == size:
        return Interval(math.nan, math.nan)
    spread = math.sqrt((count.size - 1) * np.var((whole - total) / (size - count)))
    reach = -special.stdtrit(count.size - 1, TAIL) * spread
    return Interval(float(whole / size - reach), float(whole / size + reach))

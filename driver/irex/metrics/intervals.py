"""Confidence intervals for error rates, when comparisons that share a subject are alike.

The bootstrap resamples subjects, and shows how much more a rate varies than a binomial one would.
The interval is then a binomial one, on the number of independent trials that would vary as
much. Unlike the bootstrap's own percentiles, it keeps its coverage when errors are few.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

REPLICATES = 1000
_TAIL = 0.025
_DRAWS_AT_ONCE = 1 << 17
_MOST_SUBJECTS_KEPT = 30_000

_Floats = NDArray[np.float64]


class Interval(NamedTuple):
    """Two-sided, at 95%."""

    low: float
    high: float


def binomial_interval(errors: float, trials: float) -> Interval:
    """Clopper and Pearson's interval, which takes every comparison to be independent."""
    if not trials:
        return Interval(math.nan, math.nan)
    low = special.betaincinv(errors, trials - errors + 1, _TAIL) if errors > 0 else 0
    high = special.betaincinv(errors + 1, trials - errors, 1 - _TAIL) if errors < trials else 1
    return Interval(float(low), float(high))


def subject_interval(
    errors: ArrayLike, trials: ArrayLike, *, impostor: bool = False, seed: int = 0
) -> Interval:
    """The interval of a rate at a fixed threshold, from each subject's errors and trials.

    With `impostor`, every comparison has been counted under both of its subjects. When no error
    was seen, nothing shows how alike a subject's comparisons are, so the bound takes them to be
    fully alike: it counts subjects, or pairs of subjects, and not comparisons.
    """
    wrong, tried = _observed(errors, trials)
    if not tried.size:
        return Interval(math.nan, math.nan)
    comparisons = tried.sum() / (2 if impostor else 1)
    rate = wrong.sum() / tried.sum()
    # Kish's count: subjects with unequal numbers of trials are worth fewer equal ones.
    subjects = tried.sum() ** 2 / np.square(tried).sum()
    fully_alike = min(comparisons, max(subjects * (subjects - 1) / 2, 1) if impostor else subjects)
    if rate in (0, 1) or tried.size < 3:
        return binomial_interval(rate * fully_alike, fully_alike)

    variance = _replicate_variance(wrong, tried, seed)
    independent = rate * (1 - rate) / comparisons
    if impostor:
        # The rate is a U-statistic of order 2. Four times the variance between subjects has its
        # subject effects right, and counts the binomial part twice.
        variance = 4 * variance - independent
    worth = rate * (1 - rate) / max(variance, independent)
    worth *= (special.ndtri(_TAIL) / special.stdtrit(tried.size - 1, _TAIL)) ** 2
    # A few errors show little more than none of how alike errors are. So the upper end reckons as
    # if one more subject had erred, and in every comparison.
    doubt = 1 / (1 + np.count_nonzero(wrong))
    cautious = min(worth, 1 / (doubt / fully_alike + (1 - doubt) / worth))
    # Jeffreys's lower end: Clopper and Pearson's is too timid for a skewed rate.
    low = special.betaincinv(rate * worth + 0.5, (1 - rate) * worth + 0.5, _TAIL)
    return Interval(min(float(low), float(rate)), binomial_interval(rate * cautious, cautious).high)


def difference_interval(
    errors: ArrayLike, reference_errors: ArrayLike, trials: ArrayLike, *, seed: int = 0
) -> Interval:
    """The interval of one FNMR minus another, on the same comparisons of the same subjects.

    The two rates' own intervals are combined with their bootstrap correlation, by Newcombe's
    method, so two conditions without errors are not declared equal with certainty.
    """
    first, tried = _observed(errors, trials)
    second, _ = _observed(reference_errors, trials)
    if not tried.size:
        return Interval(math.nan, math.nan)
    (rate, (low, high)), (reference, (reference_low, reference_high)) = (
        (wrong.sum() / tried.sum(), subject_interval(wrong, tried, seed=seed))
        for wrong in (first, second)
    )
    replicates = [_replicates(wrong, tried, seed) for wrong in (first, second)]
    varies = all(np.ptp(each) > 1e-12 for each in replicates)
    correlation = float(np.corrcoef(replicates).flat[1]) if varies else 0.0
    # Equal errors in a few subjects do not prove that the conditions always err together.
    erring = np.count_nonzero(first + second)
    correlation *= erring / (erring + 1)

    def reach(one: float, other: float) -> float:
        return math.sqrt(max(one * one + other * other - 2 * correlation * one * other, 0))

    return Interval(
        float(rate - reference - reach(rate - low, reference_high - reference)),
        float(rate - reference + reach(high - rate, reference - reference_low)),
    )


def _observed(errors: ArrayLike, trials: ArrayLike) -> tuple[_Floats, _Floats]:
    wrong, tried = np.asarray(errors, np.float64), np.asarray(trials, np.float64)
    return wrong[tried > 0], tried[tried > 0]


def _resamples(subjects: int, seed: int) -> Iterator[NDArray[np.uint8]]:
    """How often each subject is drawn, with a row for each replicate."""
    generator = np.random.default_rng(seed)
    step = max(1, _DRAWS_AT_ONCE // subjects)
    for done in range(0, REPLICATES, step):
        draws = generator.integers(subjects, size=(min(step, REPLICATES - done), subjects))
        draws += subjects * np.arange(len(draws))[:, None]
        yield np.bincount(draws.ravel(), minlength=draws.size).astype(np.uint8).reshape(draws.shape)


@functools.lru_cache(maxsize=2)
def _kept_resamples(subjects: int, seed: int) -> list[NDArray[np.uint8]]:
    """A campaign asks for the same ones thousands of times."""
    return list(_resamples(subjects, seed))


def _replicates(wrong: _Floats, tried: _Floats, seed: int) -> _Floats:
    resamples = _kept_resamples if tried.size <= _MOST_SUBJECTS_KEPT else _resamples
    counts = np.column_stack([wrong, tried])
    sums = np.concatenate([each.astype(float) @ counts for each in resamples(tried.size, seed)])
    return np.asarray(sums[:, 0] / sums[:, 1])


def _replicate_variance(wrong: _Floats, tried: _Floats, seed: int) -> float:
    return float(_replicates(wrong, tried, seed).var()) * tried.size / (tried.size - 1)

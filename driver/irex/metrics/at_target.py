"""Intervals of FNMR at a target FMR, which allow for the subjects and for the threshold.

The threshold is set on the same data. Order statistics say between which two impostor scores the
true one lies, and the DET curve says what FNMR is at each. That reach and the subjects' own are
independent, so they add as squares.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS, Evaluation, OperatingPoint
from irex.metrics.intervals import (
    TAIL,
    Floats,
    Interval,
    Rise,
    Sums,
    binomial_bounds,
    crowding,
    fnmr_bounds,
    without_dust,
)
from irex.metrics.ladder import Scores

Counts = NDArray[np.int64]

_TAIL_RANKS = 10  # The strictest impostor scores, whose slope carries the curve a little further.


class BySubject(NamedTuple):
    """Errors or trials. An impostor comparison counts under both of its subjects.

    Without `impostor`, the impostor comparisons are taken to be independent.
    """

    genuine: Counts
    impostor: Counts | None


@dataclass(frozen=True, slots=True, eq=False)
class MeasuredFnmr:
    """One system's FNMR at one target. `down` and `up` are how far its threshold may move it."""

    interval: Interval
    errors: Counts
    false_matches: int
    down: float
    up: float


def measure_fnmr(
    evaluation: Evaluation, point: OperatingPoint, errors: Counts, trials: Counts, crowded: float
) -> MeasuredFnmr:
    """From each subject's genuine errors and trials, and the `crowding` of the false matches."""
    rate, expected = point.fnmr.value, point.target_fmr * point.fmr.trials
    lowest, highest = _fnmr_range(evaluation, expected, crowded)
    down, up = max(rate - float(lowest), 0), max(float(highest) - rate, 0)
    low, high = _widened(rate, fnmr_bounds(Sums.of(errors, trials)), down, up)
    interval = Interval(float(low), float(high))
    return MeasuredFnmr(interval, errors, point.fmr.errors, down, up)


def crowding_of(errors: BySubject, trials: BySubject) -> float:
    if errors.impostor is None or trials.impostor is None:
        return 0.0
    return crowding(Sums.of(errors.impostor, trials.impostor))


class Change(NamedTuple):
    """A change in FNMR, seen from both sides."""

    rise: Rise
    fall: Rise

    @property
    def interval(self) -> Interval:
        return Interval(-self.fall.bound(), self.rise.bound())

    def subjects_to_decide(self, margin: float) -> float:
        """The subjects with which the interval would lie on one side of the margin.

        It assumes that they fare as these did, so a real study of that size decides about half
        of the time. A gain that was seen may be chance, and is not counted on.
        """
        if self.rise.rate <= margin:
            return self.rise._replace(rate=max(self.rise.rate, 0)).subjects_for(margin)
        return self.fall.subjects_for(math.nextafter(-margin, -1))


def change_of(
    other: MeasuredFnmr, reference: MeasuredFnmr, trials: Counts, shared_false_matches: int
) -> Change:
    """The other's FNMR minus the reference's, on the same comparisons.

    As far as the same comparisons are the false matches of both, the two thresholds err together,
    and their noise cancels. A few shared ones may be chance.
    """
    together = shared_false_matches / (max(other.false_matches, reference.false_matches) + 1)

    def reach(one: float, two: float) -> float:
        return math.sqrt(one * one + two * two - 2 * together * one * two)

    changes = other.errors - reference.errors
    return Change(
        Rise.of(changes, trials, reach(other.up, reference.down)),
        Rise.of(-changes, trials, reach(other.down, reference.up)),
    )


def det_band(
    evaluation: Evaluation,
    false_matches: Counts,
    genuine: tuple[Scores, NDArray[Any]] | None = None,
    crowded: float = 0,
) -> tuple[Floats, Floats]:
    """The interval of FNMR at the FMR of each count of false matches.

    `genuine` holds the genuine scores and their subjects; without it they count as independent.
    """
    trials = evaluation.failed_genuine.trials
    errors = _errors_at(evaluation, false_matches)
    rate = errors / trials
    fixed = fnmr_bounds(_worst(*genuine, errors)) if genuine else binomial_bounds(errors, trials)
    lowest, highest = _fnmr_range(evaluation, false_matches, crowded)
    return _widened(rate, fixed, np.maximum(rate - lowest, 0), np.maximum(highest - rate, 0))


def _worst(scores: Scores, subjects: NDArray[Any], errors: Counts) -> Sums:
    """The sums by subject when the worst so many scores are errors, for each of `errors`."""
    worst_first = subjects[np.argsort(scores)[::-1]]  # NaN sorts last.
    trials = np.bincount(subjects)
    earlier = np.empty(subjects.size)  # Errors of the same subject.
    starts = np.repeat(np.cumsum(trials) - trials, trials)
    earlier[np.argsort(worst_first, kind="stable")] = np.arange(subjects.size) - starts
    squares, products, erring = (
        np.append(0, np.cumsum(steps))[errors]
        for steps in (2 * earlier + 1, trials[worst_first], earlier == 0)
    )
    return Sums.of(np.zeros(trials.size), trials)._replace(
        errors=errors, errors_squared=squares, products=products, erring=erring
    )


def _widened(rate: Any, fixed: tuple[Floats, Floats], down: Any, up: Any) -> tuple[Floats, Floats]:
    low, high = rate - np.hypot(rate - fixed[0], down), rate + np.hypot(fixed[1] - rate, up)
    return without_dust(low), np.minimum(high, 1)


def _errors_at(evaluation: Evaluation, false_matches: Any) -> Counts:
    """The false non-matches at the loosest threshold that allows so many false matches."""
    det = evaluation.det
    errors = np.append(evaluation.failed_genuine.trials, det.false_non_matches)
    return np.asarray(errors[np.searchsorted(det.false_matches, false_matches, "right")])


@np.errstate(divide="ignore", invalid="ignore")
def _fnmr_range(evaluation: Evaluation, expected: Any, crowded: float) -> tuple[Floats, Floats]:
    """FNMR at the loosest and at the strictest threshold that may truly give so many matches."""

    def fnmr(false_matches: Any) -> Floats:
        return _errors_at(evaluation, false_matches) / evaluation.failed_genuine.trials

    # Crowded false matches come in clumps, and the clumps are what is counted.
    clump = 1 + crowded * expected
    clumps = np.asarray(expected / clump)
    # The true threshold lets in as many of this corpus's impostors as a Poisson count would.
    fewest, most = (np.ceil(special.pdtrik(share, clumps)) * clump for share in (TAIL, 1 - TAIL))
    # With under 3.7 expected, it may let in none, and lie anywhere below the best impostor. The
    # curve is then carried on at its last slope, against the logarithm of FMR.
    beyond = np.maximum(np.log(-math.log(TAIL) / clumps), 0)
    slope = (fnmr(0) - fnmr(_TAIL_RANKS * clump)) / math.log(2 * _TAIL_RANKS)
    highest = np.minimum(fnmr(np.maximum(fewest - 1, 0)) + slope * beyond, 1)
    # Further out than a supported target, nothing bounds it.
    supported = expected >= FEWEST_EXPECTED_ERRORS - 1e-9
    return fnmr(np.where(expected > 0, most, 0)), np.where(supported, highest, 1)

"""Exact operating points, EER, d′ and the DET curve of one set of comparisons."""

import bisect
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irex.errors import InputError
from irex.metrics.ladder import Blocks, Ladder, Scores, sampled_rungs
from irex.metrics.moments import Moments, d_prime

# The rule of three: with no false match in n comparisons, FMR is only known to be under 3/n.
FEWEST_EXPECTED_ERRORS = 3


@dataclass(frozen=True, slots=True)
class Rate:
    """A count of errors, with the number of trials that it is out of.

    Examples:
        >>> rate = Rate(errors=3, trials=200)
        >>> rate.value
        0.015
        >>> print(rate)
        1.500% (3/200)
    """

    errors: int
    trials: int

    @property
    def value(self) -> float:
        """A fraction, not a percentage; NaN without trials."""
        return self.errors / self.trials if self.trials else math.nan

    def __str__(self) -> str:
        return f"{self.value:.3%} ({self.errors:,}/{self.trials:,})"


@dataclass(frozen=True, slots=True)
class OperatingPoint:
    """The threshold that meets a target FMR, and the error rates at it.

    The threshold is the loosest observed score at which FMR ≤ target; if there is none, −inf. `fmr`
    and `fnmr` count a failed comparison as a non-match, and the other two rates leave it out.
    """

    target_fmr: float
    threshold: float
    fmr: Rate
    fnmr: Rate
    fmr_without_failures: Rate
    fnmr_without_failures: Rate

    @property
    def supported(self) -> bool:
        """Whether there are at least 3 / target impostor comparisons."""
        return is_supported(self.target_fmr, self.fmr.trials)


@dataclass(frozen=True, slots=True, eq=False)
class DetCurve:
    """The detection error trade-off (DET): both kinds of error, counted at each threshold.

    The thresholds are the distinct genuine scores, which are all the corners of the curve.
    """

    thresholds: Scores
    false_matches: NDArray[np.int64]
    false_non_matches: NDArray[np.int64]


@dataclass(frozen=True, slots=True, eq=False)
class Evaluation:
    """One matcher's error rates, from `evaluate`.

    `points` has one entry for each target FMR. `eer` is the equal error rate. `d_prime` is the
    distance between the genuine and impostor means, in standard deviations. `failed_genuine` and
    `failed_impostor` count the comparisons that gave no score.
    """

    points: tuple[OperatingPoint, ...]
    eer: float
    eer_threshold: float
    d_prime: float
    det: DetCurve
    failed_genuine: Rate
    failed_impostor: Rate
    impostor_spread: float = math.nan  # The standard deviation of the finite impostor scores.

    def rows(self) -> list[dict[str, Any]]:
        """One row for each target FMR, under the column names of accuracy.csv."""
        return [
            {
                "target_fmr": point.target_fmr,
                "threshold": point.threshold,
                "fmr": point.fmr.value,
                "fnmr": point.fnmr.value,
                "false_matches": point.fmr.errors,
                "impostor_comparisons": point.fmr.trials,
                "false_non_matches": point.fnmr.errors,
                "genuine_comparisons": point.fnmr.trials,
                "eer": self.eer,
                "d_prime": self.d_prime,
                "target_supported": point.supported,
                "eer_threshold": self.eer_threshold,
                "failed_genuine": self.failed_genuine.errors,
                "failed_impostor": self.failed_impostor.errors,
                "fmr_without_failures": point.fmr_without_failures.value,
                "fnmr_without_failures": point.fnmr_without_failures.value,
            }
            for point in self.points
        ]


def evaluate(
    genuine: ArrayLike,
    impostor: ArrayLike | Callable[[], Iterable[NDArray[np.float64]]],
    fmr: Sequence[float] = (1e-3, 1e-4),
) -> Evaluation:
    """Count a matcher's errors exactly, at each target false match rate (FMR).

    `genuine` are the dissimilarities of pairs of the same eye, and `impostor` of different people.
    A comparison matches when its dissimilarity ≤ the threshold. The false non-match rate (FNMR) is
    the share of genuine comparisons that do not.

    NaN is a failed comparison: it matches at no threshold and stays in the denominator. Every
    other value is a score, so turn an SDK's −1 into NaN first. The EER is the mean of FMR and
    FNMR at the observed score where they are closest, the strictest on a tie. d′ uses the finite
    scores. `impostor` may be a function that yields the same blocks each time it is called; then
    they are never all in memory.

    Examples:
        >>> genuine = [0.10, 0.22, 0.41, float("nan")]
        >>> impostor = [0.35, 0.40, 0.44, 0.47, 0.50]
        >>> [point] = evaluate(genuine, impostor, fmr=[0.2]).points
        >>> point.threshold
        0.35
        >>> print(point.fmr, point.fnmr)
        20.000% (1/5) 50.000% (2/4)
        >>> point.supported  # Five impostor scores are too few for this target.
        False
    """
    for target in fmr:
        if not 0 <= target <= 1:
            raise InputError(f"target FMR is {target}; expected a fraction from 0 to 1")
    everyone = np.asarray(genuine, np.float64).ravel()
    scored = np.sort(everyone[~np.isnan(everyone)])
    blocks = _as_blocks(impostor)
    ladder = Ladder(np.union1d(scored, sampled_rungs(blocks)), blocks)
    if not (everyone.size and ladder.total):
        missing = "impostor" if everyone.size else "genuine"
        raise InputError(f"there are no {missing} scores, so no error rates can be given")

    counts = _Counts(scored, everyone.size, ladder)
    last_of_ties = np.flatnonzero(np.append(scored[1:] != scored[:-1], scored.size > 0))
    corners = scored[last_of_ties]
    false_matches = ladder.upto[np.searchsorted(ladder.rungs, corners)]
    det = DetCurve(corners, false_matches, everyone.size - 1 - last_of_ties)
    while gaps := counts.gaps_in_doubt(fmr):
        ladder.refine(gaps)
    eer, eer_threshold = counts.equal_error()
    return Evaluation(
        points=tuple(counts.operating_point(target) for target in fmr),
        eer=eer,
        eer_threshold=eer_threshold,
        d_prime=d_prime(Moments.of(scored[np.isfinite(scored)]), ladder.moments),
        det=det,
        failed_genuine=Rate(everyone.size - scored.size, everyone.size),
        failed_impostor=Rate(ladder.total - ladder.scored, ladder.total),
        impostor_spread=math.sqrt(ladder.moments.variance),
    )


def is_supported(target_fmr: float, impostor_comparisons: int) -> bool:
    return _exact(target_fmr) * impostor_comparisons >= FEWEST_EXPECTED_ERRORS


def trials_needed(target: float) -> int:
    """The fewest trials that support a target rate above zero."""
    return math.ceil(FEWEST_EXPECTED_ERRORS / _exact(target))


def _as_blocks(impostor: ArrayLike | Blocks) -> Blocks:
    if callable(impostor):
        return impostor
    scores = np.asarray(impostor, np.float64).ravel()
    return lambda: [scores]


def _exact(target: float) -> Fraction:
    """The decimal that was typed: in binary, 0.29 × 100 is under 29."""
    return Fraction(repr(float(target)))


@dataclass(frozen=True)
class _Counts:
    """Both kinds of error on the rungs of a ladder. Rung −1 stands for matching nothing."""

    genuine: Scores
    genuine_total: int
    ladder: Ladder

    def threshold(self, rung: int) -> float:
        return float(self.ladder.rungs[rung]) if rung >= 0 else -math.inf

    def rates(self, rung: int) -> tuple[Rate, Rate]:
        matched = np.searchsorted(self.genuine, self.threshold(rung), "right") if rung >= 0 else 0
        return (
            Rate(self.ladder.passed(rung + 1), self.ladder.total),
            Rate(self.genuine_total - int(matched), self.genuine_total),
        )

    def imbalance(self, rung: int) -> int:
        """FMR − FNMR over their common denominator. It rises at every observed score."""
        fmr, fnmr = self.rates(rung)
        return fmr.errors * fnmr.trials - fnmr.errors * fmr.trials

    def crossing(self) -> int:
        return bisect.bisect_left(range(self.ladder.rungs.size), 0, key=self.imbalance)

    def first_beyond(self, target: float) -> int:
        allowed = int(_exact(target) * self.ladder.total)
        return int(np.searchsorted(self.ladder.upto, allowed, "right"))

    def gaps_in_doubt(self, targets: Sequence[float]) -> list[int]:
        gaps = {self.crossing(), *map(self.first_beyond, targets)}
        return sorted(gap for gap in gaps if self.ladder.hidden(gap))

    def equal_error(self) -> tuple[float, float]:
        crossing = self.crossing()
        near = [rung for rung in (crossing - 1, crossing) if 0 <= rung < self.ladder.rungs.size]
        if not near:
            return math.nan, math.nan
        rung = min(near, key=lambda rung: abs(self.imbalance(rung)))
        fmr, fnmr = self.rates(rung)
        return (fmr.value + fnmr.value) / 2, self.threshold(rung)

    def operating_point(self, target: float) -> OperatingPoint:
        rung = self.first_beyond(target) - 1
        fmr, fnmr = self.rates(rung)
        failed = self.genuine_total - self.genuine.size
        return OperatingPoint(
            target_fmr=float(target),
            threshold=self.threshold(rung),
            fmr=fmr,
            fnmr=fnmr,
            fmr_without_failures=Rate(fmr.errors, self.ladder.scored),
            fnmr_without_failures=Rate(fnmr.errors - failed, self.genuine.size),
        )

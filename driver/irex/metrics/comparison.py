"""Two systems on the same comparisons: is one better, and by how much?"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irex.errors import InputError
from irex.metrics.at_target import (
    BySubject,
    Counts,
    MeasuredFnmr,
    change_of,
    crowding_of,
    measure_fnmr,
)
from irex.metrics.curves import DetPoint, banded_points
from irex.metrics.evaluation import Evaluation, OperatingPoint, evaluate
from irex.metrics.intervals import Interval, binomial_interval, subject_interval
from irex.metrics.ladder import Scores


class Trials(NamedTuple):
    """Comparisons of one class. `scores` has a row for each system. `subjects` has two rows of
    numbers, enrollment and verification, or is None if the subjects are not known.
    """

    scores: Sequence[Scores] | Scores
    subjects: NDArray[Any] | None


@dataclass(frozen=True, slots=True)
class Difference:
    """The other system's FNMR minus the reference's at one target FMR, each at its own threshold.

    The three intervals are at 95%, and allow for the subjects and for the thresholds.
    """

    target_fmr: float
    difference: float
    interval: Interval
    reference_interval: Interval
    other_interval: Interval
    reference: OperatingPoint
    other: OperatingPoint


def compare(
    reference: ArrayLike,
    other: ArrayLike,
    genuine: ArrayLike,
    subjects: ArrayLike,
    *,
    fmr: Sequence[float] = (1e-3, 1e-4),
    seed: int = 0,
) -> list[Difference]:
    """Compare two systems' dissimilarities on the same N comparisons, at each target FMR.

    `genuine` is N booleans. `subjects` is N × 2: the enrollment and the verification subject, as
    numbers or names. NaN is a failed comparison. The other system is shown to be better if
    `interval.high` is below 0, and within a margin if it is at most that margin. The intervals are
    worked out and not drawn, so every `seed` gives the same.

    Examples:
        >>> import numpy as np
        >>> subjects = np.array([(a, b) for a in range(100) for b in range(100)])
        >>> genuine = subjects[:, 0] == subjects[:, 1]
        >>> noise = np.random.default_rng(0).normal(size=len(subjects))
        >>> old, new = noise - 2 * genuine, noise - 5 * genuine
        >>> [found] = compare(old, new, genuine, subjects, fmr=[0.01])
        >>> found.interval.high < 0  # The new system is shown to be better.
        True
    """
    scores = [np.asarray(each, np.float64) for each in (reference, other)]
    same, names, size = np.asarray(genuine), np.asarray(subjects), scores[0].size
    shapes = [each.shape for each in (*scores, same, names)]
    if shapes != [(size,), (size,), (size,), (size, 2)]:
        raise InputError(
            "reference, other, genuine and subjects have the shapes {}, {}, {} and {}; "
            "expected N, N, N and N × 2".format(*shapes)
        )
    if same.dtype != bool and not np.isin(same, (0, 1)).all():
        raise InputError("genuine holds values other than true and false, or 1 and 0")
    same, numbers = same.astype(bool), numbered(names).T
    if (mixed := np.flatnonzero(same & (numbers[0] != numbers[1]))).size:
        raise InputError(f"comparison {mixed[0]} is genuine, but is of two subjects")
    classes = [Trials([each[at] for each in scores], numbers[:, at]) for at in (same, ~same)]
    systems = Systems(classes[0], lambda: classes[1:], fmr)
    return [systems.difference(0, 1, place) for place in range(len(fmr))]


def numbered(names: NDArray[Any]) -> NDArray[np.intp]:
    """Equal names get equal numbers, from 0."""
    if names.dtype.kind in "iub":
        return np.unique(names, return_inverse=True)[1].reshape(names.shape)
    if names.dtype.kind == "f" and np.isnan(names).any():
        raise InputError("a subject or a search is NaN; each needs a name or a number")
    numbers: dict[Any, int] = {}  # Sorting text would take several times as long.
    found = [numbers.setdefault(name, len(numbers)) for name in names.ravel().tolist()]
    return np.array(found, np.intp).reshape(names.shape)


class Systems:
    """Error rates and intervals of systems that were scored on the same comparisons.

    `impostor` yields the same blocks at every call, and they are never all in memory.
    `scores_alone` may give one system's impostor scores more quickly.
    """

    def __init__(
        self,
        genuine: Trials,
        impostor: Callable[[], Iterable[Trials]],
        targets: Sequence[float],
        scores_alone: Callable[[int], Iterable[Scores]] | None = None,
    ) -> None:
        blocks = scores_alone or (lambda system: (each.scores[system] for each in impostor()))
        self._genuine = genuine
        self.evaluations: list[Evaluation] = [
            evaluate(scores, partial(blocks, system), targets)
            for system, scores in enumerate(genuine.scores)
        ]
        # Where nothing matches the threshold is −inf, which must not let in a score of −inf.
        thresholds = np.array(
            [
                [p.threshold if p.fmr.errors or p.fnmr.value < 1 else np.nan for p in each.points]
                for each in self.evaluations
            ]
        )
        owners = (
            np.arange(len(genuine.scores[0])) if genuine.subjects is None else genuine.subjects[0]
        )
        is_needed = genuine.subjects is not None or len(thresholds) > 1
        counted = _count_matches(impostor() if is_needed else (), thresholds)
        impostors, false_matches, self._shared = counted
        self.trials = BySubject(np.bincount(owners), impostors)
        size = self.trials.genuine.size
        self.errors = [
            [
                BySubject(
                    np.bincount(owners[~(scores <= threshold)], minlength=size),
                    None if impostors is None else false_matches[system, place],
                )
                for place, threshold in enumerate(thresholds[system])
            ]
            for system, scores in enumerate(genuine.scores)
        ]

    def fnmr(self, system: int, place: int) -> MeasuredFnmr:
        """`place` counts the targets."""
        evaluation = self.evaluations[system]
        errors = self.errors[system][place]
        counts, crowded = (errors.genuine, self.trials.genuine), crowding_of(errors, self.trials)
        return measure_fnmr(evaluation, evaluation.points[place], *counts, crowded)

    def fmr_interval(self, system: int, place: int) -> Interval:
        errors = self.errors[system][place].impostor
        if errors is None or self.trials.impostor is None:
            rate = self.evaluations[system].points[place].fmr
            return binomial_interval(rate.errors, rate.trials)
        return subject_interval(errors, self.trials.impostor, impostor=True)

    def rows(self, system: int) -> list[dict[str, Any]]:
        """One for each target, under the column names of accuracy.csv."""
        rows = self.evaluations[system].rows()
        for place, row in enumerate(rows):
            row["fnmr_low"], row["fnmr_high"] = self.fnmr(system, place).interval
            row["fmr_low"], row["fmr_high"] = self.fmr_interval(system, place)
        return rows

    def det(self, system: int) -> list[DetPoint]:
        crowded = max((crowding_of(each, self.trials) for each in self.errors[system]), default=0)
        scores, subjects = self._genuine.scores[system], self._genuine.subjects
        by_subject = None if subjects is None else (scores, subjects[0])
        return banded_points(self.evaluations[system], by_subject, crowded)

    def difference(self, reference: int, other: int, place: int) -> Difference:
        first, second = (self.evaluations[system].points[place] for system in (reference, other))
        before, after = self.fnmr(reference, place), self.fnmr(other, place)
        shared = int(self._shared[place, reference, other])
        return Difference(
            first.target_fmr,
            (second.fnmr.errors - first.fnmr.errors) / first.fnmr.trials,
            change_of(after, before, self.trials.genuine, shared).interval,
            before.interval,
            after.interval,
            first,
            second,
        )


def _count_matches(
    blocks: Iterable[Trials], thresholds: Scores
) -> tuple[Counts | None, Counts, Counts]:
    """Each subject's impostor comparisons; its false matches by system and target; and at each
    target, the false matches that each two systems share.
    """
    systems, targets = thresholds.shape
    trials, errors = np.zeros(0, np.int64), np.zeros((systems, targets, 0), np.int64)
    shared = np.zeros((targets, systems, systems), np.int64)
    for scores, subjects in blocks:
        if subjects is not None:
            more = np.bincount(subjects.ravel(), minlength=trials.size)
            errors = np.pad(errors, ((0, 0), (0, 0), (0, more.size - trials.size)))
            trials = more + np.pad(trials, (0, more.size - trials.size))
        for place in range(targets):
            matched = np.array([s <= t for s, t in zip(scores, thresholds[:, place], strict=True)])
            for system, cells in enumerate(map(np.flatnonzero, matched)):
                shared[place, system] += matched[:, cells].sum(axis=1)
                if subjects is not None:
                    np.add.at(errors[system, place], subjects[:, cells].ravel(), 1)
    return (trials if trials.size else None), errors, shared

"""Error rates of searches, one to many. docs/identification.md has the definitions."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irex.errors import InputError
from irex.metrics.at_target import measure_fnmr
from irex.metrics.comparison import numbered
from irex.metrics.curves import DetPoint, banded_points
from irex.metrics.evaluation import Evaluation, Rate, evaluate, is_supported, trials_needed
from irex.metrics.intervals import Interval, Sums, crowding, subject_interval
from irex.metrics.ladder import Scores

Mask = NDArray[np.bool_]
Numbers = NDArray[np.intp]

_MOST_RANKS = 60
_CLOSED = "Every search has a mate, so there is no FPIR. The miss rate at each rank is given."


@dataclass(frozen=True, slots=True)
class SearchPoint:
    """The share of searches that miss their mate (FNIR), at one target FPIR and rank.

    FPIR is the share of searches without a mate that return a candidate. `interval` is FNIR's, at
    95%.

    Where the data cannot give it, the rates are None and `note` says why. With a target of 1 there
    is in effect no threshold, and `fnir` is the miss rate at that rank.
    """

    target_fpir: float
    rank: int
    threshold: float = math.nan
    fpir: Rate | None = None
    fnir: Rate | None = None
    interval: Interval = Interval(math.nan, math.nan)  # noqa: RUF009
    supported: bool = False
    note: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Searches:
    """What counts of each search: its best mate's rank and score, or else its best score.

    A rank of infinity and a score of NaN stand for none. `observed` has every distinct score.
    """

    mated: Mask
    ranks: Scores
    scores: Scores
    subjects: Numbers
    observed: Scores
    list_length: int

    @classmethod
    def of(
        cls,
        scores: Scores,
        searches: Numbers,
        mates: Mask,
        mated: Mask,
        subjects: Numbers,
        list_length: int,
    ) -> Self:
        """The first three have a place for each candidate, and the next two for each search."""
        counts = mates | ~mated[searches]
        best = np.full(mated.size, np.nan)
        np.fmin.at(best, searches[counts], scores[counts])
        # A mate ranks behind every other entry that ties with it.
        ahead = np.bincount(searches[~mates & (scores <= best[searches])], minlength=mated.size)
        ranks = np.where(mated & ~np.isnan(best), ahead + 1, np.inf)
        return cls(mated, ranks, best, subjects, np.unique(scores[~np.isnan(scores)]), list_length)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Searches of several galleries as one set. Their subjects are numbered alike."""
        names = "mated", "ranks", "scores", "subjects", "observed"
        *each, observed = (np.concatenate([getattr(part, n) for part in parts]) for n in names)
        return cls(
            each[0],
            each[1],
            each[2],
            each[3],
            np.unique(observed),
            min(p.list_length for p in parts),
        )

    def points(self, fpir: Sequence[float], ranks: Sequence[int]) -> list[SearchPoint]:
        """For each target, and then for a target of 1, a point at each rank."""
        targets = list(dict.fromkeys([*(float(each) for each in fpir if each != 1), 1.0]))
        by_rank = [self._at_rank(targets, rank) for rank in dict.fromkeys(ranks)]
        return [each[place] for place in range(len(targets)) for each in by_rank]

    def _at_rank(self, targets: Sequence[float], rank: int) -> list[SearchPoint]:
        note = (
            "" if self.mated.any() else "No search has a mate in the gallery, so there is no FNIR."
        )
        if rank > self.list_length:
            note = f"Rank {rank:,} is beyond the lists, which hold {self.list_length:,} candidates."
        if note:
            return [SearchPoint(target, rank, note=note) for target in targets]
        *strict, _ = targets
        if self.mated.all():
            points = [SearchPoint(target, rank, note=_CLOSED) for target in strict]
        else:
            evaluation = self._evaluation(rank, strict)
            points = [self._at_target(evaluation, place, rank) for place in range(len(strict))]
        return [*points, self.miss_rate(rank)]

    def miss_rate(self, rank: int) -> SearchPoint:
        errors, trials = self._by_subject(self.ranks > rank, self.mated)
        others = self.scores[~self.mated]
        return SearchPoint(
            1.0,
            rank,
            float(self.observed.max(initial=-np.inf)),
            Rate(int(np.count_nonzero(~np.isnan(others))), others.size),
            Rate(int(errors.sum()), int(trials.sum())),
            subject_interval(errors, trials),
            supported=True,
        )

    def along_the_list(self) -> list[SearchPoint]:
        """The miss rates at ranks enough for a plot."""
        ranks = np.unique(np.geomspace(1, self.list_length, _MOST_RANKS).round().astype(int))
        return [self.miss_rate(rank) for rank in ranks.tolist() if self.mated.any()]

    def _mate_scores(self, rank: int) -> Scores:
        return np.where(self.ranks <= rank, self.scores, np.nan)

    def _evaluation(self, rank: int, targets: Sequence[float]) -> Evaluation:
        """A search counts as one comparison would: a mated one as genuine, another as impostor."""
        return evaluate(self._mate_scores(rank)[self.mated], self.scores[~self.mated], targets)

    def _by_subject(self, wrong: Mask, among: Mask) -> tuple[Any, Any]:
        size = self.subjects.max() + 1
        errors, trials = (
            np.bincount(self.subjects[at], minlength=size) for at in (wrong & among, among)
        )
        return errors, trials

    def _crowding(self, threshold: float) -> float:
        counts = self._by_subject(self.scores <= threshold, ~self.mated)
        return crowding(Sums.of(*counts), impostor=False)

    def _at_target(self, evaluation: Evaluation, place: int, rank: int) -> SearchPoint:
        point = evaluation.points[place]
        # Other candidates' scores may lie between that threshold and the next false positive.
        refused = np.sort(self.scores[~self.mated])[point.fmr.errors :]
        stop = np.searchsorted(self.observed, refused[0]) if refused.size else self.observed.size
        threshold = float(self.observed[stop - 1]) if stop else -math.inf
        missed = ~(self._mate_scores(rank) <= threshold) | (not stop)
        errors, trials = self._by_subject(missed, self.mated)
        measured = measure_fnmr(evaluation, point, errors, trials, self._crowding(threshold))
        target, note = point.target_fmr, ""
        if not is_supported(target, point.fmr.trials):
            needed = f"{trials_needed(target):,}" if target else "ever more"
            note = (
                f"{point.fmr.trials:,} non-mated searches are too few for an FPIR of {target:g}, "
                f"which takes {needed}. The counts are exact, but show nothing of that target."
            )
        return SearchPoint(
            target, rank, threshold, point.fmr, point.fnmr, measured.interval, not note, note
        )

    def det(self, rank: int) -> list[DetPoint]:
        """FNIR at a rank against FPIR. It is empty without both kinds of search."""
        if self.mated.all() or not self.mated.any():
            return []
        evaluation = self._evaluation(rank, [0.1])
        mates = self._mate_scores(rank)[self.mated], self.subjects[self.mated]
        return banded_points(evaluation, mates, self._crowding(evaluation.points[0].threshold))

    def rows(self, points: Iterable[SearchPoint]) -> list[dict[str, Any]]:
        """Under the column names of identification.csv."""
        mated = int(np.count_nonzero(self.mated))
        return [
            {
                "target_fpir": point.target_fpir,
                "rank": point.rank,
                "threshold": point.threshold,
                "fpir": point.fpir.value if point.fpir else math.nan,
                "fnir": point.fnir.value if point.fnir else math.nan,
                "false_positives": point.fpir.errors if point.fpir else None,
                "non_mated_searches": self.mated.size - mated,
                "misses": point.fnir.errors if point.fnir else None,
                "mated_searches": mated,
                "fnir_low": point.interval.low,
                "fnir_high": point.interval.high,
                "target_supported": point.supported,
                "note": point.note,
            }
            for point in points
        ]


def evaluate_searches(
    scores: ArrayLike,
    searches: ArrayLike,
    mates: ArrayLike,
    *,
    fpir: Sequence[float] = (0.01, 0.001),
    ranks: Sequence[int] = (1, 10),
    mated: Iterable[Any] = (),
    subjects: ArrayLike | None = None,
) -> list[SearchPoint]:
    """Count the errors of one-to-many searches, from their lists of candidates.

    FNIR is the share of searches with a mate in the gallery that miss it. FPIR is the share of the
    others that return a candidate. Returns FNIR at each target FPIR and rank, and last the miss
    rate at each rank.

    Give a row for each candidate: its dissimilarity, the name or number of its search, and whether
    it is a mate. NaN is a failure, so a failed search is a row of NaN. `mated` names any further
    searches that have a mate in the gallery, though not in their lists. `subjects` has the subject
    who searched in each row; without it, the intervals take searches to be independent.

    A mate ranks behind every other entry that ties with it. A failure is a miss, and never a false
    positive. The threshold is the loosest observed score at which FPIR ≤ target.

    Examples:
        >>> searches = ["ann", "ann", "bob", "bob", "stranger", "stranger"]
        >>> scores = [0.10, 0.45, 0.30, 0.35, 0.40, 0.48]
        >>> mates = [True, False, False, True, False, False]
        >>> for point in evaluate_searches(scores, searches, mates, fpir=[], ranks=[1, 2]):
        ...     print(point.rank, point.fnir)
        1 50.000% (1/2)
        2 0.000% (0/2)
    """
    check_targets(fpir, ranks)
    values, names, is_mate = np.asarray(scores, np.float64), np.asarray(searches), np.asarray(mates)
    owners = names if subjects is None else np.asarray(subjects)
    if {each.shape for each in (values, names, is_mate, owners)} != {
        (values.size,)
    } or not values.size:
        raise InputError("scores, searches, mates and subjects need one value for each candidate")
    if not np.isin(is_mate, (0, 1)).all():
        raise InputError("mates holds values other than true and false, or 1 and 0")
    numbers, named = numbered(names), set(mated)
    if unknown := named.difference(names.tolist() if named else ()):
        raise InputError(f"the mated search {unknown.pop()!r} has no row; give it one, with NaN")
    has_mate, by_search = np.zeros(numbers.max() + 1, bool), np.zeros(numbers.max() + 1, np.intp)
    has_mate[numbers[is_mate.astype(bool) | np.isin(names, list(named))]] = True
    by_search[numbers] = numbered(owners)
    longest = int(np.bincount(numbers).max())
    found = Searches.of(values, numbers, is_mate.astype(bool), has_mate, by_search, longest)
    return found.points(fpir, ranks)


def check_targets(fpir: Sequence[float], ranks: Sequence[int]) -> None:
    for target in fpir:
        if not 0 <= target <= 1:
            raise InputError(f"target FPIR is {target:g}; expected a fraction, such as 0.01 for 1%")
    for rank in ranks:
        if rank < 1 or rank != int(rank):
            raise InputError(f"rank is {rank}; expected a whole number from 1")

"""From the stored blocks of one condition to its error rates, and where the errors lie."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from irex.campaign.analysis.blocks_log import BlocksLog, BlocksLogger
from irex.campaign.analysis.tallies import ChangeTally, ErrorTally, Sample, WorstPair
from irex.campaign.design.pair_counts import PairCounts
from irex.campaign.stages.worker import Worker
from irex.metrics import Rate, evaluate
from irex.metrics.at_target import (
    BySubject,
    Change,
    MeasuredFnmr,
    change_of,
    crowding_of,
    measure_fnmr,
)
from irex.metrics.curves import DetPoint, banded_points
from irex.metrics.histograms import Histogram, histogram_of
from irex.metrics.intervals import Interval, Sums, fmr_bounds, fnmr_bounds, subject_interval
from irex.metrics.ladder import Scores
from irex.metrics.shift import Shift
from irex.results.pairs import Pairs
from irex.results.store import Store
from irex.results.tables import Row
from irex.results.units import GENUINE, IMPOSTOR, Compared

WORST_IMAGES = 10
_CLASSES = (GENUINE, IMPOSTOR)


class GroupRates(NamedTuple):
    """Of one target, one split, and one pair of its groups. All four are places in their lists."""

    target: int
    split: int
    enrollment: int
    verification: int
    fnmr: Rate
    fmr: Rate
    fnmr_interval: Interval
    fmr_interval: Interval


class WorstImage(NamedTuple):
    image: int
    errors: int


@dataclass(frozen=True)
class Analysis:
    """`rows` are those of accuracy.csv. Worst pairs, worst images and shifts go by class.

    A baseline has no `shifts`, and no `changes` of FNMR at each target. It has a `histogram`, and
    what its conditions are set against: the spread of its impostor scores and, in the unit's
    parts, each subject's false non-matches at each target.
    """

    rows: list[Row]
    det: list[DetPoint]
    groups: list[GroupRates]
    worst_pairs: list[list[WorstPair]]
    worst_images: list[list[list[WorstImage]]]
    shifts: list[Shift]
    log: BlocksLog
    impostor_spread: float
    threshold_reach: list[tuple[float, float]]
    changes: list[Change]
    histogram: Histogram | None


class Baseline(NamedTuple):
    """The keys of the same matcher's baseline: its analysis, and each of its blocks."""

    key: str
    blocks: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class AnalysisTask:
    key: str
    blocks: tuple[tuple[str, Pairs], ...]
    counts: PairCounts
    targets: tuple[float, ...]
    seed: int
    baseline: Baseline | None  # None in the baseline itself.
    weight: int = 1

    def run(self, worker: Worker) -> None:
        store, counts, size = worker.store, self.counts, len(self.targets)
        genuine, owners = self._genuine(store)
        impostors = lambda: (store.load(key).array(IMPOSTOR) for key, _ in self.blocks)  # noqa: E731
        evaluation = evaluate(genuine, impostors, self.targets)
        rows = evaluation.rows()
        baseline = store.read(self.baseline.key, Analysis) if self.baseline else None
        baseline_rows = baseline.rows if baseline else rows

        # The condition's own threshold for each target, and then the baseline's.
        thresholds = [row["threshold"] for row in (*rows, *baseline_rows)]
        tallies = [ErrorTally(counts, which, thresholds, size) for which in _CLASSES]
        changes = [ChangeTally(counts, which, self.seed) for which in _CLASSES if baseline]
        sample = None if baseline else Sample(counts.totals[IMPOSTOR], self.seed)
        log, shared = self._tally(store, tallies, changes, sample, thresholds)
        trials = counts.by_subject(counts.by_image)
        errors = [counts.by_subject([t.by_image[at] for t in tallies]) for at in range(2 * size)]
        crowded = [crowding_of(each, trials) for each in errors[:size]]
        measured = [
            measure_fnmr(evaluation, point, errors[at].genuine, trials.genuine, crowded[at])
            for at, point in enumerate(evaluation.points)
        ]
        differences = [
            change_of(each, self._reference(store, baseline, at), trials.genuine, shared[at])
            for at, each in enumerate(measured)
            if baseline
        ]
        for at, row in enumerate(rows):
            row["fnmr_low"], row["fnmr_high"] = measured[at].interval
            row["fmr_low"], row["fmr_high"] = _fmr_interval(errors[at], trials)
            row |= self._at_baseline(baseline_rows[at], errors[size + at], trials)
            if baseline:
                row["difference"] = row["fnmr"] - row["baseline_fnmr"]
                row["difference_low"], row["difference_high"] = differences[at].interval
        analysis = Analysis(
            rows,
            banded_points(evaluation, (genuine, owners), max(crowded)),
            list(self._groups(tallies)),
            [tally.worst for tally in tallies],
            [[_worst_images(each) for each in tally.by_image[:size]] for tally in tallies],
            [each.shift(baseline.impostor_spread) for each in changes if baseline],
            log,
            evaluation.impostor_spread,
            [(each.down, each.up) for each in measured],
            differences,
            histogram_of([genuine, sample.values()]) if sample else None,
        )
        store.save(self.key, analysis, [] if baseline else [each.errors for each in measured])

    def _genuine(self, store: Store) -> tuple[Scores, np.ndarray]:
        """The scores, and the subject of each."""
        scores, owners = [], []
        for key, pairs in self.blocks:
            if pairs.has_genuine():
                scores.append(store.load(key).array(GENUINE).copy())
                owners.append(pairs.genuine_subjects())
        return np.concatenate(scores), np.concatenate(owners)

    def _tally(
        self,
        store: Store,
        tallies: Sequence[ErrorTally],
        changes: Sequence[ChangeTally],
        impostors: Sample | None,
        thresholds: Sequence[float],
    ) -> tuple[BlocksLog, list[int]]:
        """The last pass. Also counts, at each target, the false matches of the baseline as well."""
        logger, size = BlocksLogger(), len(self.targets)
        shared = [0] * size
        for number, (key, pairs) in enumerate(self.blocks):
            unit = store.load(key)
            logger.add(unit.content(Compared), sum(unit.array(which).size for which in _CLASSES))
            before = store.load(self.baseline.blocks[number]) if self.baseline else None
            for which, mask in zip(_CLASSES, pairs.masks(), strict=True):
                if (scores := unit.array(which)).size:
                    tallies[which].add(pairs, mask, scores)
                    if before:
                        changes[which].add(pairs, mask, scores, before.array(which))
            if impostors:
                impostors.add(unit.array(IMPOSTOR))
            if before:
                low = np.flatnonzero(unit.array(IMPOSTOR) <= max(thresholds[:size]))
                now, then = unit.array(IMPOSTOR)[low], before.array(IMPOSTOR)[low]
                for at in range(size):
                    shared[at] += int(
                        np.sum((now <= thresholds[at]) & (then <= thresholds[size + at]))
                    )
        return logger.log(), shared

    def _reference(self, store: Store, baseline: Analysis, at: int) -> MeasuredFnmr:
        assert self.baseline
        row, errors = baseline.rows[at], store.load(self.baseline.key).array(at, np.int64)
        interval = Interval(row["fnmr_low"], row["fnmr_high"])
        return MeasuredFnmr(interval, errors, row["false_matches"], *baseline.threshold_reach[at])

    def _at_baseline(self, baseline: Row, errors: BySubject, trials: BySubject) -> Row:
        """That threshold is given, so these intervals allow for the subjects alone."""
        assert errors.impostor is not None
        genuine, impostor = self.counts.totals
        row = {"baseline_threshold": baseline["threshold"], "baseline_fnmr": baseline["fnmr"]}
        for name, rate, (low, high) in (
            (
                "fnmr",
                int(errors.genuine.sum()) / genuine,
                subject_interval(errors.genuine, trials.genuine),
            ),
            ("fmr", int(errors.impostor.sum()) // 2 / impostor, _fmr_interval(errors, trials)),
        ):
            name += "_at_baseline"
            row |= {name: rate, f"{name}_low": low, f"{name}_high": high}
        return row

    def _groups(self, tallies: Sequence[ErrorTally]) -> Iterator[GroupRates]:
        """Each group is counted at the threshold of the whole condition."""
        counts = self.counts
        for (number, split), target in product(enumerate(counts.splits), range(len(self.targets))):
            for enrolled in range(len(split.values)):
                misses, matches = (
                    Sums.of(
                        *(
                            split.by_subject(each, counts.subjects, enrolled, impostor=bool(which))
                            for each in (
                                tallies[which].by_split[target][number],
                                counts.by_split[which][number],
                            )
                        )
                    )
                    for which in _CLASSES
                )
                bounds = np.transpose(fnmr_bounds(misses)), np.transpose(fmr_bounds(matches))
                for at in np.flatnonzero(misses.trials + matches.trials).tolist():
                    fnmr = Rate(int(misses.errors[at]), int(misses.trials[at]))
                    fmr = Rate(int(matches.errors[at]) // 2, int(matches.trials[at]) // 2)
                    first, second = (Interval(*each[at].tolist()) for each in bounds)
                    yield GroupRates(target, number, enrolled, at, fnmr, fmr, first, second)


def _fmr_interval(errors: BySubject, trials: BySubject) -> Interval:
    assert errors.impostor is not None and trials.impostor is not None
    return subject_interval(errors.impostor, trials.impostor, impostor=True)


def _worst_images(errors: np.ndarray) -> list[WorstImage]:
    order = np.argsort(-errors, kind="stable")[:WORST_IMAGES]
    return [WorstImage(int(image), int(errors[image])) for image in order if errors[image]]

"""Error rates and intervals of scores that were read from a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irex.errors import warn
from irex.formats import ScoreSet
from irex.metrics.evaluation import Evaluation, OperatingPoint, evaluate

# A score file does not say these, but scripts that read accuracy.csv expect the names.
_UNKNOWN = ("enrollment_producer", "verification_producer", "kind", "codec", "setting", "scenario")
_Bounds = tuple[float, float]


@dataclass(frozen=True, slots=True, eq=False)
class ScoreSetEvaluation:
    """`evaluation` is on dissimilarities. There is a 95% interval for each of its points."""

    scores: ScoreSet
    evaluation: Evaluation
    fnmr_intervals: tuple[_Bounds, ...]
    fmr_intervals: tuple[_Bounds, ...]

    def rows(self) -> list[dict[str, Any]]:
        """One for each target FMR, named as in accuracy.csv; thresholds in the file's sense."""
        scores, rows = self.scores, self.evaluation.rows()
        for row, fnmr, fmr in zip(rows, self.fnmr_intervals, self.fmr_intervals, strict=True):
            for name in ("threshold", "eer_threshold"):
                row[name] = scores.mirrored(row[name])
            row["fnmr_low"], row["fnmr_high"] = fnmr
            row["fmr_low"], row["fmr_high"] = fmr
            row["intervals"] = "subjects" if scores.has_subjects else "independent"
            row["sense"], row["sense_source"] = scores.sense, scores.sense_source
        start = {"matcher": scores.name, "file": str(scores.files[0]), **dict.fromkeys(_UNKNOWN)}
        return [start | row for row in rows]


def evaluate_score_set(scores: ScoreSet, fmr: Sequence[float] = (1e-3, 1e-4)) -> ScoreSetEvaluation:
    """`evaluate`, for a set from `irex.formats.read_scores`, with an interval for each rate.

    The intervals resample subjects if the file names them. Otherwise they have to take every
    comparison to be independent, which is announced. Only the genuine scores are held in memory.
    """
    from irex.metrics.intervals import binomial_interval  # scipy is slow to import.

    genuine = np.concatenate(list(scores.distances(genuine=True)))
    evaluation = evaluate(genuine, lambda: scores.distances(genuine=False), fmr)
    points = evaluation.points
    if scores.has_subjects:
        fnmrs, fmrs = (_by_subject(scores, points, genuine) for genuine in (True, False))
    else:
        warn(
            f"{scores.name}: there are no subject ids, so the intervals assume that comparisons "
            "are independent; they are too narrow if comparisons share subjects"
        )
        fnmrs = tuple(binomial_interval(point.fnmr.errors, point.fnmr.trials) for point in points)
        fmrs = tuple(binomial_interval(point.fmr.errors, point.fmr.trials) for point in points)
    return ScoreSetEvaluation(scores, evaluation, fnmrs, fmrs)


def _by_subject(
    scores: ScoreSet, points: Sequence[OperatingPoint], genuine: bool
) -> tuple[_Bounds, ...]:
    from irex.metrics.intervals import subject_interval

    # Where nothing matches the threshold is −inf, which must not let in a score of −inf.
    thresholds = [
        point.threshold if point.fmr.errors or point.fnmr.value < 1 else np.nan for point in points
    ]
    count = len(scores.names)
    trials, errors = np.zeros(count, np.int64), np.zeros((len(points), count), np.int64)
    for block in scores.comparisons(genuine):
        assert block.subjects is not None
        distances = scores.mirrored(block.scores)
        subjects = block.subjects[:, :1] if genuine else block.subjects
        trials += np.bincount(subjects.ravel(), minlength=count)
        for wrong, threshold in zip(errors, thresholds, strict=True):
            erring = subjects[(distances <= threshold) != genuine]
            wrong += np.bincount(erring.ravel(), minlength=count)
    # In the order of their names, so that the seeded draws do not depend on the order of rows.
    order = sorted(np.flatnonzero(trials).tolist(), key=scores.names.__getitem__)
    return tuple(
        subject_interval(wrong[order], trials[order], impostor=not genuine) for wrong in errors
    )

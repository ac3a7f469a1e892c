"""Error rates and intervals of scores that were read from a file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irex.errors import InputError, warn
from irex.formats import ScoreSet
from irex.metrics.alignment import paired_classes
from irex.metrics.comparison import Difference, Systems, Trials
from irex.metrics.curves import DetPoint
from irex.metrics.evaluation import Evaluation

# A score file does not say these, but scripts that read accuracy.csv expect the names.
UNKNOWN_COLUMNS = dict.fromkeys(
    ("enrollment_producer", "verification_producer", "kind", "codec", "setting", "scenario")
)
_FEW_SUBJECTS = 10
_Bounds = tuple[float, float]


@dataclass(frozen=True, slots=True, eq=False)
class ScoreSetEvaluation:
    """The error rates of a score file with their intervals, from `evaluate_score_set`.

    `evaluation` is on dissimilarities, and there is a 95% interval for each of its points. `det`
    has the points of the curve to plot, each with its interval.
    """

    scores: ScoreSet
    evaluation: Evaluation
    fnmr_intervals: tuple[_Bounds, ...]
    fmr_intervals: tuple[_Bounds, ...]
    det: tuple[DetPoint, ...] = ()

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
        start = {"matcher": scores.name, "file": str(scores.files[0]), **UNKNOWN_COLUMNS}
        return [start | row for row in rows]


def evaluate_score_set(scores: ScoreSet, fmr: Sequence[float] = (1e-3, 1e-4)) -> ScoreSetEvaluation:
    """Count the errors in a set from `irex.formats.read_scores`, with an interval for each rate.

    The intervals allow for the threshold, and for the subjects if the file names them. Otherwise
    they have to take every comparison to be independent, which is announced. Only the genuine
    scores are held in memory.

    Examples:
        >>> import numpy as np
        >>> from irex.formats import read_scores
        >>> np.savetxt("same.txt", np.arange(90, 190))
        >>> np.savetxt("other.txt", np.arange(100))
        >>> [scores] = read_scores(genuine="same.txt", impostor="other.txt", sense="similarity")
        >>> [row] = evaluate_score_set(scores, fmr=[0.05]).rows()
        >>> row["threshold"], row["fnmr"]
        (95.0, 0.05)
    """

    def blocks(genuine: bool) -> Iterator[Trials]:
        for block in scores.comparisons(genuine):
            subjects = None if block.subjects is None else block.subjects.T
            yield Trials([scores.mirrored(block.scores)], subjects)

    parts = list(blocks(genuine=True))
    genuine = Trials(
        np.hstack([each.scores for each in parts]),
        np.hstack([each.subjects for each in parts]) if scores.has_subjects else None,  # type: ignore[misc]
    )
    systems = Systems(
        genuine, lambda: blocks(genuine=False), fmr, lambda _: scores.distances(False)
    )
    _announce_subjects(scores.name, genuine)
    places = range(len(fmr))
    return ScoreSetEvaluation(
        scores,
        systems.evaluations[0],
        tuple(systems.fnmr(0, place).interval for place in places),
        tuple(systems.fmr_interval(0, place) for place in places),
        tuple(systems.det(0)),
    )


def compare_score_sets(sets: Sequence[ScoreSet], fmr: Sequence[float]) -> list[list[Difference]]:
    """Each later set against the first, at each target. All are in memory."""
    if len(sets) < 2:
        raise InputError("--paired takes two inputs or more: the reference, and those to judge")
    genuine, impostor = paired_classes(sets)
    systems = Systems(genuine, lambda: [impostor], fmr)
    _announce_subjects(" and ".join(each.name for each in sets), genuine)
    others = range(1, len(sets))
    return [[systems.difference(0, other, place) for place in range(len(fmr))] for other in others]


def _announce_subjects(name: str, genuine: Trials) -> None:
    if genuine.subjects is None:
        warn(
            f"{name}: there are no subject ids, so the intervals assume that comparisons "
            "are independent; they are too narrow if comparisons share subjects"
        )
    elif (count := np.unique(genuine.subjects[0]).size) < _FEW_SUBJECTS:
        warn(
            f"{name}: too few subjects for narrow intervals; the genuine comparisons are of "
            f"only {count}"
        )

"""A DET curve cut down to the points that a plot needs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.metrics.at_target import det_band
from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS, Evaluation
from irex.metrics.ladder import Scores

MOST_POINTS = 200


class DetPoint(NamedTuple):
    threshold: float
    false_matches: int
    false_non_matches: int
    fnmr_low: float
    fnmr_high: float

    def row(self, genuine: int, impostor: int) -> dict[str, Any]:
        """Under the column names of det.csv, given the number of comparisons of each class."""
        rates = {"fmr": self.false_matches / impostor, "fnmr": self.false_non_matches / genuine}
        return self._asdict() | rates


def det_points(evaluation: Evaluation) -> list[tuple[float, int, int]]:
    """Threshold, false matches and false non-matches, from strict to loose. Every point is exact.

    Between two points the curve is a step: FNMR holds until the next point's FMR. Where there are
    more corners than a plot can show, they are picked evenly on both logarithmic axes.
    """
    det = evaluation.det
    # Of the points with equal false matches, the last has the fewest false non-matches.
    corners = np.flatnonzero(np.diff(det.false_matches, append=-1) != 0)
    if corners.size > MOST_POINTS:
        travelled = np.log1p(det.false_matches[corners]) - np.log1p(det.false_non_matches[corners])
        marks = np.linspace(travelled[0], travelled[-1], MOST_POINTS)
        corners = corners[np.unique(np.searchsorted(travelled, marks))]
    columns = (det.thresholds, det.false_matches, det.false_non_matches)
    points = set(zip(*(column[corners].tolist() for column in columns), strict=True))
    points.update((p.threshold, p.fmr.errors, p.fnmr.errors) for p in evaluation.points)
    return sorted(points)


def banded_points(
    evaluation: Evaluation, genuine: tuple[Scores, NDArray[Any]] | None = None, crowded: float = 0
) -> list[DetPoint]:
    """`det_points`, each with the interval of FNMR at its FMR. See `at_target.det_band`."""
    points = det_points(evaluation)
    matches = np.array([point[1] for point in points], np.int64)
    # A plot starts at the lowest FMR that is supported, and stricter points stand for that.
    matches = np.maximum(matches, FEWEST_EXPECTED_ERRORS)
    low, high = (end.tolist() for end in det_band(evaluation, matches, genuine, crowded))
    return [DetPoint(*point, *ends) for point, *ends in zip(points, low, high, strict=True)]

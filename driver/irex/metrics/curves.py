"""A DET curve cut down to the points that a plot needs."""

import numpy as np

from irex.metrics.evaluation import Evaluation

MOST_POINTS = 200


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

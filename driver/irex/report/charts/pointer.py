"""Where the corners of a figure's DET curves lie, for a web page to name the nearest."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from irex.report import wording as w
from irex.report.charts.det import DetLine
from irex.report.charts.rate_axis import Floats


def _digits(thresholds: Floats) -> int:
    """Five, and more where the thresholds lie close together and far from 0."""
    finite = thresholds[np.isfinite(thresholds)]
    if finite.size < 2 or not np.ptp(finite):
        return 5
    return int(np.clip(5 + np.log10(np.abs(finite).max() / np.ptp(finite)), 5, 16))


def readings(figure: Figure) -> list[dict[str, Any]]:
    """For each curve its name, its subplot's box, its comparisons, and the corners in view.

    A corner is its place, threshold, false matches and false non-matches. Places are shares of the
    figure's width and height, from the top left. The figure must have been laid out.
    """
    found = []
    for line in figure.findobj(DetLine):
        assert isinstance(line, DetLine) and line.axes
        curve, box = line.curve, line.axes.get_position()
        # The last corner under the floor is where the curve starts.
        start = max(int(np.searchsorted(curve.fmr, curve.floor, "right")) - 1, 0)
        rates = np.c_[np.maximum(curve.fmr, curve.floor), curve.fnmr]
        places = (line.axes.transData + figure.transFigure.inverted()).transform(rates)
        digits = _digits(curve.thresholds)
        corners = [
            [
                round(x, 4),
                round(1 - y, 4),
                w.number(curve.thresholds[at], digits),
                round(curve.fmr[at] * curve.impostor),
                round(curve.fnmr[at] * curve.genuine),
            ]
            for at, (x, y) in enumerate(places.tolist())
            if at >= start and box.contains(x, y)
        ]
        found.append(
            {
                "name": curve.name,
                "box": np.round([box.x0, 1 - box.y1, box.x1, 1 - box.y0], 4).tolist(),
                "genuine": int(curve.genuine),
                "impostor": int(curve.impostor),
                "corners": corners,
            }
        )
    return [each for each in found if each["corners"]]

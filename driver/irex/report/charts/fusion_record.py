"""What a fusion record holds: its CDFs, its densities, and its tails on a logarithmic axis."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from irex.formats.fusion import FusionRecord, LocationScale
from irex.formats.fusion.record import Distribution
from irex.metrics.fusion import cdf, density
from irex.metrics.fusion.distributions import score_range
from irex.report.charts.rate_axis import Floats
from irex.report.charts.scales import linear_scale, rate_scale
from irex.report.charts.sheet import Axis, grid, sheet
from irex.report.charts.style import Pen, nth_pen, save_plot

_PENS = {"genuine": nth_pen(0), "impostor": nth_pen(1)}
_DASHES = {1: (1, 1.5), 2: (), 3: (4, 1.5)}
_HEIGHT = 1.5
_NORMAL_SHOWN = 0.5  # Of a normal distribution's range: four standard deviations each way.

_Drawn = list[tuple[str, Distribution, Pen]]


def plot_fif(record: FusionRecord, path: Path | str) -> None:
    """Draw the score distributions of a fusion record to a .pdf, .svg or .png file.

    One that is given only by its location and scale (Type 1) is drawn as a normal distribution.
    """
    drawn = [
        (which, each, replace(_PENS[which], marker="", dashes=_DASHES[instance.type]))
        for instance in record.instances
        for which, each in instance.present.items()
    ]
    save_plot(lambda: _draw(record, drawn), Path(path))


def _scores(drawn: _Drawn) -> Floats:
    ranges = np.array([score_range(each) for _, each, _ in drawn])
    normal = np.array([isinstance(each, LocationScale) for _, each, _ in drawn])
    if normal.all():
        middles = ranges.mean(1, keepdims=True)
        ranges = middles + (ranges - middles) * _NORMAL_SHOWN
    else:
        ranges = ranges[~normal]
    spare = 0.02 * np.ptp(ranges) or 1
    # Each distribution has points of its own, as one may be far narrower than the other.
    spans = [(ranges.min() - spare, ranges.max() + spare), *ranges]
    return np.unique([np.linspace(low, high, 500) for low, high in spans])


def _draw(record: FusionRecord, drawn: _Drawn) -> Figure:
    x = _scores(drawn)
    shares = [cdf(each, x) for _, each, _ in drawn]
    heights = [density(each, x) for _, each, _ in drawn]
    errors = [
        share if (which == "impostor") == (record.sense == "distance") else 1 - share
        for (which, _, _), share in zip(drawn, shares, strict=True)
    ]
    floor = 1 / max(each.comparisons or 10**6 for _, each, _ in drawn)
    rows = [
        ("CDF", linear_scale([0, 1]), shares),
        ("Density", linear_scale([0, np.max(heights)]), heights),
        ("FMR, FNMR (%)", rate_scale(floor, 1), [np.where(e < floor, np.nan, e) for e in errors]),
    ]
    legend = [
        (f"{which}, Type {each.type}" + " (as normal)" * (each.type == 1), pen)
        for which, each, pen in drawn
    ]
    figure = sheet(len(rows) * _HEIGHT + 0.6, legend)
    across = Axis(linear_scale(x), f"Score ({record.sense})")
    subplots = grid(figure, [Axis(scale, label) for label, scale, _ in rows], [across])
    for (ax,), (_, _, curves) in zip(subplots, rows, strict=True):
        for (_, each, pen), values in zip(drawn, curves, strict=True):
            # A spline lies on its table, so the table is the paler and wider of the two.
            under = each.type == 2 and len(record.instances) > 1
            ax.plot(x, values, **pen.line(**({"alpha": 0.4, "linewidth": 2.2} if under else {})))
    return figure

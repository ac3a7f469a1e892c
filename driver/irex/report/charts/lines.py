"""Small multiples of one quantity against another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from irex.report.charts.rate_axis import Floats
from irex.report.charts.sheet import Axis, Legend, Paper, bars, grid, note, nudged, sheet
from irex.report.charts.style import Pen


class Series(NamedTuple):
    """`level` is a thin line across the subplot. `nudge` moves it sideways, in points."""

    row: int
    column: int
    pen: Pen
    x: Floats
    y: Floats
    interval: tuple[Floats, Floats] | None = None
    level: float | None = None
    nudge: float = 0


def draw_lines(
    rows: Sequence[Axis],
    columns: Sequence[Axis],
    series: Sequence[Series],
    legend: Legend,
    paper: Paper | None = None,
) -> Figure:
    """The figure's `axes` come row by row."""
    figure = sheet(0.6 + (2.2 if len(rows) == 1 else 1.4 * len(rows)), legend, paper)
    for row, subplots in enumerate(grid(figure, rows, columns)):
        for column, ax in enumerate(subplots):
            here = [each for each in series if (each.row, each.column) == (row, column)]
            if not sum(_draw(ax, each) for each in here):
                note(ax, "Not measured")
            elif rows[row].scale.zero and not any(each.y.any() for each in here):
                note(ax, "No errors")
    return figure


def _draw(ax: Axes, series: Series) -> int:
    """Returns the number of points."""
    order = np.argsort(series.x, kind="stable")
    order = order[np.isfinite(series.x[order]) & np.isfinite(series.y[order])]
    x, colour, place = series.x[order], series.pen.colour, nudged(ax, series.nudge)
    ax.plot(x, series.y[order], transform=place, **series.pen.line())
    if series.interval is not None:
        ends = zip(x, *(end[order] for end in series.interval), strict=True)
        segments = [[(at, low), (at, high)] for at, low, high in ends]
        bars(ax, segments, colour, alpha=0.75, transform=place)
    if series.level is not None and order.size:
        ax.axhline(series.level, color=colour, lw=0.5, zorder=1.8)
    return order.size

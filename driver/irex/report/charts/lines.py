"""Small multiples of one quantity against another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from irex.report.charts.scales import Floats, Scale
from irex.report.charts.sheet import LINE, Legend, Sheet, Subplot, columns_of, numbers_width
from irex.report.charts.style import Pen


class Axis(NamedTuple):
    scale: Scale
    label: str
    title: str = ""


class Series(NamedTuple):
    """`level` is a thin line across the subplot. `nudge` keeps intervals from hiding each other."""

    row: int
    column: int
    pen: Pen
    x: Floats
    y: Floats
    interval: tuple[Floats, Floats] | None = None
    level: float | None = None
    nudge: float = 0


def draw_lines(
    rows: Sequence[Axis], columns: Sequence[Axis], series: Sequence[Series], legend: Legend
) -> Figure:
    """Subplots of a row share their vertical axis, and those of a column their horizontal one."""
    margin = max(numbers_width(row.scale) + LINE * (row.label.count("\n") + 1) for row in rows)
    lefts, width = columns_of(margin + 0.1, len(columns))
    height = 1.9 if len(rows) == 1 else 1.15
    sheet = Sheet(0.22 + len(rows) * (height + 0.12) + 0.28, legend)
    for row, upward in enumerate(rows):
        last = row == len(rows) - 1
        for column, across in enumerate(columns):
            subplot = sheet.subplot(lefts[column], 0.22 + row * (height + 0.12), width, height)
            subplot.across(across.scale, across.label * last, numbered=last)
            subplot.upward(upward.scale, upward.label * (not column), numbered=not column)
            if across.title and not row:
                subplot.title(across.title)
            here = [each for each in series if (each.row, each.column) == (row, column)]
            if not sum(_draw(subplot, each, across.scale, upward.scale) for each in here):
                subplot.note("Not measured")
            elif upward.scale.zero and not any(each.y.any() for each in here):
                subplot.note("No errors")
    return sheet.figure


def _draw(subplot: Subplot, series: Series, across: Scale, upward: Scale) -> int:
    """Returns the number of points."""
    order = np.argsort(series.x, kind="stable")
    order = order[np.isfinite(series.x[order]) & np.isfinite(series.y[order])]
    x = across.place(series.x[order]) + series.nudge
    subplot.draw(x, upward.place(series.y[order]), series.pen)
    if series.interval is not None:
        ends = zip(x, *(upward.place(end[order]) for end in series.interval), strict=True)
        subplot.bars([[(at, low), (at, high)] for at, low, high in ends], series.pen, alpha=0.45)
    if series.level is not None and order.size:
        y = float(upward.place(series.level))
        subplot.bars([[(end, y) for end in across.limits]], series.pen, width=0.5)
    return order.size

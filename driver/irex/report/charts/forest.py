"""Named rows of values with their intervals."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from matplotlib.figure import Figure

from irex.report.charts.lines import Axis
from irex.report.charts.sheet import LINE, TALLEST_BODY, Legend, Sheet, columns_of
from irex.report.charts.style import INK, PALE, Pen, inches, shortened

GUIDE_PEN = Pen(INK, "", (3, 2), width=0.8)
ZERO_PEN = Pen("#909090", width=0.8)
_LANE = 0.085


class Dot(NamedTuple):
    """Dots of a row lie one under another if their `lane` differs. `core` is a thicker bar."""

    row: str
    column: int
    lane: str
    pen: Pen
    value: float
    interval: tuple[float, float] = (math.nan, math.nan)
    core: tuple[float, float] = (math.nan, math.nan)


class Guide(NamedTuple):
    column: int
    value: float
    pen: Pen = GUIDE_PEN


def forests(
    dots: Sequence[Dot], columns: Sequence[Axis], legend: Legend, guides: Sequence[Guide] = ()
) -> list[Callable[[], Figure]]:
    """As many figures as the rows need, none taller than a page."""
    rows: dict[str, list[Dot]] = defaultdict(list)
    for dot in dots:
        rows[dot.row].append(dot)
    total = sum(map(_height, rows.values()))
    pages: list[list[list[Dot]]] = []
    room = 0.0
    for row in rows.values():
        if _height(row) > room:
            pages.append([])
            room = min(total / math.ceil(total / (TALLEST_BODY - 1.2)) + 0.6, TALLEST_BODY - 0.6)
        pages[-1].append(row)
        room -= _height(row)
    return [functools.partial(_draw, page, columns, legend, guides) for page in pages]


def _lanes(row: Sequence[Dot]) -> list[str]:
    return list(dict.fromkeys(dot.lane for dot in row))


def _height(row: Sequence[Dot]) -> float:
    return max(LINE * (row[0].row.count("\n") + 1), _LANE * len(_lanes(row))) + 0.08


def _draw(
    rows: Sequence[Sequence[Dot]], columns: Sequence[Axis], legend: Legend, guides: Sequence[Guide]
) -> Figure:
    labels = ["\n".join(shortened(part, 2.2) for part in row[0].row.split("\n")) for row in rows]
    lefts, width = columns_of(max(map(inches, labels)) + 0.15, len(columns))
    height = sum(map(_height, rows))
    sheet = Sheet(0.22 + height + 0.4, legend)
    shared = len({axis.label for axis in columns}) == 1
    if shared:
        sheet.text((lefts[0] + lefts[-1] + width) / 2, 0.48 + height, columns[0].label)
    for column, axis in enumerate(columns):
        subplot = sheet.subplot(lefts[column], 0.22, width, height)
        subplot.across(axis.scale, "" if shared else axis.label)
        subplot.axes.set_ylim(height, 0)
        subplot.title(axis.title)
        place = axis.scale.place
        by_pen: dict[Pen, list[tuple[Dot, float]]] = defaultdict(list)
        tops = [0.0]
        for label, row in zip(labels, rows, strict=True):
            middle, lanes = tops[-1] + _height(row) / 2, _lanes(row)
            tops.append(tops[-1] + _height(row))
            if not column:
                sheet.text(lefts[0] - 0.07, 0.22 + middle, label, "right")
            for dot in row:
                if dot.column == column and math.isfinite(dot.value):
                    y = middle + _LANE * (lanes.index(dot.lane) - (len(lanes) - 1) / 2)
                    by_pen[dot.pen].append((dot, y))
        subplot.bars([[(x, y) for x in axis.scale.limits] for y in tops[1:-1]], Pen(PALE), 0.5)
        for guide in guides:
            if guide.column == column:
                subplot.draw(place([guide.value] * 2), [0, height], guide.pen, zorder=1.6)
        for pen, placed in by_pen.items():
            subplot.bars([[(x, y) for x in place(dot.interval)] for dot, y in placed], pen)
            subplot.bars([[(x, y) for x in place(dot.core)] for dot, y in placed], pen, 2.6)
            values, heights = zip(*((dot.value, y) for dot, y in placed), strict=True)
            subplot.draw(place(values), heights, replace(pen, dashes=None))
        if not by_pen:
            subplot.note("Not measured")
    return sheet.figure

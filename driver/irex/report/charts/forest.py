"""Named rows of values with their intervals."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from irex.report.charts.sheet import LINE, TALLEST_BODY, Axis, Legend, bars, note, sheet
from irex.report.charts.style import INK, PALE, POINTS, Pen, shortened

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
    # The vertical axis counts inches, from the top.
    edges = np.cumsum([0, *map(_height, rows)])
    middles = (edges[:-1] + edges[1:]) / 2
    figure = sheet(edges[-1] + 0.45 + 0.2 * any(axis.title for axis in columns), legend)
    subplots = figure.subplots(1, len(columns), squeeze=False)[0]
    if shared := len({axis.label for axis in columns}) == 1 < len(columns):
        figure.supxlabel(columns[0].label, size=POINTS)
    for column, (axis, ax) in enumerate(zip(columns, subplots, strict=True)):
        axis.scale.fit(ax, "x")
        ax.set(ylim=(edges[-1], 0), title=axis.title, xlabel="" if shared else axis.label)
        ax.set_yticks(*(([], []) if column else (middles, labels)))
        ax.grid(False, axis="y")
        rules = [[(0, y), (1, y)] for y in edges[1:-1]]
        bars(ax, rules, PALE, 0.5, transform=ax.get_yaxis_transform())
        for guide in guides:
            if guide.column == column:
                ax.axvline(guide.value, **guide.pen.line(zorder=1.6))
        by_pen: dict[Pen, list[tuple[Dot, float]]] = defaultdict(list)
        for middle, row in zip(middles, rows, strict=True):
            lanes = _lanes(row)
            for dot in row:
                if dot.column == column and math.isfinite(dot.value):
                    y = middle + _LANE * (lanes.index(dot.lane) - (len(lanes) - 1) / 2)
                    by_pen[dot.pen].append((dot, y))
        for pen, placed in by_pen.items():
            bars(ax, [[(x, y) for x in dot.interval] for dot, y in placed], pen.colour)
            bars(ax, [[(x, y) for x in dot.core] for dot, y in placed], pen.colour, 2.6)
            values, heights = zip(*((dot.value, y) for dot, y in placed), strict=True)
            ax.plot(values, heights, **replace(pen, dashes=None).line())
        if not by_pen:
            note(ax, "Not measured")
    return figure

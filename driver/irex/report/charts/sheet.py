"""A page-wide figure of small subplots. It is laid out by arithmetic, in inches, and only once."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from irex.report.charts.scales import Scale
from irex.report.charts.style import GREY, PALE, POINTS, Pen, inches

WIDTH = 7.0
TALLEST_BODY = 7.2  # With its legend and caption, a figure fits on a page.
LINE = 0.135
Legend = Sequence[tuple[str, Pen]]


class Sheet:
    """Places are in inches, from the left edge and from below the legend."""

    def __init__(self, height: float, legend: Legend = ()) -> None:
        widths = [inches(label) + 0.52 for label, _ in legend]
        widest, together = max(widths, default=1), sum(widths)
        columns = len(legend) if together < WIDTH else max(1, int(WIDTH / widest))
        self._top = 0.1 + 0.165 * math.ceil(len(legend) / columns) if legend else 0.03
        self._height = self._top + height
        self.figure = Figure((WIDTH, self._height))
        if legend:
            self.figure.legend(
                [Line2D([], [], **pen.line()) for _, pen in legend],
                [label for label, _ in legend],
                loc="upper center",
                ncols=columns,
                handlelength=3,
                handletextpad=0.5,
                columnspacing=1.2,
                borderaxespad=0.1,
            )

    def at(self, x: float, y: float) -> tuple[float, float]:
        return x / WIDTH, 1 - (self._top + y) / self._height

    def text(self, x: float, y: float, text: str, ha: str = "center", **style: Any) -> None:
        self.figure.text(*self.at(x, y), text, ha=ha, va="center", **style)

    def subplot(self, x: float, y: float, width: float, height: float) -> "Subplot":
        return Subplot(self, x, y, width, height)


class Subplot:
    """Grid and tick labels are drawn in bulk: matplotlib's own ticks take most of its time."""

    def __init__(self, sheet: Sheet, x: float, y: float, width: float, height: float) -> None:
        self._sheet, self._x, self._y, self._width, self._height = sheet, x, y, width, height
        size = width / WIDTH, height / sheet.figure.get_figheight()
        self.axes: Axes = sheet.figure.add_axes((*sheet.at(x, y + height), *size))
        self.axes.set_axis_off()
        self.axes.set_autoscale_on(False)
        frame = Rectangle((0, 0), 1, 1, fill=False, ec=GREY, lw=0.6, clip_on=False)
        frame.set_transform(self.axes.transAxes)
        self.axes.add_artist(frame)

    def title(self, text: str) -> None:
        self._sheet.text(self._x + self._width / 2, self._y - 0.1, text, size=POINTS + 0.5)

    def note(self, text: str) -> None:
        x, y = self._x + self._width / 2, self._y + self._height * 0.4
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        self._sheet.text(x, y, text, size=POINTS - 0.5, color="#444444", bbox=box)

    def across(self, scale: Scale, label: str = "", *, numbered: bool = True) -> None:
        start, end = scale.limits
        self.axes.set_xlim(start, end)
        ticks = scale.fitting_ticks(self._width, across=True)
        self._rule([[(at, 0), (at, 1)] for at, _ in ticks], self.axes.get_xaxis_transform())
        if scale.zero:
            self.axes.axvspan(*scale.strip, color="#f0f0f0", lw=0, zorder=0)
        bottom = self._y + self._height
        for at, text in ticks if numbered else ():
            x = (at - start) / (end - start) * self._width
            if inches(text) / 2 - 0.06 < x < self._width + 0.06 - inches(text) / 2:
                self._sheet.text(self._x + x, bottom + 0.1, text)
        if label:
            self._sheet.text(self._x + self._width / 2, bottom + 0.26, label)

    def upward(self, scale: Scale, label: str = "", *, numbered: bool = True) -> None:
        start, end = scale.limits
        self.axes.set_ylim(start, end)
        ticks = scale.fitting_ticks(self._height, across=False)
        self._rule([[(0, at), (1, at)] for at, _ in ticks], self.axes.get_yaxis_transform())
        if scale.zero:
            self.axes.axhspan(*scale.strip, color="#f0f0f0", lw=0, zorder=0)
        for at, text in ticks if numbered else ():
            y = self._y + (end - at) / (end - start) * self._height
            self._sheet.text(self._x - 0.05, y, text, "right")
        if label:
            x = self._x - numbers_width(scale) - 0.04 - LINE * (label.count("\n") + 1) / 2
            self._sheet.text(x, self._y + self._height / 2, label, rotation=90)

    def _rule(self, segments: list[list[tuple[float, float]]], transform: Any) -> None:
        lines = LineCollection(segments, colors=PALE, lw=0.5, zorder=0.5, transform=transform)
        self.axes.add_collection(lines, autolim=False)

    def draw(self, x: Any, y: Any, pen: Pen, **changes: Any) -> None:
        self.axes.add_artist(Line2D(x, y, **pen.line(**changes)))

    def bars(self, segments: Any, pen: Pen, width: float = 0.8, alpha: float = 1) -> None:
        lines = LineCollection(segments, colors=pen.colour, lw=width, alpha=alpha, zorder=1.5)
        self.axes.add_collection(lines, autolim=False)


def numbers_width(scale: Scale) -> float:
    return 0.06 + max((inches(label) for tier in scale.ticks for _, label in tier), default=0)


def columns_of(left: float, count: int, gap: float = 0.14) -> tuple[list[float], float]:
    """The left edges of `count` subplots side by side, and their width. They keep to the middle."""
    width = min((WIDTH - 0.1 - left - gap * (count - 1)) / count, 4.6)
    left += (WIDTH - 0.1 - left - count * width - gap * (count - 1)) / 2
    return [left + number * (width + gap) for number in range(count)], width

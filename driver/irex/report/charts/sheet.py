"""A page-wide figure with a legend and a grid of subplots, and the marks that all charts share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Transform, offset_copy

from irex.errors import InputError
from irex.report.charts.scales import Scale
from irex.report.charts.style import POINTS, Pen, inches, shortened

WIDTH = 7.0
TALLEST_BODY = 7.2  # With its legend and caption, a figure fits on a page.
LINE = 0.135
Legend = Sequence[tuple[str, Pen]]
_SMALLEST, _LARGEST = 2, 40


class Axis(NamedTuple):
    scale: Scale
    label: str
    title: str = ""


@dataclass(frozen=True, slots=True)
class Paper:
    """What a user may choose of a figure: its width and height in inches, and its title."""

    size: tuple[float, float] | None = None
    title: str = ""

    def __post_init__(self) -> None:
        if self.size is not None and not (
            len(self.size) == 2 and all(_SMALLEST <= each <= _LARGEST for each in self.size)
        ):
            raise InputError(
                f"the plot's size is {' by '.join(f'{each:g}' for each in self.size)}; expected a "
                f"width and a height of {_SMALLEST} to {_LARGEST} inches"
            )


def sheet(height: float, legend: Legend = (), paper: Paper | None = None) -> Figure:
    """`height` is in inches, without the legend."""
    paper = paper or Paper()
    width = paper.size[0] if paper.size else WIDTH
    labels = [shortened(label, width - 0.7) for label, _ in legend]
    widths = [inches(label) + 0.52 for label in labels]
    columns = max(1, len(legend) if sum(widths) < width else int(width / max(widths)))
    height += 0.165 * math.ceil(len(legend) / columns) + 0.1 * bool(legend)
    figure = Figure(paper.size or (width, height), layout="constrained")
    if paper.title:
        figure.suptitle(shortened(paper.title, 3 * width), size=POINTS + 1.5, wrap=True)
    if legend:
        figure.legend(
            [Line2D([], [], **pen.line()) for _, pen in legend],
            list(map(listable, labels)),
            loc="outside lower center" if paper.title else "outside upper center",
            ncols=columns,
            handlelength=3,
            handletextpad=0.5,
            columnspacing=1.2,
            borderaxespad=0.1,
        )
    return figure


def listable(label: str) -> str:
    """Matplotlib leaves a label out of a legend if it starts with an underscore."""
    return " " * label.startswith("_") + label


def grid(figure: Figure, rows: Sequence[Axis], columns: Sequence[Axis]) -> list[list[Axes]]:
    """Subplots of a row share their vertical axis, and those of a column their horizontal one."""
    subplots = figure.subplots(len(rows), len(columns), squeeze=False).tolist()
    for upward, line in zip(rows, subplots, strict=True):
        for across, ax in zip(columns, line, strict=True):
            across.scale.fit(ax, "x")
            upward.scale.fit(ax, "y")
            ax.set(xlabel=across.label, ylabel=upward.label)
            ax.label_outer()
    for across, ax in zip(columns, subplots[0], strict=True):
        ax.set_title(across.title)
    return list(subplots)


def note(ax: Axes, text: str) -> None:
    """Words in place of what would have been drawn."""
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    style: dict[str, Any] = {"ha": "center", "va": "center", "color": "#444444", "bbox": box}
    ax.text(0.5, 0.6, text, transform=ax.transAxes, size=POINTS - 0.5, in_layout=False, **style)


def nudged(ax: Axes, points: float) -> Transform:
    """A little to the right, so that intervals at one place do not hide each other."""
    return offset_copy(ax.transData, ax.get_figure(), points, units="points")  # type: ignore[arg-type]


def bars(ax: Axes, segments: Any, colour: Any, width: float = 0.8, **style: Any) -> None:
    lines = LineCollection(segments, colors=colour, lw=width, zorder=1.8, **style)
    lines.set_in_layout(False)
    ax.add_collection(lines, autolim=False)

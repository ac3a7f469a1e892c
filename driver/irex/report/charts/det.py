"""DET plots. No curve is drawn below the FMR that its impostor comparisons support."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS
from irex.report.charts.rate_axis import Floats, RateAxes
from irex.report.charts.scales import Scale, rate_scale
from irex.report.charts.sheet import WIDTH, Axis, Legend, bars, grid, note, sheet
from irex.report.charts.style import Pen

Point = tuple[float, float]
THRESHOLD_PEN = Pen("#000000", "+", width=0.6)
FMR_LABEL, FNMR_LABEL = "FMR (%)", "FNMR (%)"
_WIDEST_SUBPLOT = 5.0


class Mark(NamedTuple):
    """An operating point. Its interval is NaN if it is not to be drawn."""

    fmr: float
    fnmr: float
    low: float = np.nan
    high: float = np.nan


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """Corners from strict to loose. `band` holds the low and the high end of FNMR at each."""

    name: str
    pen: Pen
    thresholds: Floats
    fmr: Floats
    fnmr: Floats
    genuine: int
    impostor: int
    marks: Sequence[Mark] = ()
    band: tuple[Floats, Floats] | None = None

    @property
    def floor(self) -> float:
        return FEWEST_EXPECTED_ERRORS / self.impostor

    @property
    def separated(self) -> bool:
        return bool(np.any((self.fmr == 0) & (self.fnmr == 0)))

    @property
    def failed(self) -> bool:
        return bool(self.fnmr.min(initial=1) == 1)

    @property
    def has_shape(self) -> bool:
        """Whether it shows more than a sentence could say."""
        return self.floor < 1 and not (self.separated or self.failed)

    @property
    def remark(self) -> str:
        """For the legend, since a curve at 0% or 100% may lie beyond the axes."""
        return " (no errors)" if self.separated else " (all failed)" if self.failed else ""

    @property
    def key(self) -> Pen:
        """As the legend shows it."""
        return self.pen if self.marks else replace(self.pen, marker="")

    def without_intervals(self) -> "Curve":
        return replace(self, marks=[Mark(*mark[:2]) for mark in self.marks], band=None)

    def supported(self, rates: Floats) -> tuple[Floats, Floats]:
        """The corners from the floor up to an FMR of 1. A rate holds from each to the next."""
        if self.floor >= 1:
            return np.empty(0), np.empty(0)
        above = self.fmr > self.floor
        rates = np.append(np.append(1, rates[~above])[-1], rates[above])
        return np.r_[self.floor, self.fmr[above], 1], np.append(rates, rates[-1])


class DetLine(Line2D):
    """A line that knows its curve, so that a web page can tell what lies under the pointer."""

    def __init__(self, curve: Curve, **style: Any) -> None:
        super().__init__(*curve.supported(curve.fnmr), drawstyle="steps-post", **style)
        self.curve = curve


class DetSubplot(NamedTuple):
    """Each of `joins` is the (FMR, FNMR) of several curves at one threshold."""

    title: str
    curves: Sequence[Curve]
    joins: Sequence[Sequence[Point]] = ()


def draw_det(
    rows: Sequence[tuple[str, Sequence[DetSubplot]]], legend: Legend, axes: RateAxes
) -> Figure:
    """Rows of subplots on the same axes, each row with its label."""
    curves = [curve for _, subplots in rows for subplot in subplots for curve in subplot.curves]
    across, upward = det_scales(curves, axes)
    count = len(rows[0][1])
    height = min(7.5 / count, 2.9 if len(rows) == 1 else 1.8 if len(rows) < 4 else 1.35)
    # A column is titled once, unless its subplots differ.
    titles = [[each.title for each in subplots] for _, subplots in rows]
    titled = any(each != titles[0] for each in titles)
    figure = sheet(0.6 + len(rows) * (height + 0.2 * titled), legend)
    if count == 1:
        share = _WIDEST_SUBPLOT / WIDTH
        figure.set_layout_engine("constrained", rect=((1 - share) / 2, 0, share, 1))
    lines = grid(
        figure,
        [Axis(upward, f"{label}\n{FNMR_LABEL}".strip()) for label, _ in rows],
        [Axis(across, FMR_LABEL, title) for title in titles[0]],
    )
    for line, (_, subplots) in zip(lines, rows, strict=True):
        for ax in line[len(subplots) :]:
            ax.remove()
        for ax, content in zip(line, subplots, strict=False):
            if titled:
                ax.set_title(content.title)
            draw_curves(ax, content.curves, [curve.pen.line() for curve in content.curves])
            for join in content.joins:
                ax.plot(*np.transpose(join), **THRESHOLD_PEN.line(zorder=3))
            if words := lack_of_shape(content.curves):
                note(ax, words)
    return figure


def det_scales(curves: Sequence[Curve], axes: RateAxes) -> tuple[Scale, Scale]:
    floor = min((curve.floor for curve in curves), default=0.01)
    marks = [mark for curve in curves for mark in curve.marks]
    highest = [curve.supported(curve.band[1] if curve.band else curve.fnmr)[1] for curve in curves]
    worst = np.nanmax([0.2, *(mark.high for mark in marks), *np.concatenate([[], *highest])])
    genuine = max((curve.genuine for curve in curves), default=1)
    return (
        rate_scale(floor, max([0.5, *(mark.fmr for mark in marks)]), axes),
        rate_scale(1 / genuine, worst, axes, zero=True),
    )


def draw_curves(ax: Axes, curves: Sequence[Curve], styles: Sequence[dict[str, Any]]) -> None:
    """Each in the style of a matplotlib line. They leave the limits of the axes as they are."""
    for curve, style in zip(curves, styles, strict=True):
        colour = style["color"]
        # The marker is for the legend. On the plot it stands at the operating points alone.
        ax.add_artist(DetLine(curve, markevery=[], **style | {"marker": curve.key.marker}))
        if curve.band and curve.floor < 1:
            (x, low), (_, high) = map(curve.supported, curve.band)
            steps = [np.c_[x.repeat(2)[1:], end.repeat(2)[:-1]] for end in (low, high)]
            outline = np.concatenate([steps[0], steps[1][::-1]])
            band = PolyCollection([outline], fc=colour, alpha=0.15, lw=0, in_layout=False)
            ax.add_collection(band, autolim=False)
        if curve.marks:
            fmr, fnmr, low, high = np.transpose(curve.marks)
            look: dict[str, Any] = style | {"linestyle": "none", "label": "_"}
            look.pop("marker", None)
            ax.add_artist(Line2D(fmr, fnmr, marker=curve.pen.marker, **look))
            # Caps show where each bar ends, since those of several curves may overlap.
            ax.add_artist(Line2D([*fmr, *fmr], [*low, *high], marker="_", **look))
            bars(ax, np.stack([np.c_[fmr, low], np.c_[fmr, high]], axis=1), colour)


def with_intervals(curves: Sequence[Curve]) -> list[Curve]:
    """Bands would hide each other, so only a lone curve has one. Others get bars at marks."""
    if len(curves) == 1 and curves[0].band:
        return [replace(curves[0].without_intervals(), band=curves[0].band)]
    return [replace(curve, band=None) for curve in curves]


def lack_of_shape(curves: Sequence[Curve]) -> str:
    """Why there is nothing to see, in two short lines."""
    if not curves:
        return "Not tested"
    if all(curve.separated for curve in curves):
        return "Full separation:\nno errors"
    if all(curve.floor >= 1 for curve in curves):
        return "Too few impostor\ncomparisons"
    return "Every genuine\ncomparison failed" if all(curve.failed for curve in curves) else ""

"""DET plots. No curve is drawn below the FMR that its impostor comparisons support."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from irex.errors import InputError
from irex.metrics import Evaluation, ScoreSetEvaluation
from irex.metrics.curves import DetPoint, banded_points
from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS
from irex.report.charts.scales import Floats, RateAxes, Scale, check_axes, rate_scale
from irex.report.charts.sheet import LINE, WIDTH, Legend, Sheet, Subplot, columns_of, numbers_width
from irex.report.charts.style import GREY, Pen, nth_pen, save_plot, shortened

Point = tuple[float, float]
THRESHOLD_PEN = Pen("#000000", "+", width=0.6)
_MOST_BANDS = 4


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """Corners from strict to loose. `marks` are (FMR, FNMR).

    `band` holds the low and the high end of FNMR at each corner.
    """

    pen: Pen
    fmr: Floats
    fnmr: Floats
    genuine: int
    impostor: int
    marks: Sequence[Point] = ()
    band: tuple[Floats, Floats] | None = None

    @property
    def floor(self) -> float:
        return FEWEST_EXPECTED_ERRORS / self.impostor

    @property
    def separated(self) -> bool:
        return bool(np.any((self.fmr == 0) & (self.fnmr == 0)))

    @property
    def key(self) -> Pen:
        """As the legend shows it."""
        return self.pen if self.marks else replace(self.pen, marker="")

    def supported(self, rates: Floats) -> tuple[Floats, Floats]:
        """The corners from the floor up to an FMR of 1. A rate holds from each to the next."""
        if self.floor >= 1:
            return np.empty(0), np.empty(0)
        above = self.fmr > self.floor
        rates = np.append(np.append(1, rates[~above])[-1], rates[above])
        return np.r_[self.floor, self.fmr[above], 1], np.append(rates, rates[-1])


class DetSubplot(NamedTuple):
    """Each of `joins` is the (FMR, FNMR) of several curves at one threshold."""

    title: str
    curves: Sequence[Curve]
    joins: Sequence[Sequence[Point]] = ()


def draw_det(
    rows: Sequence[tuple[str, Sequence[DetSubplot]]],
    legend: Legend,
    axes: RateAxes,
    footer: str = "",
) -> Figure:
    """Rows of subplots on the same axes, each row with its label."""
    curves = [curve for _, subplots in rows for subplot in subplots for curve in subplot.curves]
    across, upward = _scales(curves, axes)
    lefts, width = columns_of(numbers_width(upward) + 2 * LINE + 0.1, len(rows[0][1]))
    height = min(width * 0.95, 3.5 if len(rows) == 1 else 1.55 if len(rows) < 5 else 1.35)
    # A column is titled once, unless its subplots differ.
    titles = [[each.title for each in subplots] for _, subplots in rows]
    titled = any(each != titles[0] for each in titles)
    pitch = height + (0.3 if titled else 0.12)
    bottom = 0.22 + (len(rows) - 1) * pitch + height + 0.4
    sheet = Sheet(bottom + 0.2 * bool(footer), legend)
    for row, (label, subplots) in enumerate(rows):
        for column, content in enumerate(subplots):
            subplot = sheet.subplot(lefts[column], 0.22 + row * pitch, width, height)
            last = row == len(rows) - 1 or column >= len(rows[row + 1][1])
            subplot.across(across, "FMR (%)" * last, numbered=last)
            subplot.upward(upward, f"{label}\nFNMR (%)".strip() * (not column), numbered=not column)
            if titled or not row:
                subplot.title(content.title)
            _fill(subplot, content, across, upward)
            if note := _note(content.curves, wide=width > 3):
                subplot.note(note)
    if footer:
        sheet.text(WIDTH / 2, bottom + 0.08, footer, color=GREY)
    return sheet.figure


def _scales(curves: Sequence[Curve], axes: RateAxes) -> tuple[Scale, Scale]:
    floor = min((curve.floor for curve in curves), default=0.01)
    marked = [fmr for curve in curves for fmr, _ in curve.marks]
    worst = max(
        (c.supported(c.band[1] if c.band else c.fnmr)[1].max(initial=0) for c in curves), default=0
    )
    genuine = max((curve.genuine for curve in curves), default=1)
    return (
        rate_scale(floor, max([0.5, *marked]), axes),
        rate_scale(1 / genuine, max(0.2, worst), axes, zero=True),
    )


def _fill(subplot: Subplot, content: DetSubplot, across: Scale, upward: Scale) -> None:
    banded = sum(bool(curve.band) for curve in content.curves) <= _MOST_BANDS
    for curve in content.curves:
        fmr, fnmr = curve.supported(curve.fnmr)
        x = across.place(fmr)
        subplot.draw(x, upward.place(fnmr), curve.pen, marker="", drawstyle="steps-post")
        if banded and fmr.size and curve.band:
            low, high = (upward.place(curve.supported(end)[1]) for end in curve.band)
            subplot.axes.fill_between(
                x,
                low,
                high,
                step="post",
                fc=(curve.pen.colour, 0.09),
                ec=(curve.pen.colour, 0.45),
                lw=0.4,
            )
        if curve.marks:
            fmr, fnmr = np.transpose(curve.marks)
            subplot.draw(across.place(fmr), upward.place(fnmr), replace(curve.pen, dashes=None))
    for join in content.joins:
        fmr, fnmr = np.transpose(join)
        subplot.draw(across.place(fmr), upward.place(fnmr), THRESHOLD_PEN, zorder=3)


def _note(curves: Sequence[Curve], *, wide: bool) -> str:
    separated = sum(curve.separated for curve in curves)
    if not curves:
        return "Not tested"
    if separated == len(curves):
        if wide:
            return "Full separation: every genuine score is better\nthan every impostor score"
        return "Full separation:\nno errors"
    if all(curve.floor >= 1 for curve in curves):
        return "Too few impostor\ncomparisons"
    if all(curve.fnmr.min(initial=1) == 1 for curve in curves):
        return "Every genuine\ncomparison failed"
    return ""


def plot_det(
    curves: Mapping[str, Evaluation | ScoreSetEvaluation],
    path: Path | str,
    *,
    axes: Literal["normal", "log"] = "normal",
) -> None:
    """Draw named DET curves to a .pdf, .svg or .png file, on normal-deviate or log axes.

    Supported operating points are marked. Up to four curves get a pointwise 95% band. It allows
    for subjects where a `ScoreSetEvaluation` has them, and otherwise says that it does not.
    """
    check_axes(axes)
    if not curves:
        raise InputError(f"{path}: there are no curves to plot")
    drawn = [curve_of(each, nth_pen(number)) for number, each in enumerate(curves.values())]
    legend = [
        (shortened(name, 2.6) + " (no errors)" * curve.separated, curve.key)
        for name, curve in zip(curves, drawn, strict=True)
    ]
    footer = "Markers: target FMRs. " * any(curve.marks for curve in drawn)
    if len(drawn) <= _MOST_BANDS:
        known = (
            isinstance(c, ScoreSetEvaluation) and c.scores.has_subjects for c in curves.values()
        )
        how = "allowing for subjects" if all(known) else "if comparisons are independent"
        footer += f"Bands: 95% for FNMR at each FMR, {how}."
    rows = [("", [DetSubplot("", drawn)])]
    save_plot(lambda: draw_det(rows, legend, axes, footer), Path(path))


def curve_of(result: Evaluation | ScoreSetEvaluation, pen: Pen) -> Curve:
    evaluation = result if isinstance(result, Evaluation) else result.evaluation
    points = (not isinstance(result, Evaluation) and result.det) or banded_points(evaluation)
    genuine, impostor = evaluation.failed_genuine.trials, evaluation.failed_impostor.trials
    _, matches, misses, low, high = np.reshape(points, (-1, len(DetPoint._fields))).T
    marks = [(p.target_fmr, p.fnmr.value) for p in evaluation.points if p.supported]
    return Curve(pen, matches / impostor, misses / genuine, genuine, impostor, marks, (low, high))

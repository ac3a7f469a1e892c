"""`plot_det`: DET curves of any scores, in a file or on the caller's own axes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from irex.errors import InputError
from irex.files import write_bytes
from irex.metrics import Evaluation, ScoreSetEvaluation
from irex.metrics.curves import DetPoint, banded_points
from irex.report.charts import det
from irex.report.charts.rate_axis import RateAxes, check_axes
from irex.report.charts.sheet import Paper, listable, note, sheet
from irex.report.charts.style import (
    GREY,
    POINTS,
    Pen,
    file_of,
    format_of,
    nth_pen,
    save_plot,
    shortened,
)
from irex.report.markup import latex_text

Limits = tuple[float, float]
_SIZE = (5.5, 4.5)
_BAND_PEN, _BAR_PEN = Pen("#d9d9d9", width=6), Pen(GREY, "|", None)


def plot_det(
    curves: Mapping[str, Evaluation | ScoreSetEvaluation],
    path: Path | str | None = None,
    *,
    axes: Literal["normal", "log"] = "normal",
    ax: Axes | None = None,
    title: str = "",
    size: tuple[float, float] | None = None,
    fmr_limits: tuple[float, float] | None = None,
    fnmr_limits: tuple[float, float] | None = None,
) -> Axes:
    """Draw named DET curves, FNMR against FMR, and return the matplotlib `Axes` that hold them.

    With a `path` alone, it writes a .pdf, .svg or .png file, `size` inches wide and high. With
    `ax`, or with neither, it draws on those axes or pyplot's current ones, in your own style.

    `axes` chooses a normal-deviate or a logarithmic scale. Data and limits are fractions, and the
    ticks are labelled in percent. Each target FMR that the data supports is marked. A lone curve
    has a 95% band, and several have 95% bars at their marks. These allow for subjects where a
    `ScoreSetEvaluation` has them; otherwise the plot says that they do not.

    >>> from matplotlib.figure import Figure
    >>> from irex.metrics import evaluate
    >>> result = evaluate(genuine=[1, 2, 6, 40], impostor=range(3, 1000), fmr=[0.01])
    >>> ax = plot_det({"acme": result}, ax=Figure().subplots())
    >>> ax.get_xscale()
    'normal-deviate'
    >>> _ = ax.set(xlim=(0.005, 0.2), title="Raw images")
    """
    if isinstance(path, Axes) or isinstance(axes, Axes):
        raise InputError("give matplotlib's Axes as ax=")
    check_axes(axes)
    check_limits("fmr_limits", fmr_limits)
    check_limits("fnmr_limits", fnmr_limits)
    if not curves:
        raise InputError("there are no curves to plot")
    named = enumerate(curves.items())
    drawn = det.with_intervals([curve_of(name, each, nth_pen(n)) for n, (name, each) in named])
    key = _interval_key(drawn, list(curves.values()))
    if path is not None and ax is None:
        paper, limits = Paper(_SIZE if size is None else (*size,), title), (fmr_limits, fnmr_limits)
        return save_plot(lambda: _alone(drawn, key, axes, paper, limits), Path(path)).axes[0]
    if size is not None:
        raise InputError("size goes with a path alone; your own figure keeps its size")
    extension = "" if path is None else format_of(Path(path))
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    _on_callers_axes(ax, drawn, key, axes)
    chosen = {"title": _literal(title) or None, "xlim": fmr_limits, "ylim": fnmr_limits}
    ax.set(**{name: value for name, value in chosen.items() if value is not None})
    if path is not None:
        write_bytes(Path(path), file_of(ax.figure.figure, extension))
    return ax


def check_limits(name: str, limits: Limits | None) -> None:
    if limits is not None and not (len(limits) == 2 and 0 < limits[0] < limits[1] <= 1):
        raise InputError(
            f"{name} is {' '.join(f'{each:g}' for each in limits)}; expected two fractions above "
            "0, the lower first, such as 0.001 and 0.5 for 0.1% to 50%"
        )


def curve_of(name: str, result: Evaluation | ScoreSetEvaluation, pen: Pen) -> det.Curve:
    evaluation = result if isinstance(result, Evaluation) else result.evaluation
    points = (not isinstance(result, Evaluation) and result.det) or banded_points(evaluation)
    genuine, impostor = evaluation.failed_genuine.trials, evaluation.failed_impostor.trials
    thresholds, matches, misses, low, high = np.reshape(points, (-1, len(DetPoint._fields))).T
    intervals: Sequence[tuple[float, float]]
    if isinstance(result, Evaluation):  # Each operating point is among the corners.
        corners = np.searchsorted(thresholds, [each.threshold for each in evaluation.points])
        intervals = [(low[at], high[at]) for at in corners]
    else:
        intervals = result.fnmr_intervals
    marks = [
        det.Mark(point.target_fmr, point.fnmr.value, *interval)
        for point, interval in zip(evaluation.points, intervals, strict=True)
        if point.supported
    ]
    rates = matches / impostor, misses / genuine
    return det.Curve(name, pen, thresholds, *rates, genuine, impostor, marks, (low, high))


def _interval_key(
    curves: Sequence[det.Curve], results: Sequence[Evaluation | ScoreSetEvaluation]
) -> list[tuple[str, Pen]]:
    """The words and the pen for the intervals, if any are drawn."""
    known = all(isinstance(r, ScoreSetEvaluation) and r.scores.has_subjects for r in results)
    label = "95% interval, " + ("allowing\nfor subjects" if known else "if trials\nare independent")
    if curves[0].band:
        return [(label, _BAND_PEN)]
    return [(label, _BAR_PEN)] * any(curve.marks for curve in curves)


def _alone(
    curves: Sequence[det.Curve],
    key: Sequence[tuple[str, Pen]],
    axes: RateAxes,
    paper: Paper,
    limits: tuple[Limits | None, Limits | None],
) -> Figure:
    legend = [(shortened(curve.name, 2.6) + curve.remark, curve.key) for curve in curves]
    figure = sheet(0, legend, paper)
    ax = figure.subplots()
    for label, _ in key:
        ax.set_title(" ".join(label.split()), loc="right", size=POINTS - 1, color=GREY)
    across, upward = det.det_scales(curves, axes)
    across.fit(ax, "x")
    replace(upward, zero=limits[1] is None).fit(ax, "y")
    ax.set(xlabel=det.FMR_LABEL, ylabel=det.FNMR_LABEL, xlim=limits[0], ylim=limits[1])
    det.draw_curves(ax, curves, [curve.pen.line() for curve in curves])
    if words := det.lack_of_shape(curves):
        note(ax, words)
    return figure


def _on_callers_axes(
    ax: Axes, curves: Sequence[det.Curve], key: Sequence[tuple[str, Pen]], axes: RateAxes
) -> None:
    """It keeps to what the caller has set, and to curves that were drawn there before."""
    across, upward = det.det_scales(curves, axes)
    earlier = len(ax.findobj(det.DetLine))
    if earlier and (ax.get_xscale() == "normal-deviate") != (axes == "normal"):
        raise InputError(f'axes is "{axes}", but these Axes already hold curves on the other scale')
    if not earlier:
        across.apply(ax, "x")
        replace(upward, zero=False).apply(ax, "y")
        ax.set_xlabel(ax.get_xlabel() or _literal(det.FMR_LABEL))
        ax.set_ylabel(ax.get_ylabel() or _literal(det.FNMR_LABEL))
    curves = [replace(each, pen=nth_pen(earlier + n)) for n, each in enumerate(curves)]
    labels = [listable(_literal(curve.name + curve.remark)) for curve in curves]
    det.draw_curves(ax, curves, [_next_style(ax) | {"label": label} for label in labels])
    ax.update_datalim([(across.low, upward.low), (across.high, upward.high)])
    ax.autoscale_view()
    for label, pen in key:
        if _literal(label) not in ax.get_legend_handles_labels()[1]:
            ax.add_artist(Line2D([], [], **pen.line(label=_literal(label))))
    ax.legend()


def _next_style(ax: Axes) -> dict[str, Any]:
    """What the caller's own cycle of styles gives the next line."""
    (line,) = ax.plot([], [])
    line.remove()
    return {
        "color": line.get_color(),
        "linestyle": line.get_linestyle(),
        "linewidth": line.get_linewidth(),
    }


def _literal(text: str) -> str:
    """So that the caller's settings do not read it as mathematics or as LaTeX."""
    if mpl.rcParams["text.usetex"]:
        return latex_text(text)
    return text.replace("$", r"\$") if mpl.rcParams["text.parse_math"] else text

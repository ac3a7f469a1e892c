"""FNIR against FPIR, beside the miss rate against rank."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from irex.errors import InputError
from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS
from irex.metrics.identification import Searches, SearchPoint
from irex.report.charts.lines import Series, draw_lines
from irex.report.charts.rate_axis import Floats
from irex.report.charts.scales import log_scale, observed_rate_scale, rate_scale
from irex.report.charts.sheet import Axis, Legend, Paper
from irex.report.charts.style import Pen, nth_pen, save_plot, shortened


class SearchCurves(NamedTuple):
    """One system's. `det` has rows of FPIR and FNIR, `by_rank` of rank and miss rate, and each
    `marks` of the same two and an interval.
    """

    row: int
    pen: Pen
    non_mated: int
    det: Floats
    det_marks: Floats
    by_rank: Floats
    rank_marks: Floats


def draw_searches(
    labels: Sequence[str],
    curves: Sequence[SearchCurves],
    rank: int,
    legend: Legend,
    paper: Paper | None = None,
) -> Figure:
    """A row of subplots for each label. FPIR is drawn only as far as the searches support it."""
    floors = [FEWEST_EXPECTED_ERRORS / max(each.non_mated, 1) for each in curves]
    columns = [
        Axis(
            log_scale([1, *(r for c in curves for r in c.by_rank[:, 0])]),
            "Rank",
            "Miss rate, without a threshold",
        )
    ]
    if has_det := min(floors) < 1:
        columns.insert(
            0, Axis(rate_scale(min(floors), 1, "log"), "FPIR (%)", f"FNIR at rank {rank}")
        )
    series = []
    for number, (each, floor) in enumerate(zip(curves, floors, strict=True)):
        line, mark = replace(each.pen, marker=""), replace(each.pen, dashes=None)
        parts = [
            (
                int(has_det),
                _steps(each.by_rank, 1, each.by_rank[:, 0].max(initial=1)),
                each.rank_marks,
            )
        ]
        parts += [(0, _steps(each.det, floor, 1), each.det_marks)] * (floor < 1)
        for column, (x, y), marks in parts:
            at, rate, low, high = marks.T
            nudge = 1.8 * (number % 4)
            series += [
                Series(each.row, column, line, x, y),
                Series(each.row, column, mark, at, rate, (low, high), nudge=nudge),
            ]
    rates = np.concatenate([each.y for each in series])
    scale = observed_rate_scale(
        rates, [end for each in series if each.interval for end in np.ravel(each.interval)]
    )
    return draw_lines(
        [Axis(scale, f"{label}\nMisses (%)".strip()) for label in labels],
        columns,
        series,
        legend,
        paper,
    )


def _steps(points: Floats, first: float, last: float) -> tuple[Floats, Floats]:
    """A rate holds from each point to the next."""
    if not points.size:
        return np.empty(0), np.empty(0)
    later = points[:, 0] > first
    x = np.r_[first, points[later, 0], last]
    y = np.r_[np.append(1, points[~later, 1])[-1], points[later, 1]]
    return np.repeat(x, 2)[1:-1], np.repeat(y, 2)


def plot_searches(
    systems: Sequence[tuple[str, Searches, Sequence[SearchPoint]]], path: Path, paper: Paper
) -> None:
    """Each system with its name, and the points to mark."""

    def marks(points: Iterable[tuple[float, SearchPoint]]) -> Floats:
        return np.reshape(
            [(x, p.fnir.value, *p.interval) for x, p in points if p.fnir and p.supported], (-1, 4)
        )

    curves, legend = [], []
    rank = min(
        min(searches.list_length, *(p.rank for p in points)) for _, searches, points in systems
    )
    for number, (name, searches, points) in enumerate(systems):
        if not (mated := int(searches.mated.sum())):
            raise InputError(f"{path}: {name} has no mated search, so there is nothing to plot")
        others = searches.mated.size - mated
        det = [(p.false_matches / others, p.false_non_matches / mated) for p in searches.det(rank)]
        by_rank = marks((each.rank, each) for each in searches.along_the_list())[:, :2]
        at_targets = marks(
            (p.target_fpir, p) for p in points if p.target_fpir < 1 and p.rank == rank
        )
        at_ranks = marks((p.rank, p) for p in points if p.target_fpir == 1)
        pen = nth_pen(number)
        curves.append(
            SearchCurves(0, pen, others, np.reshape(det, (-1, 2)), at_targets, by_rank, at_ranks)
        )
        legend.append((shortened(name, 2.6), pen))
    save_plot(lambda: draw_searches([""], curves, rank, legend, paper), path)

"""Genuine and impostor scores, side by side for each matcher."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from irex.report.charts.forest import GUIDE_PEN
from irex.report.charts.rate_axis import Floats
from irex.report.charts.scales import linear_scale, rate_scale
from irex.report.charts.sheet import sheet
from irex.report.charts.style import Pen

_PENS = {"genuine": Pen("#009e73"), "impostor": Pen("#882255", dashes=(3, 1))}
_MOST_ACROSS = 3


class Distributions(NamedTuple):
    """`shares` has the share of each class's comparisons between each two of `edges`."""

    title: str
    edges: Floats
    shares: Mapping[str, Floats]
    threshold: float


def draw_distributions(panels: Sequence[Distributions]) -> Figure:
    """On a logarithmic axis, since errors come from the tails."""
    rows = math.ceil(len(panels) / _MOST_ACROSS)
    legend = [
        *_PENS.items(),
        *[("threshold", GUIDE_PEN)] * any(math.isfinite(each.threshold) for each in panels),
    ]
    figure = sheet(rows * (2.3 if rows == 1 else 1.9), legend)
    shares = np.concatenate([each for panel in panels for each in panel.shares.values()])
    upward = rate_scale(shares[shares > 0].min(initial=0.01) / 1.5, shares.max())
    across = math.ceil(len(panels) / rows)
    for number, panel in enumerate(panels):
        ax = figure.add_subplot(rows, across, number + 1)
        linear_scale(panel.edges).fit(ax, "x")
        upward.fit(ax, "y")
        ax.set(title=panel.title, xlabel="Dissimilarity")
        ax.set_ylabel("" if number % across else "Comparisons (%)")
        for name, heights in panel.shares.items():
            look, drawn = _PENS[name].line(), np.maximum(heights, upward.low / 1000)
            ax.stairs(drawn, panel.edges, fill=True, color=look["color"], alpha=0.15)
            ax.stairs(drawn, panel.edges, color=look["color"], ls=look["linestyle"], lw=1)
        if math.isfinite(panel.threshold):
            ax.axvline(panel.threshold, **GUIDE_PEN.line())
    return figure

"""Error rates against record size, bit rate and iris PSNR."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from irex.report import wording as w
from irex.report.charts.lines import Axis, Series, draw_lines
from irex.report.charts.scales import linear_scale, log_scale, observed_rate_scale
from irex.report.charts.sheet import Legend
from irex.report.charts.style import INK, Pen
from irex.report.document import Block, Drawing, Section, figures
from irex.report.results import SCENARIOS, VARIANT, Results, batches, worst

_CODEC_DASHES = {"jpeg2000": (), "jpeg": (3, 1.5), "png": (1, 1.2)}
_RATES = {
    "fnmr": "FNMR (%),\nown threshold",
    "fnmr_at_baseline": "FNMR (%),\nfixed threshold",
    "fmr_at_baseline": "FMR (%),\nfixed threshold",
}
# The name of the figure, its words, and the label of its axis.
_MEASURES = {
    "mean_record_bytes": ("size", "mean record size", "Record size (bytes)"),
    "mean_bpp": ("bit-rate", "bit rate", "Bits per pixel"),
    "iris_psnr": ("psnr", "PSNR over the iris", "Iris PSNR (dB)"),
}


def codec_pen(pen: Pen, codec: str) -> Pen:
    return replace(pen, dashes=_CODEC_DASHES.get(codec, ()), filled=codec == "jpeg2000")


def codec_legend(codecs: pd.Series) -> Legend:
    return [(w.codec_name(codec), codec_pen(Pen(INK, "o"), codec)) for codec in codecs.unique()]


def compressed(rows: pd.DataFrame) -> pd.DataFrame:
    """Of each codec, the settings with the options that it was first given."""
    rows = rows[rows.codec != "none"]
    options = rows.setting.map(w.options_of)
    return rows[options == options.groupby(rows.codec).transform("first")]


def section(results: Results) -> Section:
    rates = compressed(results.headline("accuracy"))
    if rates.empty:
        return Section("Compression")
    sizes = results.table("compression").rename(columns={"producer": "enrollment_producer"})
    rates = rates.merge(sizes, on=["enrollment_producer", *VARIANT])
    # A budget that no record met has no size, but its 100% of failures must still be seen.
    rates["mean_record_bytes"] = rates.mean_record_bytes.fillna(rates.budget_bytes)
    words = (
        "Compression moves impostor scores as well as genuine ones. So FNMR is given "
        f"{results.at}, which each condition sets for itself, and both rates at the threshold that "
        "was fixed on the baseline, as they would be in a system that is not tuned again."
    )
    if ((results.baselines.false_matches == 0) & (results.baselines.fnmr == 0)).any():
        words += (
            " Where a baseline has no errors, its threshold is its worst genuine score. That "
            "leaves no slack, so FNMR at the fixed threshold can be high though the scores still "
            "separate."
        )
    blocks: list[Block] = [words]
    first, *others = results.scenarios
    views = [("mean_record_bytes", scenario) for scenario in (first, *others)]
    for measure, scenario in (*views, ("mean_bpp", first), ("iris_psnr", first)):
        rows = rates[rates.scenario == scenario]
        if not np.isfinite(rows[measure]).any():
            continue
        name, against, _ = _MEASURES[measure]
        caption = f"Error rates against {against}, with {SCENARIOS[scenario]}. "
        if len(blocks) == 1:
            caption += (
                "Each point is a matcher with its worst producers, and its bar a 95% interval; "
                "matchers are set slightly apart. Thin level lines are the baselines. Points in "
                "a grey strip had no errors."
            )
        else:
            caption += "Points, bars and lines are as in the first figure of this section."
        parts = [
            _drawing(results, rows, measure, matchers)
            for matchers in batches(results.among(rows.matcher), 3)
        ]
        blocks += figures(f"{name}-{scenario}", caption, parts)
    return Section("Compression", blocks)


def _drawing(
    results: Results, rows: pd.DataFrame, measure: str, matchers: Sequence[str]
) -> Drawing:
    kinds = sorted(rows.kind.unique())
    baselines = results.baselines.set_index("matcher")
    budgets = rows.budget_bytes if measure == "mean_record_bytes" else ()
    across = linear_scale if measure == "iris_psnr" else functools.partial(log_scale, marks=budgets)
    upward, series = [], []
    for place, (rate, label) in enumerate(_RATES.items()):
        scale = observed_rate_scale([*rows[rate], *baselines[rate]], rows[f"{rate}_high"])
        upward.append(Axis(scale, label))
        shown = worst(rows[rows.matcher.isin(matchers)], ["matcher", *VARIANT], rate)
        for (matcher, kind, codec), line in shown.groupby(["matcher", "kind", "codec"], sort=False):
            x, y, low, high = line[[measure, rate, f"{rate}_low", f"{rate}_high"]].to_numpy().T
            pen, level = codec_pen(results.pen(matcher), codec), baselines[rate][matcher]
            nudge = 0.025 * (matchers.index(matcher) - (len(matchers) - 1) / 2)
            series.append(Series(place, kinds.index(kind), pen, x, y, (low, high), level, nudge))
    columns = [
        Axis(across(rows[measure][rows.kind == kind]), _MEASURES[measure][2], w.kind_title(kind))
        for kind in kinds
    ]
    legend = [*results.legend(matchers), *codec_legend(rows.codec)]
    return functools.partial(draw_lines, upward, columns, series, legend)

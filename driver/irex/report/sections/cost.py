"""Time and template size."""

import functools
from collections.abc import Iterator
from typing import get_args

import numpy as np
import pandas as pd

from irex.report import wording as w
from irex.report.charts.forest import Dot, forests
from irex.report.charts.lines import Series, draw_lines
from irex.report.charts.scales import log_scale, observed_rate_scale
from irex.report.charts.sheet import Axis
from irex.report.charts.style import INK, Pen
from irex.report.columns import numeric, table, text
from irex.report.document import Block, Figure, Section, figures
from irex.report.results import Results
from irex.sdk.interface import Category

_LIMIT_PEN = Pen(INK, "|", None)


def section(results: Results) -> Section:
    timing = results.table("timing")
    if timing.empty:
        return Section("Cost")
    machines = list(timing.machine.unique())
    # A gallery's limits are for a size that the table does not state, so they can only be missed.
    limited = timing[timing.limit_ms.notna() & ~timing.category.isin(["gallery", "search"])]
    sources = _sources(results, limited)
    blocks: list[Block] = [
        f"Only the vendor's call is timed, here on {w.listed(machines)}. A limit is on the mean."
        + " Those of 7.4.1 were set for a computer of 2008." * ("7.4.1" in sources),
        *_distributions(results, timing),
        *_against_accuracy(results, timing),
        *table(
            "timing",
            "Time for one call, in milliseconds.",
            timing,
            "sdk function",
            *[text("machine", "Machine")] * (len(machines) > 1),
            numeric("calls", "Calls", w.whole),
            *[numeric("mean_comparisons", "Comparisons in a call", w.whole)]
            * bool(timing.mean_comparisons.notna().any()),
            numeric("mean_ms", "Mean"),
            numeric("median_ms", "Median"),
            numeric("p95_ms", "95th percentile"),
            numeric("max_ms", "Longest"),
            numeric("limit_ms", "Limit on the mean", w.whole),
            detail=True,
        ),
        *table(
            "templates",
            "Template sizes in bytes.",
            results.table("templates"),
            "sdk function",
            numeric("templates", "Templates", w.whole),
            numeric("mean_bytes", "Mean", w.whole),
            numeric("max_bytes", "Largest", w.whole),
            numeric("over_8192", "Over the plan's 8,192", w.whole),
            detail=True,
        ),
    ]
    over = timing[timing.mean_ms > timing.limit_ms]
    slow = [
        f"{row.sdk}'s {row.call} ({w.number(row.mean_ms)} ms against {row.limit_ms:,g})"
        for row in over.itertuples()
    ]
    if slow:
        limit = w.listed(_sources(results, over))
        finding = f"The mean time was over the limit of {limit} for {w.listed(slow, 4)}."
        return Section("Cost", blocks, [finding])
    finding = f"Every call that has a time limit ({w.listed(sources)}) met it on average."
    if timing.category.eq("search").any():
        finding += " Searches are not judged, since their limit is for a gallery of a set size."
    return Section("Cost", blocks, [finding] * bool(sources))


def _sources(results: Results, timing: pd.DataFrame) -> list[str]:
    called = (results.operations[row.sdk, row.function] for row in timing.itertuples())
    return list(dict.fromkeys(each.limit_source.partition(",")[0] for each in called))


def _dots(results: Results, timing: pd.DataFrame) -> Iterator[Dot]:
    index = ["sdk", "function", "machine", "quantile"]
    quantiles = results.table("timing_quantiles").set_index(index).ms.to_dict()
    for category in get_args(Category):
        for row in timing[timing.category == category].itertuples():
            least, low, high, most = (
                quantiles.get((row.sdk, row.function, row.machine, q), np.nan)
                for q in (0, 0.05, 0.95, 1)
            )
            name, lane = row.call, f"{row.sdk} {row.machine}"
            yield Dot(name, 0, lane, results.pen(row.sdk), row.mean_ms, (least, most), (low, high))
            yield Dot(name, 0, lane, _LIMIT_PEN, row.limit_ms)


def _distributions(results: Results, timing: pd.DataFrame) -> list[Block]:
    dots = list(_dots(results, timing))
    scale = log_scale([value for dot in dots for value in (dot.value, *dot.interval)])
    legend = [
        *results.legend(timing.sdk),
        *[("limit on the mean", _LIMIT_PEN)] * bool(timing.limit_ms.notna().any()),
    ]
    caption = (
        "Time for one call. The marker is the mean, the thick bar runs from the 5th to the 95th "
        "percentile, and the thin bar from the shortest call to the longest."
    )
    return figures("timing", caption, forests(dots, [Axis(scale, "Milliseconds")], legend))


def _mean(rows: pd.DataFrame, value: str, weight: str) -> pd.Series:
    return (rows[value] * rows[weight]).groupby(rows.sdk).sum() / rows.groupby("sdk")[weight].sum()


def _against_accuracy(results: Results, timing: pd.DataFrame) -> list[Block]:
    baselines = results.baselines
    each = timing.mean_comparisons.fillna(1)  # A call may make many.
    pairs = timing.assign(mean_ms=timing.mean_ms / each, calls=timing.calls * each)
    costs = {
        "Template time (ms)": _mean(timing[timing.category == "template"], "mean_ms", "calls"),
        "Comparison time (ms)": _mean(pairs[pairs.category == "comparison"], "mean_ms", "calls"),
        "Template size (bytes)": _mean(results.table("templates"), "mean_bytes", "templates"),
    }
    baselines = baselines[[any(m in cost for cost in costs.values()) for m in baselines.matcher]]
    if len(baselines) < 2:
        return []
    series = []
    for row in baselines.itertuples():
        for column, cost in enumerate(costs.values()):
            x, y, low, high = np.c_[
                [cost.get(row.matcher, np.nan), row.fnmr, row.fnmr_low, row.fnmr_high]
            ]
            series.append(Series(0, column, results.pen(row.matcher), x, y, (low, high)))
    upward = observed_rate_scale(baselines.fnmr, baselines[["fnmr_low", "fnmr_high"]])
    draw = functools.partial(
        draw_lines,
        [Axis(upward, "FNMR (%)")],
        [Axis(log_scale(cost), label) for label, cost in costs.items()],
        series,
        results.legend(baselines.matcher),
    )
    caption = f"Baseline FNMR {results.at}, with its 95% interval, against mean cost."
    if len(baselines) < len(results.baselines):
        caption += " A matcher that is timed only as a whole run is left out."
    return [Figure("cost-against-accuracy", caption, draw)]

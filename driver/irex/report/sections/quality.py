"""Whether quality scores predict false non-matches (ISO/IEC 29794-1 clause 7.3)."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from irex.metrics.quality_discard import DISCARD_LIMIT
from irex.report import wording as w
from irex.report.charts.lines import Series, draw_lines
from irex.report.charts.scales import linear_scale, observed_rate_scale
from irex.report.charts.sheet import Axis
from irex.report.charts.style import GREY, INK, Pen, nth_pen, shortened
from irex.report.columns import Column, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import Results, batches
from irex.results.names import FROM_SDK

TITLE = "Quality"
_SHOWN = 0.5  # No system discards more than half.
_IDEAL, _RANDOM = Pen(INK, dashes=(1, 1.2)), Pen(GREY, dashes=(8, 2))
_WITH_KINDS = re.compile(r"(.*?)( \(kind [\d/]+\))?", re.DOTALL)


class _Source(NamedTuple):
    name: str
    label: str
    pen: Pen
    lowest: float
    highest: float


_Sources = Mapping[str, _Source]


def section(results: Results) -> Section:
    # Older results folders have no quality tables.
    if not (results.folder / "tables" / "quality_sources.csv").exists():
        return Section(TITLE)
    if not (sources := _sources(results)):
        return Section(TITLE)
    named = text("source", "Quality source", lambda source: sources[source].name)
    summary = _summary(results, named)
    predictions = results.headline("quality_prediction")
    if predictions.empty:
        return Section(TITLE, ["No genuine pair has quality scores to judge.", *summary])
    blocks: list[Block] = [
        "A quality score is useful if the comparisons that it ranks lowest are those that fail. "
        "A comparison has the lower quality of its two images, and a failed quality score is the "
        "lowest of all. Comparisons of equal quality are discarded together. Each matcher keeps "
        "its threshold for the uncompressed baseline.",
        *_figures(results, sources),
        *_predictions(results, named, predictions),
        *table(
            "quality-bands",
            f"FNMR by the quality of the comparison, {results.at}.",
            (bands := results.headline("quality_bands"))[bands.genuine_comparisons > 0],
            named,
            "matcher",
            text("band", "Quality"),
            "fnmr fnmr_interval",
            detail=True,
        ),
        *summary,
    ]
    return Section(TITLE, blocks, _findings(results, sources, predictions))


def _sources(results: Results) -> _Sources:
    sources: dict[str, _Source] = {}
    pens: list[Pen] = []
    for number, row in enumerate(results.table("quality_sources").to_dict("records"), 1):
        pen = nth_pen(len(results.sdks) + number - 1)
        if row["origin"] == FROM_SDK and (parts := _WITH_KINDS.fullmatch(row["source"])):
            sdk, kinds = results.privacy.name(parts[1]), parts[2] or ""
            name, label = sdk + kinds, results.label(sdk) + kinds
            pen = pen if results.pen(sdk) in pens else results.pen(sdk)
        else:
            name = f"Report {number}" if results.privacy.anonymize else row["source"]
            label = shortened(name, 1.6)
        pens.append(pen)
        scale = row["lowest_possible"], row["highest_possible"]
        sources[row["source"]] = _Source(name, label, pen, *scale)
    return sources


def _findings(results: Results, sources: _Sources, predictions: pd.DataFrame) -> list[str]:
    """A range over all sources: the best of many, on few errors, would flatter."""
    rows = predictions[
        (predictions.false_non_matches > 0) & (predictions.comparisons_left_out == 0)
    ]
    if rows.empty:
        return []
    matcher = rows.matcher.iloc[int(rows.fnmr.to_numpy().argmin())]
    rows = rows[rows.matcher == matcher]
    ends = dict.fromkeys(map(w.percent, (rows.fnmr_at_tenth.min(), rows.fnmr_at_tenth.max())))
    whose = w.listed((sources[source].name for source in rows.source), 4)
    return [
        f"Discarding up to a tenth of the genuine comparisons by the quality scores of {whose} "
        f"takes the FNMR of {matcher} from {w.percent(rows.fnmr.iloc[0])} to "
        f"{'between ' * (len(ends) > 1)}{' and '.join(ends)}, {results.at}."
    ]


def _summary(results: Results, named: Column) -> list[Block]:
    def group(row: Mapping[str, Any]) -> str:
        words = f"{row['column']}: {row['value'] or w.MISSING}"
        return results.privacy.message(words) if results.privacy.anonymize else words

    return table(
        "quality-summary",
        "Quality scores. Failed attempts, and images with no attempt, are counted apart.",
        results.table("quality_summary"),
        named,
        Column("Images", group),
        numeric("scored", "Scored", w.whole),
        numeric("failed", "Failed", w.whole),
        numeric("missing", "No attempt", w.whole),
        numeric("mean", "Mean"),
        numeric("minimum", "Least"),
        numeric("p10", "10th percentile"),
        numeric("median", "Median"),
        numeric("maximum", "Most"),
        detail=True,
    )


def _predictions(results: Results, named: Column, predictions: pd.DataFrame) -> list[Block]:
    def after(row: Mapping[str, Any]) -> str:
        kept = row["genuine_comparisons"] - row["discarded_at_tenth"]
        counts = f"{w.whole(row['false_non_matches_at_tenth'])}/{w.whole(kept)}"
        return f"{w.percent(row['fnmr_at_tenth'])} ({counts})"

    left_out = numeric("comparisons_left_out", "Pairs without quality", w.whole)
    return table(
        "quality-prediction",
        f"How well quality predicts false non-matches, {results.at}. The partial area lies under "
        f"the curve up to {w.percent(DISCARD_LIMIT)} discarded; smaller is better. The gain puts "
        "it on a scale from random, 0, to ideal, 1.",
        predictions,
        named,
        "matcher fnmr",
        Column("FNMR less the worst tenth", after, "fnmr_at_tenth"),
        numeric("partial_area", "Partial area"),
        numeric("gain", "Gain", lambda gain: f"{gain:z.2f}".replace("nan", w.MISSING)),
        *([left_out] if predictions.comparisons_left_out.any() else []),
    )


def _figures(results: Results, sources: _Sources) -> list[Block]:
    predictions = results.headline("quality_prediction")
    if not predictions.false_non_matches.any():
        return [f"There was no false non-match {results.at}, so quality had nothing to predict."]
    shown = {name: each for name, each in sources.items() if name in set(predictions.source)}
    parts = batches(results.among(predictions.matcher), 3)
    bands = results.headline("quality_bands").dropna(subset=["fnmr", "band_low"])
    bands = bands[results.informative(bands, "fnmr")]
    banded = bands.duplicated(["source", "matcher"]).any()
    partly = (
        " A source that scored only some images has ideal and random curves of its own."
        if predictions.comparisons_left_out.any()
        else ""
    )
    return [
        *figures(
            "quality-discard",
            f"Error versus discard, {results.at}. The FNMR of the genuine comparisons that are "
            "left, as those of least quality are discarded. The ideal curve discards the errors "
            f"first; discarding at random changes nothing.{partly}",
            [partial(_draw_discard, results, shown, matchers) for matchers in parts],
        ),
        *figures(
            "quality-bands",
            f"FNMR by quality band, {results.at}. Each band is a fifth of the algorithm's range. "
            "Bars are 95% intervals. Failed quality scores, and bands with too few subjects, are "
            "in the table alone.",
            [partial(_draw_bands, results, bands, shown, matchers) for matchers in parts if banded],
        ),
    ]


def _title(results: Results, matcher: str) -> str:
    return f"Matcher {results.label(matcher)}"


def _panels(
    rows: pd.DataFrame, sources: _Sources, matchers: Sequence[str]
) -> Iterator[tuple[int, int, _Source, pd.DataFrame]]:
    for column, matcher in enumerate(matchers):
        for number, (name, source) in enumerate(sources.items()):
            if len(own := rows[(rows.matcher == matcher) & (rows.source == name)]):
                yield column, number, source, own


def _draw_discard(results: Results, sources: _Sources, matchers: Sequence[str]) -> Figure:
    series, references = [], set()
    for column, _, source, rows in _panels(results.headline("quality_discard"), sources, matchers):
        rows = rows[rows.discard_fraction < _SHOWN]
        starts = rows.discard_fraction.to_numpy(float)
        # Each step ends just short of the next, as points are joined in the order of x.
        x = np.column_stack([starts, np.nextafter([*starts[1:], _SHOWN], 0)]).ravel()
        y = rows.fnmr.to_numpy(float).repeat(2)
        series.append(Series(0, column, replace(source.pen, marker=""), x, y))
        references.add((column, float(y[0])))
    for column, fnmr in sorted(references):
        x = np.append(np.linspace(0, min(fnmr, _SHOWN), 30), _SHOWN)
        series.append(Series(0, column, _IDEAL, x, np.maximum(fnmr - x, 0) / (1 - x)))
        series.append(Series(0, column, _RANDOM, x, np.full(x.size, fnmr)))
    upward = linear_scale([0, *(each.y.max() for each in series)], percent=True)
    across = linear_scale([0, _SHOWN], percent=True)
    legend = [(each.label, replace(each.pen, marker="")) for each in sources.values()]
    return draw_lines(
        [Axis(upward, "FNMR (%)")],
        [Axis(across, "Comparisons discarded (%)", _title(results, name)) for name in matchers],
        series,
        [*legend, ("ideal", _IDEAL), ("random", _RANDOM)],
    )


def _draw_bands(
    results: Results, bands: pd.DataFrame, sources: _Sources, matchers: Sequence[str]
) -> Figure:
    series = []
    for column, number, source, rows in _panels(bands, sources, matchers):
        middles = (rows.band_low + rows.band_high).to_numpy(float) / 2
        x = 100 * (middles - source.lowest) / (source.highest - source.lowest)
        fnmr, low, high = (rows[name].to_numpy(float) for name in ("fnmr", "fnmr_low", "fnmr_high"))
        nudge = (number - (len(sources) - 1) / 2) * min(3.5, 15 / len(sources))
        pen = replace(source.pen, dashes=None)
        series.append(Series(0, column, pen, x, fnmr, (low, high), nudge=nudge))
    upward = observed_rate_scale(bands.fnmr, bands[["fnmr_low", "fnmr_high"]])
    usual = all((each.lowest, each.highest) == (0, 100) for each in sources.values())
    label = "Quality" if usual else "Quality (% of its range)"
    return draw_lines(
        [Axis(upward, "FNMR (%)")],
        [Axis(linear_scale([0, 100]), label, _title(results, name)) for name in matchers],
        series,
        [(each.label, replace(each.pen, dashes=None)) for each in sources.values()],
    )

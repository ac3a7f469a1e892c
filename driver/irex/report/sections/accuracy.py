"""Error rates and DET plots."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from irex.report import wording as w
from irex.report.charts.det import THRESHOLD_PEN, Curve, DetSubplot, Mark, draw_det, with_intervals
from irex.report.charts.style import Pen, nth_pen
from irex.report.columns import CONDITION, interval, numeric, table
from irex.report.document import Block, Drawing, Figure, Section, figures
from irex.report.results import CONDITION_KEY, SCENARIOS, Results, batches, spread
from irex.report.sections import distributions
from irex.report.verdicts import is_lossy
from irex.results.names import BASELINE, options_of

_BASELINE_PEN = Pen("#d4d4d4", width=2.6)
_MOST_SETTINGS = 4
_MOST_NAMED = 3
_MOST_TOGETHER = 5


def section(results: Results) -> Section:
    rates = results.table("accuracy")
    if rates.empty:
        return Section("Accuracy")
    curves = _Curves(results)
    baselines = rates[rates.scenario == BASELINE]
    blocks: list[Block] = [
        "The baseline is each matcher on raw, uncompressed images (5.5). Every other condition is "
        "judged against it. A detection error trade-off (DET) curve shows FNMR against FMR as the "
        "threshold moves; lower is better.",
        *_baseline_figure(results, curves),
        *distributions.blocks(results),
        *table(
            "baseline",
            "Error rates on the baseline, at every target.",
            baselines,
            "matcher target threshold fnmr fnmr_interval fmr fmr_interval eer d_prime",
        ),
    ]
    lossy = rates[is_lossy(rates)]
    for codec in list(lossy.codec.unique()) or ["none"]:
        blocks += _compressed_figures(results, curves, codec)
    blocks += table(
        "accuracy",
        "Error rates in every condition.",
        rates if len(rates) > len(baselines) else rates.head(0),
        f"{CONDITION} target threshold fnmr fnmr_interval fmr fmr_interval eer d_prime",
        numeric("fnmr_without_failures", "FNMR without failures", w.percent),
        numeric("fnmr_at_baseline", "FNMR at baseline threshold", w.percent),
        interval("fnmr_at_baseline"),
        numeric("fmr_at_baseline", "FMR at baseline threshold", w.percent),
        interval("fmr_at_baseline"),
        printed=False,
    )
    return Section("Accuracy", blocks, list(_findings(results, curves)))


class _Curves:
    def __init__(self, results: Results) -> None:
        self._corpus = results.corpus
        self._det, self._rates = results.table("det"), results.table("accuracy")
        self._corners = self._det.groupby(CONDITION_KEY, sort=False).indices
        self._points = self._rates.groupby(CONDITION_KEY, sort=False).indices

    def of(self, row: Any, pen: Pen) -> Curve:
        """With all its intervals."""
        key = tuple(getattr(row, name) for name in CONDITION_KEY)
        corners = self._corners.get(key, [])
        points = list(self._rates.iloc[self._points[key]].itertuples())
        low, high = (self._det[end].to_numpy(float)[corners] for end in ("fnmr_low", "fnmr_high"))
        coded = f"{w.kind_name(row.kind)}, {w.compression_name(row.codec, row.setting)}"
        return Curve(
            f"{row.matcher}: {BASELINE if row.scenario == BASELINE else coded}",
            pen,
            self._det.threshold.to_numpy(float)[corners],
            self._det.fmr.to_numpy(float)[corners],
            self._det.fnmr.to_numpy(float)[corners],
            self._corpus["genuine_comparisons"],
            self._corpus["impostor_comparisons"],
            [
                Mark(p.target_fmr, p.fnmr, p.fnmr_low, p.fnmr_high)
                for p in points
                if p.target_supported
            ],
            None if np.isnan(low).any() else (low, high),
        )

    def separated(self) -> int:
        """The number of conditions with a threshold that makes no error."""
        perfect = self._det[(self._det.false_matches == 0) & (self._det.false_non_matches == 0)]
        return len(perfect.drop_duplicates(CONDITION_KEY))


def _baseline_figure(results: Results, curves: _Curves) -> list[Block]:
    rows = list(results.baselines.itertuples())
    drawn = [curves.of(row, results.pen(row.matcher)) for row in rows]
    if not any(curve.has_shape for curve in drawn):
        if all(curve.floor >= 1 for curve in drawn):
            return ["There are too few impostor comparisons for a DET curve."]
        return ["There is no DET curve to draw, as each matcher made no errors or only errors."]
    names = [results.label(row.matcher) for row in rows]
    if len(drawn) <= _MOST_TOGETHER:
        drawn = with_intervals(drawn)
        legend = [(name + c.remark, c.key) for name, c in zip(names, drawn, strict=True)]
        subplots = [("", [DetSubplot("", drawn)])]
    else:
        alone = [DetSubplot(n, with_intervals([c])) for n, c in zip(names, drawn, strict=True)]
        across = len(batches(alone, 4)[-1])
        legend, subplots = (
            [],
            [("", alone[at : at + across]) for at in range(0, len(alone), across)],
        )
    banded = any(curve.band for curve in drawn)
    caption = (
        "DET curves on the baseline. "
        + f"Markers are the supported target FMRs{', with 95% intervals' * (not banded)}. "
        * results.supported
        + "A band is the 95% interval of FNMR at each FMR. " * banded
        + "A curve starts at the lowest FMR that the data supports, and lies in the grey strip "
        "where no genuine comparison is rejected."
    )
    draw = functools.partial(draw_det, subplots, legend, results.axes)
    return [Figure("det-baseline", caption, draw)]


def _own_records(rows: pd.DataFrame) -> pd.DataFrame:
    """Of one matcher and kind: its own records, or else those of the first producer."""
    own = rows[rows.enrollment_producer == rows.matcher]
    producer = (rows if own.empty else own).enrollment_producer.iloc[0]
    both = rows.verification_producer.isin([producer, "driver"])
    return rows[(rows.enrollment_producer == producer) & both]


def _compressed_figures(results: Results, curves: _Curves, codec: str) -> list[Block]:
    if not results.scenarios:
        return []
    rates = results.headline("accuracy")
    rates = rates[(rates.scenario == results.scenarios[0]) & rates.codec.isin([codec, "none"])]
    sizes = results.table("compression")
    sizes = sizes[sizes.codec == codec].groupby("setting", sort=False).mean_record_bytes.mean()
    ordered = list(sizes.fillna(0).sort_values(ascending=False, kind="stable").index)
    alike = [each for each in ordered if options_of(each) == options_of(sizes.index[0])]
    settings = list(dict.fromkeys(["uncompressed", *spread(alike, _MOST_SETTINGS)]))

    def pen(setting: str, colour: str) -> Pen:
        """The smaller the record, the darker."""
        at = settings.index(setting)
        shade = 0.9 * at / (len(settings) - 1) - 0.45 if len(settings) > 1 else 0
        marker = nth_pen(at).marker * results.supported
        return Pen(colour, marker, nth_pen(at).dashes, filled=at % 2 == 0).shaded(shade)

    legend = [
        ("baseline", _BASELINE_PEN),
        *((w.setting_name(each), pen(each, "#555555")) for each in settings),
        ("baseline's threshold", THRESHOLD_PEN),
    ]
    kinds = sorted(rates.kind.unique())

    def subplot(baseline: Any, kind: int) -> DetSubplot:
        rows = rates[(rates.matcher == baseline.matcher) & (rates.kind == kind)]
        if rows.empty:
            return DetSubplot(w.kind_title(kind), [])
        found = {row.setting: row for row in _own_records(rows).itertuples()}
        shown = [found[each] for each in settings if each in found]
        colour = results.pen(baseline.matcher).colour
        drawn = [curves.of(row, pen(row.setting, colour)).without_intervals() for row in shown]
        reference = replace(curves.of(baseline, _BASELINE_PEN), marks=(), band=None)
        join = [(row.fmr_at_baseline, row.fnmr_at_baseline) for row in (baseline, *shown)]
        join = [point for point in join if point[0] >= reference.floor]
        return DetSubplot(w.kind_title(kind), [reference, *drawn], [join] * bool(join))

    def drawing(rows: Sequence[tuple[str, list[DetSubplot]]]) -> Drawing:
        joined = any(each.joins for _, subplots in rows for each in subplots)
        return functools.partial(draw_det, rows, legend if joined else legend[:-1], results.axes)

    coded = "uncompressed" if codec == "none" else f"under {w.codec_name(codec)}"
    caption = (
        f"DET curves of each matcher and kind, {coded}. The scenario has "
        f"{SCENARIOS[results.scenarios[0]]}. Records are the matcher's own, or the first "
        "producer's for a kind that it does not make. Where the FMR is supported, a thin line "
        "joins the conditions at one threshold, that of the baseline."
    )
    if len(ordered) > len(settings) - 1 and codec != "none":
        caption += f" {len(settings) - 1} of the {len(ordered)} settings are drawn."
    every = [
        (results.label(baseline.matcher), [subplot(baseline, kind) for kind in kinds])
        for baseline in results.baselines.itertuples()
    ]
    rows = [row for row in every if any(c.has_shape for each in row[1] for c in each.curves)]
    if len(rows) < len(every):
        caption += " A matcher that made no errors, or only errors, is left out."
    parts = list(map(drawing, batches(rows, 5)))
    return figures(f"det-{codec.replace('none', 'kinds')}", caption, parts)


def baseline_finding(results: Results) -> str:
    rows = list(results.baselines.sort_values("fnmr", kind="stable").itertuples())
    if all(row.failed_genuine == row.genuine_comparisons for row in rows):
        return "Every genuine comparison of raw images failed, so FNMR on the baseline is 100%."
    each = [
        f"{w.percent(row.fnmr)} for {row.matcher} ({row.false_non_matches:,} of "
        f"{row.genuine_comparisons:,}; interval {w.percent(row.fnmr_low)} to "
        f"{w.percent(row.fnmr_high)})"
        for row in rows
    ]
    if len(rows) > _MOST_NAMED:
        return f"On raw images, FNMR {results.at} ranged from {each[0]} to {each[-1]}."
    return f"On raw images, FNMR {results.at} was {w.listed(each)}."


def _findings(results: Results, curves: _Curves) -> Iterator[str]:
    yield baseline_finding(results)
    if separated := curves.separated():
        conditions = w.counted(len(results.headline("accuracy")), "condition")
        yield (
            f"In {separated:,} of {conditions}, every genuine score was better than every impostor "
            "score. That bounds the error rates; it does not show that they are zero."
        )

"""Error rates and DET plots."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from irex.report import wording as w
from irex.report.charts.det import THRESHOLD_PEN, Curve, DetSubplot, draw_det
from irex.report.charts.style import Pen, nth_pen
from irex.report.columns import CONDITION, interval, numeric, table
from irex.report.document import Block, Drawing, Figure, Section, figures
from irex.report.results import SCENARIOS, VARIANT, Results, batches, spread
from irex.results.names import BASELINE

_KEY = ["matcher", "enrollment_producer", "verification_producer", *VARIANT, "scenario"]
_BASELINE_PEN = Pen("#d4d4d4", width=2.6)
_MOST_SETTINGS = 4
_MOST_NAMED = 3


def section(results: Results) -> Section:
    rates = results.table("accuracy")
    if results.only_searches:
        return Section("Accuracy")
    if rates.empty:
        return Section("Accuracy", findings=["No error rates were measured: no matcher was left."])
    curves = _Curves(results)
    baselines = rates[rates.scenario == BASELINE]
    blocks: list[Block] = [
        "The baseline is each matcher on raw, uncompressed images (5.5). Every other condition is "
        "judged against it.",
        _baseline_figure(results, curves),
        *table(
            "baseline",
            "Error rates on the baseline.",
            baselines,
            "matcher target threshold fnmr fnmr_interval fmr fmr_interval eer d_prime",
        ),
    ]
    lossy = rates[(rates.codec != "none") & ~rates.setting.str.startswith("lossless")]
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
        print_up_to=0,
    )
    return Section("Accuracy", blocks, list(_findings(results, curves)))


class _Curves:
    def __init__(self, results: Results) -> None:
        self._corpus = results.corpus
        self._det, self._rates = results.table("det"), results.table("accuracy")
        self._corners = self._det.groupby(_KEY, sort=False).indices
        self._points = self._rates.groupby(_KEY, sort=False).indices

    def of(self, row: Any, pen: Pen, *, band: bool = False) -> Curve:
        key = tuple(getattr(row, name) for name in _KEY)
        corners = self._corners.get(key, [])
        points = list(self._rates.iloc[self._points[key]].itertuples())
        low, high = (self._det[end].to_numpy(float)[corners] for end in ("fnmr_low", "fnmr_high"))
        return Curve(
            pen,
            self._det.fmr.to_numpy(float)[corners],
            self._det.fnmr.to_numpy(float)[corners],
            self._corpus["genuine_comparisons"],
            self._corpus["impostor_comparisons"],
            [(point.target_fmr, point.fnmr) for point in points if point.target_supported],
            (low, high) if band and not np.isnan(low).any() else None,
        )

    def separated(self) -> int:
        """The number of conditions with a threshold that makes no error."""
        perfect = self._det[(self._det.false_matches == 0) & (self._det.false_non_matches == 0)]
        return len(perfect.drop_duplicates(_KEY))


def _baseline_figure(results: Results, curves: _Curves) -> Figure:
    rows = list(results.baselines.itertuples())
    drawn = [curves.of(row, results.pen(row.matcher), band=True) for row in rows]
    legend = [
        (results.label(row.matcher) + " (no errors)" * curve.separated, curve.key)
        for row, curve in zip(rows, drawn, strict=True)
    ]
    subplots = [("", [DetSubplot("", drawn)])]
    if len(drawn) > _MOST_NAMED:  # Bands would hide each other, so each matcher has its subplot.
        alone = [
            DetSubplot(name, [curve])
            for (name, _), curve in zip(
                results.legend(results.baselines.matcher), drawn, strict=True
            )
        ]
        across = len(batches(alone, 4)[-1])
        subplots = [("", alone[at : at + across]) for at in range(0, len(alone), across)]
        legend = []
    return Figure(
        "det-baseline",
        "DET curves on the baseline. "
        + "Markers are the supported target FMRs. " * results.supported
        + "Bands are 95% intervals of FNMR at each FMR. " * any(curve.band for curve in drawn)
        + "A curve starts at the lowest FMR that the data supports, and lies in the grey strip "
        "where no genuine comparison is rejected.",
        functools.partial(draw_det, subplots, legend, results.axes),
    )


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
    alike = [each for each in ordered if w.options_of(each) == w.options_of(sizes.index[0])]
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
        drawn = [curves.of(row, pen(row.setting, colour)) for row in shown]
        reference = replace(curves.of(baseline, _BASELINE_PEN), marks=())
        join = [(row.fmr_at_baseline, row.fnmr_at_baseline) for row in (baseline, *shown)]
        join = [point for point in join if point[0] >= reference.floor]
        return DetSubplot(w.kind_title(kind), [reference, *drawn], [join] * bool(join))

    def drawing(baselines: Sequence[Any]) -> Drawing:
        rows = [(results.label(b.matcher), [subplot(b, kind) for kind in kinds]) for b in baselines]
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
    parts = [drawing(each) for each in batches(list(results.baselines.itertuples()), 5)]
    return figures(f"det-{codec.replace('none', 'kinds')}", caption, parts)


def _findings(results: Results, curves: _Curves) -> Iterator[str]:
    rows = list(results.baselines.sort_values("fnmr", kind="stable").itertuples())
    if all(row.failed_genuine == row.genuine_comparisons for row in rows):
        yield "Every genuine comparison of raw images failed, so FNMR on the baseline is 100%."
        return
    each = [
        f"{w.percent(row.fnmr)} for {row.matcher} ({row.false_non_matches:,} of "
        f"{row.genuine_comparisons:,}; interval {w.percent(row.fnmr_low)} to "
        f"{w.percent(row.fnmr_high)})"
        for row in rows
    ]
    if len(rows) > _MOST_NAMED:
        yield f"On raw images, FNMR {results.at} ranged from {each[0]} to {each[-1]}."
    else:
        yield f"On raw images, FNMR {results.at} was {w.listed(each)}."
    if separated := curves.separated():
        conditions = w.counted(len(results.headline("accuracy")), "condition")
        yield (
            f"In {separated:,} of {conditions}, every genuine score was better than every impostor "
            "score. That bounds the error rates; it does not show that they are zero."
        )

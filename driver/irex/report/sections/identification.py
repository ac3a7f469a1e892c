"""Searches, one to many: on the baseline, against record size, and as the gallery grows."""

import functools
from collections.abc import Iterator

import pandas as pd

from irex.metrics.reach import STEADY_FALSE_MATCHES
from irex.report import wording as w
from irex.report.charts.lines import Series, draw_lines
from irex.report.charts.scales import log_scale, observed_rate_scale
from irex.report.charts.searches import SearchCurves, draw_searches
from irex.report.charts.sheet import Axis
from irex.report.columns import CONDITION, Column, interval, numeric, rate, table, text
from irex.report.document import Block, Figure, Section
from irex.report.results import SCENARIOS, VARIANT, Results, worst
from irex.report.sections.compression import codec_pen, compressed, line_legend
from irex.results.names import BASELINE

_EYES = {"one": "One eye", "both": "Both eyes"}
_MOST_NAMED = 3
_ENDS = ["fnir_low", "fnir_high"]
_COLUMNS = (
    text("eyes", "Eyes"),
    numeric("gallery_size", "Gallery", w.whole),
    Column(
        "Target FPIR",
        lambda row: _target(row["target_fpir"], row["target_supported"]),
        "target_fpir",
    ),
    numeric("rank", "Rank", w.whole),
    rate("fnir", "misses", "mated_searches"),
    interval("fnir"),
)


def _target(target: float, supported: bool) -> str:
    return "any" if target == 1 else w.chosen(target) + ("%" if supported else "% †")


def section(results: Results) -> Section:
    every = results.table("identification")
    rates = every[every.fnir.notna()]
    blocks: list[Block] = [
        "A search is mated if its eye, or with both eyes its subject, is in the gallery. FPIR is "
        "the share of non-mated searches with any candidate within the threshold. FNIR is the "
        "share of mated searches whose mate is beyond the threshold, beyond the rank, or not in "
        "the list. A failure is a miss, and never a false positive. Where a matcher only compares, "
        "the driver ranks its scores, and with both eyes takes the mean of the two.",
        *(
            f"{_EYES[eyes]}: {note}"
            for eyes, note in every[["eyes", "note"]].drop_duplicates().to_numpy()
            if note
        ),
    ]
    if rates.empty:
        return Section("Identification", blocks if len(every) else ())
    baselines = rates[rates.scenario == BASELINE]
    dagger = " † Too few non-mated searches support this target." * (
        not rates.target_supported.all()
    )
    blocks += _curves(results, baselines)
    blocks += table(
        "identification-baseline",
        "Searches of raw images, at the targets that the data supports.",
        baselines[baselines.target_supported],
        "matcher",
        *_COLUMNS,
    )
    for eyes, rows in rates.groupby("eyes", sort=False):
        blocks += _against_size(results, str(eyes), rows)
    blocks += _growth(results, rates)
    blocks += table(
        "identification",
        f"Searches in every condition.{dagger}",
        rates,
        CONDITION,
        *_COLUMNS,
        printed=False,
    )
    return Section("Identification", blocks, list(findings(results)))


def _points(rows: pd.DataFrame) -> list[tuple[float, int, str]]:
    """For one number of eyes: FNIR at the headline target, if any, and the miss rate."""
    rank = int(rows["rank"].min())
    targets = rows.target_fpir[rows.target_supported & (rows.target_fpir < 1)]
    steady = targets[targets * rows.non_mated_searches >= STEADY_FALSE_MATCHES]
    chosen = [steady.min() if len(steady) else targets.max()] * bool(len(targets))
    points = [(target, rank, f"FNIR at FPIR ≤ {w.chosen(target)}%") for target in chosen]
    return [*points, (1.0, rank, f"miss rate at rank {rank}")]


def _at(rows: pd.DataFrame, target: float, rank: int) -> pd.DataFrame:
    return rows[(rows.target_fpir == target) & (rows["rank"] == rank)]


def _series(
    row: int,
    column: int,
    results: Results,
    rows: pd.DataFrame,
    across: str,
    codec: str = "jpeg2000",
) -> Series:
    x, y, low, high = rows[[across, "fnir", "fnir_low", "fnir_high"]].to_numpy(float).T
    matcher = rows.matcher.iloc[0]
    nudge = 1.8 * (results.sdks.index(matcher) % 4)
    return Series(
        row, column, codec_pen(results.pen(matcher), codec), x, y, (low, high), nudge=nudge
    )


def _curves(results: Results, baselines: pd.DataFrame) -> list[Block]:
    erring = baselines.fnir.groupby(baselines.eyes).transform("any")
    perfect = [
        f"{_EYES[eyes]}: no search of raw images missed its mate, so there is no curve."
        for eyes in baselines.eyes[~erring].unique()
    ]
    if (baselines := baselines[erring]).empty:
        return [*perfect]
    det, by_rank = (
        dict(iter(each[each.scenario == BASELINE].groupby(["matcher", "eyes"])))
        for each in map(results.table, ("identification_det", "identification_ranks"))
    )
    order, rank = list(baselines.eyes.unique()), int(baselines["rank"].min())
    curves = []
    for key, rows in baselines.groupby(["matcher", "eyes"], sort=False):
        targets = rows[(rows["rank"] == rank) & rows.target_supported & (rows.target_fpir < 1)]
        arrays = (
            (det.get(key, rows.head(0)), ["fpir", "fnir"]),
            (targets, ["target_fpir", "fnir", "fnir_low", "fnir_high"]),
            (by_rank[key], ["rank", "fnir"]),
            (rows[rows.target_fpir == 1], ["rank", "fnir", "fnir_low", "fnir_high"]),
        )
        start = order.index(key[1]), results.pen(key[0]), int(rows.non_mated_searches.iloc[0])
        curves.append(
            SearchCurves(*start, *(each[names].to_numpy(float) for each, names in arrays))
        )
    labels, legend = [_EYES[eyes] for eyes in order], results.legend(baselines.matcher)
    caption = (
        "Searches of raw images. Markers are the targets and ranks of the table, with their 95% "
        "intervals. FPIR is drawn only as far as the non-mated searches support it."
    )
    return [
        *perfect,
        Figure(
            "identification-baseline",
            caption,
            functools.partial(draw_searches, labels, curves, rank, legend),
        ),
    ]


def _against_size(results: Results, eyes: str, rates: pd.DataFrame) -> list[Block]:
    points, rows = _points(rates), compressed(rates)
    if rows.empty:
        return []
    scenario = next(name for name in SCENARIOS if name in set(rows.scenario))
    sizes = results.table("compression").rename(columns={"producer": "enrollment_producer"})
    rows = rows[rows.scenario == scenario].merge(sizes, on=["enrollment_producer", *VARIANT])
    rows["size"] = rows.mean_record_bytes.fillna(rows.budget_bytes)
    kinds, series, axes = sorted(rows.kind.unique()), [], []
    for place, (target, rank, words) in enumerate(points):
        shown = worst(_at(rows, target, rank), ["matcher", *VARIANT], "fnir")
        baselines = _at(rates[rates.scenario == BASELINE], target, rank).set_index("matcher").fnir
        for (matcher, kind, codec), own in shown.groupby(["matcher", "kind", "codec"], sort=False):
            found = _series(place, kinds.index(kind), results, own, "size", codec)
            series.append(found._replace(level=baselines[matcher]))
        scale = observed_rate_scale([*shown.fnir, *baselines], shown[_ENDS])
        axes.append(Axis(scale, _label(words)))
    across = log_scale(rows["size"], rows.budget_bytes)
    columns = [Axis(across, "Record size (bytes)", w.kind_title(kind)) for kind in kinds]
    legend = line_legend(results, rows.matcher, rows.codec)
    caption = (
        f"{_EYES[eyes]}: misses against the mean size of one record, with {SCENARIOS[scenario]}. "
        "Each matcher is shown with its worst producers and 95% intervals. A thin line is its "
        "baseline."
    )
    return [
        Figure(
            f"identification-size-{eyes}",
            caption,
            functools.partial(draw_lines, axes, columns, series, legend),
        )
    ]


def _label(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}".replace(" at ", " (%) at\n")


def _growth(results: Results, rates: pd.DataFrame) -> list[Block]:
    rows = results.table("identification_growth")
    order = [
        eyes for eyes in rates.eyes.unique() if rows.gallery_size[rows.eyes == eyes].nunique() > 1
    ]
    series, columns, measured = [], [], []
    for column, eyes in enumerate(order):
        target, rank, words = _points(rates[rates.eyes == eyes])[0]
        measured.append(shown := _at(rows[rows.eyes == eyes], target, rank))
        columns.append(
            Axis(log_scale(shown.gallery_size), "Gallery entries", f"{_EYES[eyes]}: {words}")
        )
        for _, own in shown.groupby("matcher", sort=False):
            series.append(found := _series(0, column, results, own, "gallery_size"))
            series.append(found._replace(row=1, y=own.search_ms.to_numpy(float), interval=None))
    if not order:
        return []
    shown = pd.concat(measured)
    axes = [Axis(observed_rate_scale(shown.fnir, shown[_ENDS]), "Misses (%)")]
    axes += [Axis(log_scale(shown.search_ms), "Search time (ms)")] * bool(
        shown.search_ms.notna().any()
    )
    caption = (
        "The same searches of raw images, with the gallery dealt into ever smaller ones by "
        "subject. Each search is made in its own subject's. Bars are 95% intervals."
    )
    if derived := list(shown.matcher[shown.time_from == "comparisons"].unique()):
        caption += f" For {w.listed(derived)}, the time is that of comparing with every entry."
    draw = functools.partial(draw_lines, axes, columns, series, results.legend(shown.matcher))
    return [Figure("identification-growth", caption, draw)]


def _headlines(results: Results) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """For each number of eyes, the words for its rate, and the baselines from the best down."""
    rates = results.table("identification")
    baselines = rates[rates.fnir.notna() & (rates.scenario == BASELINE)]
    for eyes, rows in baselines.groupby("eyes", sort=False):
        target, rank, words = _points(rows)[0]
        yield str(eyes), words, _at(rows, target, rank).sort_values("fnir", kind="stable")


def headline_table(results: Results) -> list[Block]:
    if not (rows := [rows for _, _, rows in _headlines(results)]):
        return []
    caption = "The baseline: each matcher's searches of raw, uncompressed images."
    return table("answer-baseline", caption, pd.concat(rows), "matcher", *_COLUMNS)


def findings(results: Results) -> Iterator[str]:
    for eyes, words, best in _headlines(results):
        each = [
            f"{w.percent(row.fnir)} for {row.matcher} ({row.misses:,.0f} of "
            f"{row.mated_searches:,}; interval {w.percent(row.fnir_low)} to "
            f"{w.percent(row.fnir_high)})"
            for row in best.itertuples()
        ]
        was = (
            f"was {w.listed(each)}"
            if len(each) <= _MOST_NAMED
            else f"ranged from {each[0]} to {each[-1]}"
        )
        yield (
            f"Searching {best.gallery_size.iloc[0]:,} raw entries with {_EYES[eyes].lower()}, "
            f"the {words} {was}."
        )

"""Error rates against record size."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import pandas as pd
from matplotlib.figure import Figure as Drawn

from irex.report import wording as w
from irex.report.charts.lines import Series, draw_lines
from irex.report.charts.scales import log_scale, observed_rate_scale
from irex.report.charts.sheet import Axis, Legend
from irex.report.charts.style import GREY, INK, Pen
from irex.report.document import Block, Figure, Section, figures
from irex.report.results import VARIANT, Results, batches, worst
from irex.report.verdicts import is_lossy, smallest_sufficient, verdicts, with_sizes
from irex.results.names import BASELINE, options_of

TITLE = "Without tuning the threshold again"
_CODEC_DASHES = {"jpeg2000": (), "jpeg": (3, 1.5), "png": (1, 1.2)}
_FIXED = {"fnmr_at_baseline": "FNMR (%)", "fmr_at_baseline": "FMR (%)"}
_SUFFICIENT_PEN = Pen("#dcefdc", width=7)
_MOST_INTERVALS = 4


def codec_pen(pen: Pen, codec: str) -> Pen:
    return replace(pen, dashes=_CODEC_DASHES.get(codec, ()), filled=codec == "jpeg2000")


def line_legend(results: Results, sdks: Iterable[str], codecs: pd.Series) -> Legend:
    """Colour tells the SDK and dashes the codec. With one SDK or one codec, each line is named."""
    names, used = results.among(sdks), codecs.unique()
    if len(names) == 1 or (len(used) == 1 and len(names) <= _MOST_INTERVALS):
        return [
            (f"{results.label(sdk)}, {w.codec_name(codec)}", codec_pen(results.pen(sdk), codec))
            for sdk, codec in product(names, used)
        ]
    by_codec = [(w.codec_name(codec), codec_pen(Pen(INK, "o"), codec)) for codec in used]
    return [*results.legend(names), *by_codec]


def compressed(rows: pd.DataFrame, chosen: pd.DataFrame | None = None) -> pd.DataFrame:
    """Of each kind and codec, the settings with one set of options: the first, or the `chosen`."""
    rows = rows[rows.codec != "none"]
    options = rows.setting.map(options_of)
    wanted = options.groupby(rows.codec).transform("first")
    for row in () if chosen is None else chosen.itertuples():
        if not row.setting.startswith("lossless"):
            wanted[(rows.kind == row.kind) & (rows.codec == row.codec)] = options_of(row.setting)
    return rows[options == wanted]


def section(results: Results) -> Section:
    rates = results.headline("accuracy")
    rates = with_sizes(results, rates[rates.scenario != BASELINE]).dropna(subset="record_bytes")
    # Sizes without loss are so much larger that they would squeeze the others together.
    best = smallest_sufficient(verdicts(results))
    lossy = compressed(rates[is_lossy(rates)], best)
    if (rows := lossy if len(lossy) else rates).empty:
        return Section(TITLE)
    return Section(TITLE, [_size_figure(results, rows, best), *_at_fixed_threshold(results, lossy)])


def _size_figure(results: Results, rows: pd.DataFrame, best: pd.DataFrame) -> Figure:
    matchers, best = results.among(rows.matcher), best.merge(rows[VARIANT].drop_duplicates())
    caption = (
        f"FNMR against record size, {results.at}: lower is better. "
        + _worst_of(results, rows)
        + "Bars are 95% intervals. " * (len(matchers) <= _MOST_INTERVALS)
        + "A thin level line is the matcher's baseline, on the original images."
    )
    if results.table("compression").setting.map(options_of).any():
        caption += (
            " JPEG 2000 has the options that are recommended for the kind, or else the first."
        )
    draw = functools.partial(_draw, results, rows, matchers, {"fnmr": "FNMR (%)"}, best)
    return Figure("size", caption, draw)


def _worst_of(results: Results, rows: pd.DataFrame) -> str:
    if not rows.duplicated(["matcher", *VARIANT]).any():
        return ""
    cases = ["the SDKs that made the records"] * (rows.enrollment_producer.nunique() > 1)
    cases += ["compressing one record or both"] * (len(results.scenarios) > 1)
    return f"A point is the worst case over {' and over '.join(cases)}. "


def _at_fixed_threshold(results: Results, rows: pd.DataFrame) -> list[Block]:
    if rows.empty:
        return []
    if not (rows.fnmr_at_baseline.any() or rows.fmr_at_baseline.any()):
        return ["At the threshold of its baseline, no matcher made an error at any size."]
    words = (
        "Compression moves impostor scores as well as genuine ones. The verdicts let each "
        "condition set its own threshold. A system that is not tuned again keeps the threshold of "
        "its baseline, and then both of its error rates change."
    )
    if ((results.baselines.false_matches == 0) & (results.baselines.fnmr == 0)).any():
        words += (
            " Where a baseline has no errors, its threshold is its worst genuine score. That "
            "leaves no slack, so FNMR at the fixed threshold can be high though the scores still "
            "separate."
        )
    caption = (
        "Error rates against record size, at the threshold that the baseline fixes. "
        f"{_worst_of(results, rows)}Bars are 95% intervals, and thin level lines the baselines."
    )
    parts = [
        functools.partial(_draw, results, rows, matchers, _FIXED, None)
        for matchers in batches(results.among(rows.matcher), 3)
    ]
    return [words, *figures("size-fixed-threshold", caption, parts)]


def _draw(
    results: Results,
    rows: pd.DataFrame,
    matchers: Sequence[str],
    rates: Mapping[str, str],
    sufficient: pd.DataFrame | None,
) -> Drawn:
    """A row of subplots for each of `rates`. Sizes from those of `sufficient` up are shaded."""
    kinds, baselines = sorted(rows.kind.unique()), results.baselines.set_index("matcher")
    upward, series = [], []
    for place, (rate, label) in enumerate(rates.items()):
        shown = worst(rows, ["matcher", *VARIANT], rate)
        scale = observed_rate_scale(
            [*shown[rate], *baselines[rate]], shown[[f"{rate}_low", f"{rate}_high"]]
        )
        upward.append(Axis(scale, label))
        shown = shown[shown.matcher.isin(matchers)]
        for (matcher, kind, codec), line in shown.groupby(["matcher", "kind", "codec"], sort=False):
            x, y, low, high = (
                line[["record_bytes", rate, f"{rate}_low", f"{rate}_high"]].to_numpy(float).T
            )
            pen, level = codec_pen(results.pen(matcher), codec), baselines[rate][matcher]
            found = Series(place, kinds.index(kind), pen, x, y, level=level)
            if len(matchers) <= _MOST_INTERVALS:
                nudge = 2.5 * (matchers.index(matcher) - (len(matchers) - 1) / 2)
                found = found._replace(interval=(low, high), nudge=nudge)
            series.append(found)
    across = log_scale(rows.record_bytes, rows.record_bytes[rows.setting.str.startswith("bytes")])
    columns = [Axis(across, "Record size (bytes)", w.kind_title(kind)) for kind in kinds]
    legend = [
        *line_legend(results, matchers, rows.codec),
        (
            "baseline",
            Pen(results.pen(matchers[0]).colour if len(matchers) == 1 else GREY, width=0.5),
        ),
    ]
    shaded = [] if sufficient is None else list(sufficient.itertuples())
    # A size is sufficient in one codec, and another's point at that size need not be.
    codecs = dict.fromkeys(w.codec_name(row.codec) for row in shaded)
    label = (
        f"sufficient in {next(iter(codecs))}"
        if len(codecs) == 1
        else "sufficient, in the table's codec"
    )
    figure = draw_lines(upward, columns, series, legend + [(label, _SUFFICIENT_PEN)] * bool(shaded))
    for kind, ax in zip(kinds, figure.axes, strict=False):
        if shaded and kind not in [row.kind for row in shaded]:
            ax.set_title(f"{ax.get_title()}\n")  # In line with those that have two.
    for row in shaded:
        ax = figure.axes[kinds.index(row.kind)]
        ax.set_title(f"{ax.get_title()}\nsufficient from {w.whole(row.record_bytes)} B")
        ax.axvspan(row.record_bytes, ax.get_xlim()[1], color=_SUFFICIENT_PEN.colour, zorder=0)
    return figure

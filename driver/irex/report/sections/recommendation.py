"""The smallest record that does no harm."""

import math

import pandas as pd

from irex.metrics.reach import Reach
from irex.report import wording as w
from irex.report.charts.forest import Dot, forests
from irex.report.charts.scales import log_scale
from irex.report.charts.sheet import Axis
from irex.report.charts.style import GREY, INK, Pen
from irex.report.columns import Column, Row, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import VARIANT, Results
from irex.report.verdicts import INSUFFICIENT, SUFFICIENT, margin_of, verdicts
from irex.results.names import NOT_SHOWN, options_of

TITLE = "The verdict on each size"
_PENS = {
    "smallest sufficient": Pen(INK, "D", None),
    SUFFICIENT: Pen(GREY, "o", None),
    NOT_SHOWN: Pen(GREY, "o", None, filled=False),
    INSUFFICIENT: Pen(INK, "x", None),
}


def section(results: Results) -> Section:
    rows = verdicts(results)
    if rows.empty:
        return Section(TITLE)
    blocks: list[Block] = [
        "Each condition is set against the same matcher's baseline, on the same comparisons. It is "
        f"sufficient if the whole interval of the rise in FNMR is within {margin_of(results)}, and "
        "insufficient if the whole interval is beyond that. Otherwise, or if the target FMR is "
        f"unsupported, the verdict is “{NOT_SHOWN}”. A size is recommended if it, and every larger "
        "one, is sufficient for every matcher, producer and scenario. A size is the byte budget, "
        "or else the largest record.",
        *_figures(results, rows[rows.codec != "none"]),
        *_verdicts_table(results, rows),
        *_targets_table(results),
    ]
    finding, subjects = _finding(results, rows.verdict.value_counts()), results.corpus["subjects"]
    if (least := Reach(subjects, subjects, 0).smallest_margin) > results.margin:
        finding += (
            f" Even where no error changes, {w.counted(subjects, 'subject')} cannot rule out a "
            f"change of {w.number(100 * least)} points, as a rare kind of subject may be missing."
        )
    return Section(TITLE, blocks, [finding])


def _finding(results: Results, count: pd.Series) -> str:
    if count.get(NOT_SHOWN, 0) == count.sum():
        return (
            f"Whether any kind or compression keeps every matcher within {margin_of(results)} of "
            f"its baseline FNMR is {NOT_SHOWN}."
        )
    return (
        f"Of {w.counted(count.sum(), 'combination')} of kind and compression, "
        f"{count.get(SUFFICIENT, 'none')} can be shown to keep every matcher within "
        f"{margin_of(results)} of its baseline FNMR {results.at}, and "
        f"{count.get(INSUFFICIENT, 'none')} can be shown not to."
    ) + (f" The data cannot decide on the other {count[NOT_SHOWN]}." if NOT_SHOWN in count else "")


def _figures(results: Results, rows: pd.DataFrame) -> list[Block]:
    if (rows.verdict == NOT_SHOWN).all():
        return []
    dots = [
        Dot(
            f"{w.kind_name(row.kind)}, {w.codec_name(row.codec)}",
            0,
            options_of(row.setting),
            _PENS["smallest sufficient" if row.recommended else row.verdict],
            row.record_bytes,
        )
        for row in rows.itertuples()
    ]
    scale = log_scale(rows.record_bytes, results.table("compression").budget_bytes)
    caption = f"The verdict on each record size tested, {results.at}."
    parts = forests(dots, [Axis(scale, "Record size (bytes)")], list(_PENS.items()))
    return figures("recommendation", caption, parts)


def _verdicts_table(results: Results, rows: pd.DataFrame) -> list[Block]:
    measured = results.table("compression").groupby(VARIANT)[["mean_bpp", "iris_psnr"]].mean()
    rows = rows.join(measured, on=VARIANT)
    caption = (
        f"The largest rise in FNMR {results.at} for each kind and compression, over all matchers, "
        "producers and scenarios, and the verdict on them all."
    )
    if projected := rows.subjects.notna().any():
        caption += (
            " The last column is the size of a corpus that would decide, if its subjects fared "
            "as these did. A real study of that size decides about half of the time."
        )
    return table(
        "sufficiency-summary",
        caption,
        rows,
        "kind compression",
        numeric("mean_bpp", "Bits per pixel"),
        "iris_psnr",
        *["matcher"] * (len(results.baselines) > 1),
        "difference difference_interval",
        text("verdict", "Verdict"),
        *[numeric("subjects", "Subjects to decide", w.roughly)] * bool(projected),
        detail=not results.informative(rows, "difference").any(),
    )


def _size(row: Row, which: str) -> str:
    size, setting = row[f"{which}record_bytes"], row[f"{which}setting"]
    if math.isnan(size):
        return ""
    name, written = w.setting_name(setting), f"{size:,.0f} B"
    return name if name.startswith(written) else f"{written} ({name})"


def _targets_table(results: Results) -> list[Block]:
    rows = results.table("recommendation")
    return table(
        "recommendation",
        f"The smallest record within {margin_of(results)} of the baseline FNMR, at every target. "
        "A size that is merely observed to be within it ignores the intervals: it is a lead for a "
        "larger study, not a recommendation.",
        rows if rows.observed_record_bytes.notna().any() else rows.head(0),
        "kind codec target",
        Column("Recommended", lambda row: _size(row, "") or NOT_SHOWN, "record_bytes"),
        numeric("worst_difference", "Largest rise (points)", w.points),
        numeric("worst_difference_high", "Its upper bound", w.points),
        Column(
            "Merely observed",
            lambda row: _size(row, "observed_") or "none",
            "observed_record_bytes",
        ),
        detail=True,
    )

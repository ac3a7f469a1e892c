"""The smallest record that does no harm."""

import math

import pandas as pd

from irex.report import wording as w
from irex.report.charts.forest import Dot, forests
from irex.report.charts.lines import Axis
from irex.report.charts.scales import log_scale
from irex.report.charts.style import GREY, INK, Pen
from irex.report.columns import Column, Row, numeric, table
from irex.report.document import Block, Section, figures
from irex.report.results import VARIANT, Results
from irex.report.sections.sufficiency import margin_of, verdict_of
from irex.results.names import NOT_SHOWN

_PENS = {
    "recommended": Pen(INK, "D", None),
    "sufficient": Pen(GREY, "o", None),
    NOT_SHOWN: Pen(GREY, "o", None, filled=False),
    "insufficient": Pen(INK, "x", None),
}


def _size(size: float, setting: str) -> str:
    if math.isnan(size):
        return ""
    name, written = w.setting_name(setting), f"{size:,.0f} B"
    return name if name.startswith(written) else f"{written} ({name})"


def _recommended(row: Row) -> str:
    return _size(row["record_bytes"], row["setting"]) or NOT_SHOWN


def _observed(row: Row) -> str:
    return _size(row["observed_record_bytes"], row["observed_setting"]) or "none"


def section(results: Results) -> Section:
    rows = results.headline("recommendation")
    if rows.empty:
        return Section("Recommendation")
    blocks: list[Block] = [
        "The recommended size is the smallest one tested that is sufficient for every matcher, "
        "producer and scenario. A size is the byte budget, or else the largest record. The "
        "smallest size merely observed to be within the margin ignores the intervals: it is a "
        "lead for a larger study, not a recommendation.",
        *_figures(results, rows),
        *table(
            "recommendation",
            f"Smallest record within {margin_of(results)} of the baseline FNMR.",
            results.table("recommendation"),
            "kind codec target",
            Column("Recommended", _recommended, "record_bytes"),
            numeric("worst_difference", "Largest rise (points)", w.points),
            numeric("worst_difference_high", "Its upper bound", w.points),
            Column("Merely observed", _observed, "observed_record_bytes"),
        ),
    ]
    shown = rows.dropna(subset="record_bytes").sort_values("record_bytes", kind="stable")
    if shown.empty:
        finding = f"No record size can be recommended: a sufficient one is {NOT_SHOWN}."
    else:
        sizes = (
            f"{row.record_bytes:,.0f} bytes for {w.kind_name(row.kind)} "
            f"in {w.codec_name(row.codec)}"
            for row in shown.drop_duplicates("kind").itertuples()
        )
        finding = f"The smallest records shown to be sufficient {results.at} are {w.listed(sizes)}."
        if rest := [w.kind_name(kind) for kind in sorted(set(rows.kind) - set(shown.kind))]:
            finding += f" For {w.listed(rest)} a sufficient size is {NOT_SHOWN}."
    return Section("Recommendation", blocks, [finding])


def _figures(results: Results, rows: pd.DataFrame) -> list[Block]:
    tested, made = results.headline("sufficiency"), results.table("compression")
    verdicts = tested[tested.codec != "none"].groupby(VARIANT, sort=False).verdict.agg(verdict_of)
    bound = made.budget_bytes.fillna(made.max_record_bytes)
    sizes = made.assign(bound=bound).groupby(VARIANT).bound.max()
    chosen = set(rows[VARIANT].itertuples(index=False, name=None))
    dots = [
        Dot(
            f"{w.kind_name(kind)}, {w.codec_name(codec)}",
            0,
            w.options_of(setting),
            _PENS["recommended" if (kind, codec, setting) in chosen else verdict],
            sizes[kind, codec, setting],
        )
        for (kind, codec, setting), verdict in verdicts.items()
    ]
    axis = Axis(log_scale([dot.value for dot in dots], made.budget_bytes), "Record size (bytes)")
    caption = f"The verdict on each record size tested, {results.at}."
    return figures("recommendation", caption, forests(dots, [axis], list(_PENS.items())))

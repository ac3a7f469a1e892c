"""From rows of a tidy table to a table for readers."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from irex.report import wording as w
from irex.report.document import MOST_ROWS, Block, Cell, Table

Row = Mapping[str, Any]
_MOST_IN_TEXT, _MOST_PRINTED = 16, 100


class Column(NamedTuple):
    """`order` is the numeric column that it is sorted by; without one it is text."""

    heading: str
    text: Callable[[Row], str]
    order: str | None = None


def text(name: str, heading: str, write: Callable[[Any], str] = str) -> Column:
    return Column(heading, lambda row: write(row[name]) or w.MISSING)


def numeric(name: str, heading: str, write: Callable[[float], str] = w.number) -> Column:
    return Column(heading, lambda row: write(row[name]), name)


def interval(name: str, write: Callable[[float], str] = w.percent) -> Column:
    low, high = f"{name}_low", f"{name}_high"

    def written(row: Row) -> str:
        return w.MISSING if math.isnan(row[high]) else f"{write(row[low])} to {write(row[high])}"

    return Column("95% interval", written, high)


def rate(name: str, errors: str, trials: str) -> Column:
    def written(row: Row) -> str:
        return f"{w.percent(row[name])} ({w.whole(row[errors])}/{w.whole(row[trials])})"

    return Column(name.upper(), written, name)


def _target(row: Row) -> str:
    return w.chosen(row["target_fmr"]) + ("%" if row.get("target_supported", True) else "% †")


def _producers(row: Row) -> str:
    return f"{row['enrollment_producer']} / {row['verification_producer']}"


_KNOWN = {
    "matcher": text("matcher", "Matcher"),
    "sdk": text("sdk", "SDK"),
    "producer": text("producer", "Producer"),
    "producers": Column("Producers (enrollment / verification)", _producers),
    "function": text("call", "Call"),
    "kind": text("kind", "Kind", w.kind_name),
    "codec": text("codec", "Codec", w.codec_name),
    "compression": Column("Compression", lambda r: w.compression_name(r["codec"], r["setting"])),
    "scenario": text("scenario", "Scenario"),
    "target": Column("Target FMR", _target, "target_fmr"),
    "threshold": numeric("threshold", "Threshold", lambda value: w.number(value, 5)),
    "fnmr": rate("fnmr", "false_non_matches", "genuine_comparisons"),
    "fmr": rate("fmr", "false_matches", "impostor_comparisons"),
    "fnmr_interval": interval("fnmr"),
    "fmr_interval": interval("fmr"),
    "difference": numeric("difference", "FNMR − baseline (points)", w.points),
    "difference_interval": interval("difference", w.points),
    "eer": numeric("eer", "EER", w.percent),
    "d_prime": numeric("d_prime", "d′"),
    "mean_record_bytes": numeric("mean_record_bytes", "Mean bytes", w.whole),
    "iris_psnr": numeric("iris_psnr", "Iris PSNR (dB)"),
}
CONDITION = "matcher producers kind compression scenario"


def table(
    name: str,
    caption: str,
    rows: pd.DataFrame,
    *columns: str | Column,
    detail: bool = False,
    printed: bool = True,
) -> list[Block]:
    """A table, or nothing if there are no rows. A string names known columns, between spaces.

    One that is long, or mere `detail`, goes to the appendix. One that is too wide for a page is
    not `printed`.
    """
    if rows.empty:
        return []
    chosen: list[Column] = []
    for each in columns:
        chosen += [_KNOWN[key] for key in each.split()] if isinstance(each, str) else [each]
    cells = [
        [Cell(column.text(row), _order(row, column)) for column in chosen]
        for row in rows.head(MOST_ROWS).to_dict("records")
    ]
    if any(
        _KNOWN["target"] is c and "†" in r[at].text for at, c in enumerate(chosen) for r in cells
    ):
        caption += " † Too few impostor comparisons support this target."
    if len(rows) > MOST_ROWS:
        caption += f" The first {MOST_ROWS:,} of {len(rows):,} rows; the CSV files hold them all."
    headings, numbers = [c.heading for c in chosen], [bool(c.order) for c in chosen]
    printed = printed and len(rows) <= _MOST_PRINTED
    in_appendix = detail or not printed or len(rows) > _MOST_IN_TEXT
    return [Table(name, caption, headings, numbers, cells, printed, in_appendix)]


def _order(row: Row, column: Column) -> float | None:
    value = float(row[column.order]) if column.order else math.nan
    return None if math.isnan(value) else max(-1e300, min(value, 1e300))

"""Calls that failed, and breaches of the plan."""

from collections.abc import Iterator

import pandas as pd

from irex.report import wording as w
from irex.report.charts.matrices import Cell, Matrix, matrix_figures
from irex.report.columns import numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import Results, spread
from irex.results.names import ANY_OUTCOME

_CALL = ["sdk", "call"]
_COUNTS = numeric("failures", "Failed", w.whole), numeric("calls", "Calls", w.whole)
_RATE = numeric("rate", "Rate", w.percent)
_MOST_SETTINGS = 12
_LARGEST_LIST = 20 * 2**20


def _summed(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    sums = rows.groupby(by, sort=False, as_index=False)[["failures", "calls"]].sum()
    return sums.assign(rate=sums.failures / sums.calls)


def section(results: Results) -> Section:
    rows = results.table("failure_rates")
    every, outcomes = rows[rows.outcome == ANY_OUTCOME], rows[rows.outcome != ANY_OUTCOME]
    totals = _summed(every, _CALL)
    caption = (
        "Calls that failed (%) at each setting, over all kinds. A row that names an outcome, such "
        "as a return code, is a part of its call's row. A dash means that there was no such call."
    )
    blocks: list[Block] = [
        "A failed record, template or comparison matches at no threshold and stays in the "
        "denominator. tables/failures.csv lists each failed call with its image.",
        *figures("failures", caption, matrix_figures(_matrices(results, every, outcomes))),
        *table("failure-totals", "Failures of each call.", totals, "sdk function", *_COUNTS, _RATE),
        *table(
            "failure_rates",
            "Failures by outcome and compression. Rows without failures are left out.",
            outcomes,
            "sdk function producer kind compression",
            text("outcome", "Outcome"),
            *_COUNTS,
            _RATE,
        ),
        *_survey_table(results),
        *table(
            "conformance",
            "Breaches of the plan.",
            results.table("conformance"),
            "sdk function",
            text("clause", "Clause"),
            numeric("count", "Times", w.whole),
            text("seen", "What was first seen"),
        ),
    ]
    surveyed = " outside the surveys" * (not results.table("surveys").empty)
    return Section("Failures", blocks, list(_findings(totals, surveyed)))


def _matrices(results: Results, every: pd.DataFrame, outcomes: pd.DataFrame) -> list[Matrix]:
    place = [*_CALL, "codec", "setting"]
    totals, order = _summed(every, place), results.among(every.sdk)
    failed = outcomes.groupby([*place, "outcome"]).failures.sum().to_dict()
    seen = outcomes.groupby(_CALL).outcome.unique().to_dict()
    cells: dict[tuple[str, str], Cell] = {}
    for row in sorted(totals.itertuples(), key=lambda row: order.index(row.sdk)):
        label = f"{results.label(row.sdk)}: {row.call}"
        column = w.compression_name(
            row.codec, row.setting, "\n" if totals.setting.nunique() <= 6 else ", "
        )
        cells[label, column] = Cell(row.rate)
        for outcome in seen.get((row.sdk, row.call), ()):
            count = failed.get((row.sdk, row.call, row.codec, row.setting, outcome), 0)
            cells[f"{label}, {outcome}", column] = Cell(count / row.calls)
    if not cells:
        return []
    labels, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    title = "Failed calls (%)"
    if len(columns) > _MOST_SETTINGS:
        title += f" at {_MOST_SETTINGS} of {len(columns)} settings"
    return [Matrix(title, labels, spread(columns, _MOST_SETTINGS), cells)]


def _survey_table(results: Results) -> list[Block]:
    listing = results.folder / "tables" / "failures.csv"
    if results.table("surveys").empty or not listing.exists():
        return []
    if listing.stat().st_size > _LARGEST_LIST:
        return ["The failures within surveys are not counted here."]
    rows = results.table("failures")
    counts = rows[rows.survey != ""].groupby(["survey", *_CALL, "outcome"], as_index=False).size()
    return table(
        "survey-failures",
        "Failures within the surveys, which the rates above leave out.",
        counts,
        text("survey", "Survey"),
        "sdk function",
        text("outcome", "Outcome"),
        numeric("size", "Failed", w.whole),
    )


def _findings(totals: pd.DataFrame, surveyed: str) -> Iterator[str]:
    ours = totals.sdk == "driver"
    sdks, unreachable = totals[~ours], totals[ours].failures.sum()
    if sdks.failures.sum():
        top = sdks.loc[sdks.rate.idxmax()]
        yield (
            f"{sdks.failures.sum():,} of {sdks.calls.sum():,} calls to the SDKs failed{surveyed}. "
            f"The highest rate was that of {top.sdk}'s {top.call} calls, "
            f"{w.percent(top.rate)}."
        )
    elif len(sdks):
        yield f"None of the {sdks.calls.sum():,} calls to the SDKs{surveyed} failed."
    if unreachable:
        yield f"{w.counted(unreachable, 'record')} could not meet a compression target, and failed."

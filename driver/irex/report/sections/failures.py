"""Calls that failed, and breaches of the plan."""

from collections.abc import Iterator

import pandas as pd

from irex.report import wording as w
from irex.report.columns import numeric, table, text
from irex.report.document import Block, Section
from irex.report.results import Results
from irex.results.names import ANY_OUTCOME, DRIVER

_CALL = ["sdk", "call"]
_COUNTS = numeric("failures", "Failed", w.whole), numeric("calls", "Calls", w.whole)
_RATE = numeric("rate", "Rate", w.percent)
_LARGEST_LIST = 20 * 2**20


def _summed(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    sums = rows.groupby(by, sort=False, as_index=False)[["failures", "calls"]].sum()
    return sums.assign(rate=sums.failures / sums.calls)


def section(results: Results) -> Section:
    rows = results.table("failure_rates")
    every, outcomes = rows[rows.outcome == ANY_OUTCOME], rows[rows.outcome != ANY_OUTCOME]
    by_setting = _summed(every, [*_CALL, "codec", "setting"])
    blocks: list[Block] = [
        *[
            "A failed record, template or comparison matches at no threshold and stays in the "
            "denominator. tables/failures.csv lists each failed call with its image."
        ]
        * bool(len(outcomes)),
        *table(
            "failure-totals",
            "Failures at each setting, over all kinds. Calls that never failed are left out.",
            by_setting[by_setting.failures > 0],
            "sdk function compression",
            *_COUNTS,
            _RATE,
        ),
        *table(
            "failure_rates",
            "Failures by outcome, kind and compression.",
            outcomes,
            "sdk function producer kind compression",
            text("outcome", "Outcome"),
            *_COUNTS,
            _RATE,
            detail=True,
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
    return Section("Failures", blocks, list(_findings(_summed(every, _CALL), surveyed)))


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
    ours = totals.sdk == DRIVER
    sdks, unreachable = totals[~ours], totals[ours].failures.sum()
    if sdks.failures.sum():
        top = sdks.loc[sdks.rate.idxmax()]
        yield (
            f"{sdks.failures.sum():,} of {sdks.calls.sum():,} calls to the SDKs failed{surveyed}. "
            f"Over all settings, the highest rate was that of {top.sdk}'s {top.call} calls, "
            f"{w.percent(top.rate)}."
        )
    elif len(sdks):
        yield f"None of the {sdks.calls.sum():,} calls to the SDKs{surveyed} failed."
    if unreachable:
        yield f"{w.counted(unreachable, 'record')} could not meet a compression target, and failed."

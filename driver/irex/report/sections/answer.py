"""Page one: which record to use, at what size, and how sure that is."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from irex.report import wording as w
from irex.report.columns import Row, table, text
from irex.report.document import Block, Figure, Section
from irex.report.results import Results
from irex.report.sections import identification
from irex.report.sections.answer_sentences import sentences
from irex.report.verdicts import INSUFFICIENT, SUFFICIENT, bound_of, smallest_sufficient, verdicts
from irex.results.names import NOT_SHOWN

# The first of these that the sections draw is moved to page one.
_FIGURES = ("size", "det-baseline", "identification-size-one", "identification-baseline")
_MOST_MATCHERS = 12
_HOLDS = {
    1: "the whole image",
    3: "a square around the iris",
    7: "the iris, all else blanked",
    16: "the iris, unrolled to a strip",
}


def answer(results: Results, sections: Sequence[Section]) -> Section:
    drawn = {b.name: b for each in sections for b in each.blocks if isinstance(b, Figure)}
    figure = [drawn[name] for name in _FIGURES if name in drawn][:1]
    blocks: list[Block] = [*figure, *_sizes(results), *_baselines(results)]
    return Section("The answer", blocks, sentences(results))


def _sizes(results: Results) -> list[Block]:
    rows = verdicts(results)
    if rows.empty:
        return []
    return table(
        "answer",
        "The smallest sufficient size of each kind of record, with the plan's number for the kind. "
        "The rise in the false non-match rate (FNMR) is the largest of any matcher, in "
        "percentage points.",
        pd.DataFrame(_of_kinds(results, rows)).sort_values("order", kind="stable"),
        "kind",
        text("record", "Smallest sufficient size"),
        *[text("rise", "Rise"), text("bound", "At most")] * bool(rows.recommended.any()),
        text("next", "Next size down" if rows.recommended.any() else "Largest size tested"),
        text("kind", "The record holds", lambda kind: _HOLDS.get(kind, "")),
    )


def _of_kinds(results: Results, rows: pd.DataFrame) -> Iterator[Row]:
    best = {row.kind: row for row in smallest_sufficient(rows).itertuples()}
    by_size = rows.sort_values("record_bytes", na_position="first", kind="stable")
    for kind, own in by_size.groupby("kind"):
        if not (chosen := best.get(kind)):
            record = "none" if (own.verdict == INSUFFICIENT).all() else NOT_SHOWN
            largest = own[own.codec != "none"] if (own.codec != "none").any() else own
            below = _tested(largest.iloc[-1]) + ", the largest" * bool(best)
            yield {
                "kind": kind,
                "order": len(best) + kind,
                "record": record,
                "rise": "",
                "bound": "",
                "next": below,
            }
            continue
        smaller = own[own.record_bytes < chosen.record_bytes]
        alike = smaller[smaller.codec == chosen.codec]
        smaller = alike if len(alike) else smaller
        yield {
            "kind": kind,
            "order": list(best).index(kind),
            "record": w.record_size(chosen.record_bytes, chosen.codec, chosen.setting),
            "rise": w.tenths(chosen.difference),
            "bound": bound_of(results, chosen.difference_high),
            "next": _tested(smaller.iloc[-1]) if len(smaller) else "not tested",
        }


def _tested(row: pd.Series) -> str:
    words = {SUFFICIENT: "passed", INSUFFICIENT: "insufficient"}.get(row.verdict, "undecided")
    size = (
        w.setting_name(row.setting)
        if math.isnan(row.record_bytes)
        else f"{w.whole(row.record_bytes)} B"
    )
    return f"{size}: {words if row.records else 'no record could be made'}"


def _baselines(results: Results) -> list[Block]:
    if results.only_searches:
        return identification.headline_table(results)
    rows = results.baselines.sort_values("fnmr", kind="stable")
    caption = f"The baseline: each matcher on raw, uncompressed images, {results.at}."
    if len(rows) > _MOST_MATCHERS:
        caption += f" These are the {_MOST_MATCHERS} most accurate of {len(rows)}."
    return table(
        "answer-baseline", caption, rows.head(_MOST_MATCHERS), "matcher fnmr fnmr_interval fmr"
    )

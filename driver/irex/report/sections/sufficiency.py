"""Each kind and compression against the raw baseline."""

from dataclasses import replace
from typing import Any

import pandas as pd

from irex.report import wording as w
from irex.report.charts.forest import GUIDE_PEN, ZERO_PEN, Dot, Guide, forests
from irex.report.charts.scales import linear_scale
from irex.report.charts.sheet import Axis
from irex.report.charts.style import INK, Pen
from irex.report.columns import CONDITION, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import SCENARIOS, VARIANT, Results, worst
from irex.report.verdicts import INSUFFICIENT, verdict_of
from irex.results.names import NOT_SHOWN

TITLE = "The rise in FNMR"
_DIFFERENCE = "FNMR minus the baseline's (percentage points)"
_MARGINS_SHOWN = 4  # Rises far beyond the margin would squeeze those that are near it.
_BEYOND = ">"


def section(results: Results) -> Section:
    rows = results.headline("sufficiency")
    if rows.empty:
        return Section(TITLE)
    blocks: list[Block] = []
    if results.informative(rows[rows.difference_high != 0], "difference").any():
        for scenario in results.scenarios:
            blocks += _figures(results, rows[rows.scenario == scenario], scenario)
    else:
        blocks.append(
            f"With {w.counted(results.corpus['subjects'], 'subject')} and "
            f"{w.counted(results.corpus['impostor_comparisons'], 'impostor comparison')}, the "
            "intervals are too wide to be worth drawing."
        )
    blocks += table(
        "sufficiency",
        "Every condition against its baseline.",
        results.table("sufficiency"),
        f"{CONDITION} target",
        numeric("fnmr", "FNMR", w.percent),
        "difference difference_interval",
        text("verdict", "Verdict"),
        printed=False,
    )
    return Section(TITLE, blocks)


def _figures(results: Results, rows: pd.DataFrame, scenario: str) -> list[Block]:
    by = ["matcher", *VARIANT]
    rows = worst(
        rows.assign(verdict=rows.groupby(by).verdict.transform(verdict_of)), by, "difference"
    )
    rows = rows.sort_values("codec", key=lambda codecs: codecs != "none", kind="stable")
    kinds, margin = sorted(rows.kind.unique()), results.margin
    near = rows[(rows.verdict != INSUFFICIENT) | (rows.difference <= _MARGINS_SHOWN * margin)]
    near = near if len(near) else rows
    scale = linear_scale([0, margin, *near.difference_low, *near.difference_high], percent=True)

    def dot(row: Any) -> Dot:
        place = w.compression_name(row.codec, row.setting), kinds.index(row.kind), row.matcher
        pen = replace(results.pen(row.matcher), filled=row.verdict != NOT_SHOWN)
        if row.difference > scale.high:
            return Dot(*place, replace(pen, marker=_BEYOND), scale.high)
        return Dot(*place, pen, row.difference, (row.difference_low, row.difference_high))

    dots = list(map(dot, rows.itertuples()))
    beyond = [("further to the right", Pen(INK, _BEYOND, None))] * bool(
        (rows.difference > scale.high).any()
    )
    places = range(len(kinds))
    parts = forests(
        dots,
        [Axis(scale, _DIFFERENCE, w.kind_title(kind)) for kind in kinds],
        [*results.legend(rows.matcher), ("margin", GUIDE_PEN), *beyond],
        [*(Guide(at, 0, ZERO_PEN) for at in places), *(Guide(at, margin) for at in places)],
    )
    caption = (
        f"Rise in FNMR {results.at}, with {SCENARIOS[scenario]}. Each matcher is shown with its "
        f"worst producers and a 95% interval. An open marker means “{NOT_SHOWN}”."
    )
    return figures(f"sufficiency-{scenario}", caption, parts)

"""Each kind and compression against the raw baseline."""

from dataclasses import replace

import pandas as pd

from irex.report import wording as w
from irex.report.charts.forest import GUIDE_PEN, ZERO_PEN, Dot, Guide, forests
from irex.report.charts.lines import Axis
from irex.report.charts.scales import linear_scale
from irex.report.columns import CONDITION, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import SCENARIOS, VARIANT, Results, worst
from irex.results.names import NOT_SHOWN

DIFFERENCE = "FNMR minus the baseline's (percentage points)"


def margin_of(results: Results) -> str:
    margin = w.chosen(results.settings["analysis"]["margin"])
    return f"{margin} percentage point{'s' * (margin != '1')}"


def verdict_of(verdicts: pd.Series) -> str:
    """A setting has to do for every matcher, producer and scenario."""
    if (verdicts == "insufficient").any():
        return "insufficient"
    return "sufficient" if (verdicts == "sufficient").all() else NOT_SHOWN


def section(results: Results) -> Section:
    rows = results.headline("sufficiency")
    if rows.empty:
        return Section("Sufficiency")
    blocks: list[Block] = [
        "Each condition is set against the same matcher's baseline, on the same comparisons. It is "
        f"sufficient if the whole interval of the rise in FNMR is within {margin_of(results)}, and "
        "insufficient if the whole interval is beyond that. Otherwise, or if the target FMR is "
        f"unsupported, the verdict is “{NOT_SHOWN}”."
    ]
    for scenario in results.scenarios:
        blocks += _figures(results, rows[rows.scenario == scenario], scenario)
    verdicts = rows.groupby(VARIANT, sort=False).verdict.agg(verdict_of).rename("overall")
    summary = worst(rows, VARIANT, "difference").join(verdicts, on=VARIANT)
    blocks += table(
        "sufficiency-summary",
        f"The largest rise in FNMR {results.at} for each kind and compression, over all matchers, "
        "producers and scenarios, and the verdict on them all.",
        summary,
        "kind compression matcher difference difference_interval",
        text("overall", "Verdict"),
        print_up_to=200,
    )
    blocks += table(
        "sufficiency",
        "Every condition against its baseline.",
        results.table("sufficiency"),
        f"{CONDITION} target",
        numeric("fnmr", "FNMR", w.percent),
        "difference difference_interval",
        text("verdict", "Verdict"),
        print_up_to=0,
    )
    count = verdicts.value_counts()
    finding = (
        f"Of {w.counted(len(verdicts), 'combination')} of kind and compression, "
        f"{count.get('sufficient', 'none')} can be shown to keep every matcher within "
        f"{margin_of(results)} of its baseline FNMR {results.at}, and "
        f"{count.get('insufficient', 'none')} can be shown not to."
    )
    if count.get(NOT_SHOWN, 0) == len(verdicts):
        finding = (
            f"Whether any kind or compression keeps every matcher within {margin_of(results)} of "
            f"its baseline FNMR is {NOT_SHOWN}."
        )
    elif NOT_SHOWN in count:
        finding += f" For the other {count[NOT_SHOWN]} it is {NOT_SHOWN}."
    return Section("Sufficiency", blocks, [finding])


def _figures(results: Results, rows: pd.DataFrame, scenario: str) -> list[Block]:
    by = ["matcher", *VARIANT]
    rows = worst(
        rows.assign(verdict=rows.groupby(by).verdict.transform(verdict_of)), by, "difference"
    )
    rows = rows.sort_values("codec", key=lambda codecs: codecs != "none", kind="stable")
    kinds, margin = sorted(rows.kind.unique()), results.settings["analysis"]["margin"]
    scale = linear_scale([0, margin, *rows.difference_low, *rows.difference_high], percent=True)
    dots = [
        Dot(
            w.compression_name(row.codec, row.setting),
            kinds.index(row.kind),
            row.matcher,
            replace(results.pen(row.matcher), filled=row.verdict != NOT_SHOWN),
            row.difference,
            (row.difference_low, row.difference_high),
        )
        for row in rows.itertuples()
    ]
    places = range(len(kinds))
    parts = forests(
        dots,
        [Axis(scale, DIFFERENCE, w.kind_title(kind)) for kind in kinds],
        [*results.legend(rows.matcher), ("margin", GUIDE_PEN)],
        [*(Guide(at, 0, ZERO_PEN) for at in places), *(Guide(at, margin) for at in places)],
    )
    caption = (
        f"Rise in FNMR {results.at}, with {SCENARIOS[scenario]}. Each matcher is shown with its "
        f"worst producers and a 95% interval. An open marker means “{NOT_SHOWN}”."
    )
    return figures(f"sufficiency-{scenario}", caption, parts)

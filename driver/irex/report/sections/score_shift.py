"""How far each kind and compression moves the scores, which shows harm before any error does."""

from irex.report import wording as w
from irex.report.charts.forest import ZERO_PEN, Dot, Guide, forests
from irex.report.charts.scales import linear_scale
from irex.report.charts.sheet import Axis
from irex.report.columns import CONDITION, interval, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import SCENARIOS, VARIANT, Results, worst

_UNIT = "Rise in genuine scores (standard deviations of the baseline's impostor scores)"


def section(results: Results) -> Section:
    every = results.table("score_shift")
    rows = every[(every.pair == "genuine") & every["mean"].notna()]
    if rows.empty:
        return Section("Score shift")
    scenario = next(name for name in SCENARIOS if name in set(rows.scenario))
    rows = rows[rows.scenario == scenario]
    rows = worst(rows.assign(order=rows["mean"].rank()), ["matcher", *VARIANT], "order")
    rows = rows.sort_values("codec", key=lambda codecs: codecs != "none", kind="stable")
    kinds = sorted(rows.kind.unique())
    dots = [
        Dot(
            w.compression_name(row.codec, row.setting),
            kinds.index(row.kind),
            row.matcher,
            results.pen(row.matcher),
            row.mean,
            (row.mean_low, row.mean_high),
        )
        for row in rows.itertuples()
    ]
    scale = linear_scale([0, *rows["mean"], *rows.mean_low.dropna(), *rows.mean_high.dropna()])
    parts = forests(
        dots,
        [Axis(scale, _UNIT, w.kind_title(kind)) for kind in kinds],
        results.legend(rows.matcher),
        [Guide(at, 0, ZERO_PEN) for at in range(len(kinds))],
    )
    caption = (
        f"Mean rise in genuine dissimilarity from the baseline, with {SCENARIOS[scenario]}. Each "
        "matcher is shown with its worst producers and a 95% interval."
    )
    blocks: list[Block] = [
        "A small corpus may show no errors in any condition, yet its scores still move. Each "
        "comparison is set against the same one on the baseline. A rise is harm for genuine pairs, "
        "which move toward the impostors; for impostor pairs a fall is. Comparisons that failed in "
        "either condition are left out here, and counted in the error rates.",
        *figures("score-shift", caption, parts),
        *table(
            "score_shift",
            "The change in scores in every condition, in standard deviations of the baseline's "
            "impostor scores.",
            every,
            CONDITION,
            text("pair", "Pairs"),
            numeric("mean", "Mean"),
            interval("mean", w.number),
            numeric("p05", "5th percentile"),
            numeric("median", "Median"),
            numeric("p95", "95th percentile"),
            numeric("left_out", "Left out", w.whole),
            printed=False,
        ),
    ]
    return Section("Score shift", blocks)

"""How each matcher's genuine and impostor scores lie."""

import functools

import numpy as np

from irex.report import wording as w
from irex.report.charts.histograms import Distributions, draw_distributions
from irex.report.document import Block, figures
from irex.report.results import Results, batches


def blocks(results: Results) -> list[Block]:
    rows = results.table("score_distribution")
    if rows.empty:
        return ["These tables hold no score distributions; a new run adds them from stored scores."]
    inner = np.isfinite(rows.low) & np.isfinite(rows.high)
    thresholds = results.baselines.set_index("matcher").threshold
    panels = [
        Distributions(
            results.label(str(matcher)),
            np.union1d(own.low, own.high),
            {str(pair): (r["count"] / r.comparisons).to_numpy() for pair, r in own.groupby("pair")},
            thresholds[matcher],
        )
        for matcher, own in rows[inner].groupby("matcher", sort=False)
    ]
    if not panels:
        return []
    caption = (
        "Scores on the baseline, as the share of genuine or of impostor comparisons in each bin. "
        f"The axis is logarithmic, since errors lie in the tails. The threshold is {results.at}."
    )
    if outside := rows["count"][~inner].sum():
        caption += f" Not drawn, since they lie far out: {w.counted(outside, 'score')}."
    if (results.baselines.failed_genuine + results.baselines.failed_impostor).any():
        caption += " Failed comparisons have no score, and are in no bin."
    counted = rows.comparisons[rows.pair == "impostor"].min()
    if counted != results.corpus["impostor_comparisons"]:
        caption += f" The impostor scores are a random sample of {counted:,}."
    parts = [functools.partial(draw_distributions, each) for each in batches(panels, 12)]
    return figures("scores", caption, parts)

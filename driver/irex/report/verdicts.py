"""One verdict on each kind and compression, over all its matchers, producers and scenarios."""

import math

import pandas as pd

from irex.report import wording as w
from irex.report.results import VARIANT, Results
from irex.results.names import NOT_SHOWN

SUFFICIENT, INSUFFICIENT = "sufficient", "insufficient"


def margin_of(results: Results) -> str:
    margin = w.chosen(results.margin)
    return f"{margin} percentage point{'s' * (margin != '1')}"


def bound_of(results: Results, high: float) -> str:
    """The upper end of a sufficient rise. Rounding it up must not take it past the margin."""
    rounded = w.tenths(high, up=True)
    return (
        rounded
        if float(rounded.replace("−", "-")) <= round(100 * results.margin, 9)
        else w.points(high)
    )


def verdict_of(verdicts: pd.Series) -> str:
    """A setting has to do for every matcher, producer and scenario."""
    if (verdicts == INSUFFICIENT).any():
        return INSUFFICIENT
    return SUFFICIENT if (verdicts == SUFFICIENT).all() else NOT_SHOWN


def is_lossy(rows: pd.DataFrame) -> pd.Series:
    return (rows.codec != "none") & ~rows.setting.str.startswith("lossless")


def with_sizes(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `record_bytes`: the byte budget, or else the largest record of any producer."""
    made = results.table("compression")
    sizes = made.assign(record_bytes=made.budget_bytes.fillna(made.max_record_bytes))
    return rows.join(sizes.groupby(VARIANT).record_bytes.max(), on=VARIANT)


def verdicts(results: Results) -> pd.DataFrame:
    """At the report's target. The rise and each end of its interval are the largest of any cell.

    `recommended` marks the smallest sufficient size of each kind and codec, and an uncompressed
    kind that is sufficient. `records` counts those that could be made.
    """
    cells = results.headline("sufficiency")
    groups = cells.groupby(VARIANT, sort=False)
    rows = groups[["difference", "difference_low", "difference_high"]].max()
    rows["matcher"] = cells.matcher[groups.difference.idxmax()].to_numpy()
    rows["verdict"] = groups.verdict.agg(verdict_of)
    rows["subjects"] = [_subjects_to_decide(each, results.margin) for _, each in groups]
    chosen = results.headline("recommendation").set_index(VARIANT).index
    rows["recommended"] = rows.index.isin(chosen)
    rows = rows.join(results.table("compression").groupby(VARIANT).records.sum())
    rows = with_sizes(results, rows.reset_index())
    rows["recommended"] |= (rows.codec == "none") & (rows.verdict == SUFFICIENT)
    return rows


def smallest_sufficient(rows: pd.DataFrame) -> pd.DataFrame:
    """Of `verdicts`, one row for each kind that has one: the smallest first, then the surest.

    Of two codecs that do at one size, a kind takes the first in the experiment.
    """
    ordered = rows[rows.recommended].sort_values("record_bytes", kind="stable")
    return ordered.drop_duplicates("kind").sort_values(["record_bytes", "difference_high"])


def _subjects_to_decide(cells: pd.DataFrame, margin: float) -> float:
    """To pass, every cell has to. To fail, one is enough."""
    if verdict_of(cells.verdict) != NOT_SHOWN:
        return math.nan
    undecided = cells[cells.verdict == NOT_SHOWN]
    if len(beyond := undecided[undecided.difference > margin]):
        return float(beyond.subjects_to_decide.min())
    return float(undecided.subjects_to_decide.max(skipna=False))

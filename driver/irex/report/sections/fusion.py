"""Fused DET curves beside their parts."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from irex.report import wording as w
from irex.report.charts.det import Curve, DetSubplot, Mark, draw_det
from irex.report.charts.style import Pen, nth_pen, shortened
from irex.report.columns import Column, Row, numeric, table, text
from irex.report.document import Block, Drawing, Section, figures
from irex.report.results import Results, batches

_RULES = {
    "z-score": ("sum of z-scores", Pen("#555555", "^", (4, 1.5), filled=False)),
    "impostor-cdf": ("sum of impostor CDFs", Pen("#909090", "v", (1, 1.2), filled=False)),
    "log-impostor-cdf": (
        "sum of log impostor CDFs",
        Pen("#707070", "s", (5, 1.5, 1, 1.5), filled=False),
    ),
    "likelihood-ratio": ("likelihood ratio", Pen("#000000", "D", (), filled=False)),
}
_EYES = {"left": nth_pen(4), "right": nth_pen(5)}
# The findings quote one rule that is fixed beforehand: the best of four would flatter fusion.
_QUOTED = "likelihood-ratio"
_KINDS = {"matchers": "matchers", "eyes": "left with right eyes"}
_SUBPLOTS = 3
_MOST_NAMED = 3


def section(results: Results) -> Section:
    rates = results.table("fusion")
    if rates.empty:
        return Section("Fusion")
    titles = {number: _title(rows) for number, rows in rates.groupby("group")}
    rates = rates.assign(title=rates.group.map(titles))
    first = rates.iloc[0]
    if not results.informative(rates[rates.rule != ""], "difference").any():
        subjects = w.counted(first.fitting_subjects + first.evaluation_subjects, "subject")
        what = " or of ".join(words for kind, words in _KINDS.items() if kind in set(rates.fusion))
        return Section(
            "Fusion",
            findings=[
                f"{subjects} are too few to tell whether it helps to fuse the scores of {what}."
            ],
        )
    blocks: list[Block] = [
        "Fusion combines the scores of several matchers, or of both eyes, into one. Baseline "
        "scores are fused through the records of ISO/IEC 29159-1. The records were "
        f"fitted on {w.counted(first.fitting_subjects, 'subject')}, and every rate here is "
        f"measured on the other {first.evaluation_subjects:,}, so the rates differ from those "
        "under Accuracy. A fusion and its parts are measured on the same comparisons. A failed "
        "score adds no evidence, and a fused comparison fails only if all its scores did."
    ]
    findings = []
    for kind, words in _KINDS.items():
        if not (rows := rates[rates.fusion == kind]).empty:
            blocks += _blocks(results, rows, kind, words)
            findings += _findings(results, rows, words)
    return Section("Fusion", blocks, findings)


def _title(rows: pd.DataFrame) -> str:
    """Names come from the matcher column alone, which is the one that is made anonymous."""
    names = [name for name in rows.matcher.unique() if name]
    return " + ".join(names) if len(names) <= 2 else f"all {len(names)} matchers"


def _scores(row: Row) -> str:
    if row["rule"]:
        return _RULES[row["rule"]][0]
    return f"{row['part']} eye" if row["fusion"] == "eyes" else str(row["matcher"])


def _blocks(results: Results, rates: pd.DataFrame, kind: str, words: str) -> list[Block]:
    legend: dict[str, Pen] = {}
    every = [_subplot(results, rows, legend) for _, rows in rates.groupby("group")]
    subplots = [each for each in every if any(curve.has_shape for curve in each.curves)]
    caption = f"DET curves of the fusion of {words}, in black and grey, beside their parts."
    caption += " Where curves coincide, the likelihood ratio hides the others."
    if kind == "eyes":
        caption += " The n-th left and n-th right images of a subject are one presentation."
    if (share := rates.impostor_share.min()) < 1:
        caption += f" A random {w.percent(share)} of the impostor comparisons is used."
    drawings = [_drawing(results, each, legend) for each in batches(subplots, _SUBPLOTS)]
    flat = [each.title for each in every if each not in subplots]
    return [
        *[
            f"Fusing {words} gives no curve for {w.listed(flat)}: there were no errors to mend, "
            "or too few comparisons."
        ]
        * bool(flat),
        *figures(f"det-fusion-{kind}", caption, drawings),
        *table(
            f"fusion-{kind}",
            f"Error rates of the fusion of {words}. The best part is the one with the lowest FNMR.",
            rates[rates.target_fmr == _target(results, rates)],
            text("title", "Matcher" if kind == "eyes" else "Matchers"),
            Column("Scores", _scores),
            "target fnmr fnmr_interval fmr",
            numeric("difference", "FNMR − best part (points)", w.points),
            "difference_interval",
        ),
    ]


def _target(results: Results, rates: pd.DataFrame) -> float:
    """Half of the subjects may not support the report's own target; then the nearest that is."""
    supported = rates.target_fmr[rates.target_supported & (rates.target_fmr >= results.target)]
    return float(supported.min() if len(supported) else rates.target_fmr.max())


def _subplot(results: Results, rates: pd.DataFrame, legend: dict[str, Pen]) -> DetSubplot:
    """Of one fusion and its parts. It adds their pens to `legend`."""
    det = results.table("fusion_det")
    corners = det[det.group == rates.group.iloc[0]]
    curves = []
    for (part, rule), points in rates.groupby(["part", "rule"], sort=False):
        row = points.iloc[0]
        if rule:
            label, pen = _RULES[rule]
        elif row.fusion == "eyes":
            label, pen = f"{part} eye", replace(_EYES[part], dashes=())
        else:
            label, pen = results.label(row.matcher), replace(results.pen(row.matcher), dashes=())
        own = corners[(corners.part == part) & (corners.rule == rule)]
        thresholds, fmr, fnmr = own[["threshold", "fmr", "fnmr"]].to_numpy(float).T
        marks = [Mark(p.target_fmr, p.fnmr) for p in points.itertuples() if p.target_supported]
        counts = int(row.genuine_comparisons), int(row.impostor_comparisons)
        curves.append(Curve(label, pen, thresholds, fmr, fnmr, *counts, marks))
        legend[label] = pen
    names = [results.label(name) for name in rates.matcher.unique() if name]
    return DetSubplot(" + ".join(names) if len(names) <= 2 else rates.title.iloc[0], curves)


def _drawing(results: Results, subplots: Sequence[DetSubplot], legend: dict[str, Pen]) -> Drawing:
    shown = {curve.name for each in subplots for curve in each.curves}
    entries = [entry for entry in legend.items() if entry[0] in shown]
    rules_last = sorted(entries, key=lambda entry: entry in _RULES.values())
    fitted = [each._replace(title=shortened(each.title, 5.2 / len(subplots))) for each in subplots]
    return functools.partial(draw_det, [("", fitted)], rules_last, results.axes)


def _findings(results: Results, rates: pd.DataFrame, words: str) -> list[str]:
    target = _target(results, rates)
    rows = rates[(rates.target_fmr == target) & (rates.rule == _QUOTED) & rates.target_supported]
    if rows.empty:
        return []
    clear = rows[(rows.difference_high < 0) | (rows.difference_low > 0)]
    if clear.empty:
        subjects = w.counted(rows.evaluation_subjects.iloc[0], "held-out subject")
        return [f"Fusing {words} changed FNMR by too little for {subjects} to show."]
    each = [
        f"from {w.percent(max(row.fnmr - row.difference, 0))} to {w.percent(row.fnmr)} for "
        f"{row.title}"
        for row in clear.head(_MOST_NAMED).itertuples()
    ]
    return [
        f"At FMR ≤ {w.chosen(target)}% on held-out subjects, fusing {words} by likelihood ratio "
        f"took FNMR {w.listed(each)}, against the best part alone. The 95% interval of "
        f"the change excludes 0 in {len(clear)} of {w.counted(len(rows), 'fusion')}."
    ]

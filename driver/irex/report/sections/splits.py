"""Where the errors lie: in which groups, pairs and images."""

import pandas as pd

from irex.report import wording as w
from irex.report.charts.forest import Dot, forests
from irex.report.charts.scales import observed_rate_scale
from irex.report.charts.sheet import Axis
from irex.report.charts.style import shortened
from irex.report.columns import CONDITION, Column, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import CONDITION_KEY, Results
from irex.results.names import BASELINE

_GROUP = (
    text("column", "Column"),
    text("enrollment_value", "Enrollment"),
    text("verification_value", "Verification"),
)
_MOST_GROUPS = 25
_WORST = 5


def section(results: Results) -> Section:
    rows = results.headline("splits")
    # A column with one group says nothing that the whole does not.
    rows = rows[rows.duplicated([*CONDITION_KEY, "column"], keep=False)]
    baseline = rows[rows.scenario == BASELINE]
    blocks: list[Block] = []
    if len(baseline):
        blocks.append(
            "Each group is counted at the threshold of its whole condition. Its 95% intervals "
            "are at that threshold. Groups whose intervals overlap widely may differ by chance."
        )
    for number, (column, groups) in enumerate(baseline.groupby("column", sort=False), 1):
        if results.informative(groups.dropna(subset="fnmr"), "fnmr").any():
            blocks += _figures(results, f"split{number}", column, groups)
        else:
            blocks.append(f"Split by {column}, no group has subjects enough to bound its FNMR.")
    caption = f"Error rates of each group on the baseline, {results.at}."
    blocks += table(
        "splits-baseline",
        caption,
        baseline,
        "matcher",
        *_GROUP,
        "fnmr fnmr_interval fmr fmr_interval",
        detail=True,
    )
    blocks += table(
        "splits",
        f"Error rates of each group in every other condition, {results.at}.",
        rows[rows.scenario != BASELINE],
        CONDITION,
        *_GROUP,
        "fnmr fnmr_interval fmr fmr_interval",
        printed=False,
    )
    return Section("Where the errors lie", [*blocks, *_worst(results)])


def _figures(results: Results, name: str, column: str, rows: pd.DataFrame) -> list[Block]:
    pair = ["enrollment_value", "verification_value"]
    sizes = rows.drop_duplicates(pair).set_index(pair)
    largest = sizes.nlargest(_MOST_GROUPS, ["genuine_comparisons", "impostor_comparisons"]).index
    labels: dict[tuple[str, str], str] = {}
    for values in (each for each in sizes.index if each in largest):
        label = " → ".join(shortened(value or "(empty)", 0.9) for value in values)
        labels[values] = f"{label} #{len(labels) + 1}" if label in labels.values() else label
    dots = [
        Dot(label, place, row.matcher, results.pen(row.matcher), rate, (low, high))
        for row in rows.itertuples()
        if (label := labels.get((row.enrollment_value, row.verification_value), ""))
        for place, (rate, low, high) in enumerate(
            [(row.fnmr, row.fnmr_low, row.fnmr_high), (row.fmr, row.fmr_low, row.fmr_high)]
        )
    ]
    columns = [
        Axis(observed_rate_scale(rows.fnmr, rows[["fnmr_low", "fnmr_high"]]), "FNMR (%)"),
        Axis(observed_rate_scale(rows.fmr, rows[["fmr_low", "fmr_high"]]), "FMR (%)"),
    ]
    caption = (
        f"Baseline error rates by {column}, from enrollment to verification image. The threshold "
        f"is that of all groups together, {results.at}."
    )
    if any(each.scale.zero for each in columns):
        caption += " Points in a grey strip had no errors."
    if len(sizes) > len(labels):
        caption += f" The {len(labels)} largest of {len(sizes):,} groups are drawn."
    return figures(name, caption, forests(dots, columns, results.legend(rows.matcher)))


def _image(results: Results, heading: str, line: str, path: str) -> Column:
    if results.privacy.show_paths:
        return Column(heading, lambda row: f"{row[path]} (line {row[line]})")
    return Column(heading, lambda row: f"line {row[line]}", line)


def _worst(results: Results) -> list[Block]:
    pairs, images = results.table("worst_pairs"), results.headline("worst_images")
    tables = table(
        "worst_pairs",
        "The worst scores on the baseline: the highest genuine and the lowest impostor ones.",
        pairs[pairs["rank"] <= _WORST],
        "matcher",
        text("pair", "Pair"),
        numeric("rank", "Rank", w.whole),
        numeric("score", "Score", lambda score: w.number(score, 5)),
        _image(results, "Enrollment image", "line", "image"),
        _image(results, "Verification image", "other_line", "other_image"),
        detail=True,
    ) + table(
        "worst_images",
        f"The images behind most errors on the baseline, {results.at}.",
        images[images["rank"] <= _WORST],
        "matcher",
        text("error", "Error"),
        _image(results, "Image", "line", "image"),
        numeric("errors", "Errors", w.whole),
        numeric("comparisons", "Comparisons", w.whole),
        detail=True,
    )
    advice = (
        "A pair or an image that is among the worst for every matcher is often mislabelled. "
        "The appendix lists them by their lines in the manifest."
        + " The option --show-images of “irex report” shows the pairs."
        * (not results.privacy.show_images)
    )
    return [advice, *tables] if tables else []

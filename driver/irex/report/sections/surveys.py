"""The parameters of cropping (6.3) and of polar sampling (6.5)."""

from irex.report import wording as w
from irex.report.charts.forest import ZERO_PEN, Dot, Guide, forests
from irex.report.charts.scales import linear_scale, log_scale
from irex.report.charts.sheet import Axis
from irex.report.columns import CONDITION, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import SCENARIOS, Results, worst

_PARAMETERS = {
    "crop_margin": "crop margin",
    "polar_outer": "outer radius margin",
    "polar_inner": "inner radius margin",
    "polar_samples": "polar samples",
    "interpolation": "interpolation",
}


def _parameter(name: str) -> str:
    return _PARAMETERS.get(name, name)


def section(results: Results) -> Section:
    rows = results.headline("surveys")
    if rows.empty:
        return Section("Surveys")
    scenario = next(name for name in SCENARIOS if name in set(rows.scenario))
    by = ["parameter", "value", "codec", "setting", "matcher"]
    rows = worst(rows[rows.scenario == scenario], by, "difference")
    dots = []
    for row in rows.itertuples():
        label = f"{_parameter(row.parameter)}: {row.value}"
        if rows.codec.nunique() > 1:
            label += f"\n{w.compression_name(row.codec, row.setting)}"
        pen, bounds = results.pen(row.matcher), (row.difference_low, row.difference_high)
        dots += [
            Dot(label, 0, row.matcher, pen, row.difference, bounds),
            Dot(label, 1, row.matcher, pen, row.d_prime),
            Dot(label, 2, row.matcher, pen, row.mean_record_bytes),
        ]
    differences = linear_scale([0, *rows.difference_low, *rows.difference_high], percent=True)
    columns = [
        Axis(differences, "Percentage points", "FNMR minus baseline"),
        Axis(linear_scale(rows.d_prime), "d′", "Separation"),
        Axis(log_scale(rows.mean_record_bytes), "Bytes", "Mean record size"),
    ]
    change = f"FNMR is {results.at}, with its 95% interval."
    guides = [Guide(0, 0, ZERO_PEN)]
    if not results.informative(rows, "difference").any():
        dots = [dot._replace(column=dot.column - 1) for dot in dots if dot.column]
        columns, guides = columns[1:], []
        change = "There are too few subjects to show a change in FNMR."
    caption = (
        f"The effect of each surveyed value, with {SCENARIOS[scenario]}. {change} Each matcher is "
        "shown with its worst producer."
    )
    parts = forests(dots, columns, results.legend(rows.matcher), guides)
    blocks: list[Block] = [
        "The driver cut these records anew from the original images, with the geometry that each "
        "producer reported. A crop margin of max(60, 0.4R) is the larger of 60 pixels and 0.4 iris "
        "radii. The margins of polar records are fractions of the radius.",
        *figures("surveys", caption, parts),
        *table(
            "surveys",
            "Every surveyed condition.",
            results.table("surveys"),
            text("parameter", "Parameter", _parameter),
            text("value", "Value"),
            f"{CONDITION} target fnmr fnmr_interval difference difference_interval d_prime",
            "mean_record_bytes iris_psnr",
            printed=False,
        ),
    ]
    return Section("Surveys", blocks)

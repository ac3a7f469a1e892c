"""Write every table of a campaign, and tell the user what stands out in them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path

from irex.campaign.engine.plan import Plan
from irex.campaign.engine.search_plan import SearchPlan
from irex.campaign.stages.repeats import RepeatsTask
from irex.campaign.tables import accuracy, verdicts
from irex.campaign.tables.call_statistics import CallStatistics, failure_rows
from irex.campaign.tables.calls import Calls, repeated_calls, stored_calls
from irex.campaign.tables.compression import compression_row
from irex.campaign.tables.identification import search_calls
from irex.errors import Private, warn
from irex.formats import Kind
from irex.results.names import ANY_OUTCOME, BASELINE
from irex.results.tables import Row, save_table


def write_rates(
    folder: Path, plan: Plan, analyses: accuracy.Analyses, pixel_counts: list[int]
) -> list[Row]:
    """Returns the rows of accuracy.csv."""
    inputs, settings = plan.inputs, plan.inputs.experiment.settings.analysis
    sizes = {variant: compression_row(plan, variant, pixel_counts) for variant in plan.variants}
    compression = [row for variant, row in sizes.items() if not variant.survey]
    main = {each: analysis for each, analysis in analyses.items() if not each.enrollment.survey}
    rates = accuracy.accuracy_rows(inputs, main)
    sufficiency = verdicts.sufficiency_rows(rates, settings.margin)
    interoperability = verdicts.interoperability_rows(rates)
    surveys = (
        sizes[condition.enrollment] | condition.columns() | row
        for condition, analysis in analyses.items()
        if condition.enrollment.survey
        for row in analysis.rows
    )
    tables = {
        "accuracy": rates,
        "compression": compression,
        "det": accuracy.det_rows(inputs, main),
        "score_distribution": accuracy.distribution_rows(main),
        "score_shift": accuracy.shift_rows(inputs, main),
        "splits": accuracy.split_rows(inputs, main),
        "worst_pairs": accuracy.worst_pair_rows(inputs, main),
        "worst_images": accuracy.worst_image_rows(inputs, main),
        "surveys": surveys,
        "sufficiency": sufficiency,
        "interoperability": interoperability,
        "interoperable_groups": verdicts.group_rows(interoperability, settings.interoperable_fnmr),
        "recommendation": verdicts.recommendation_rows(sufficiency, compression, settings.margin),
    }
    for name, rows in tables.items():
        save_table(folder, name, rows)
    for row in rates:
        advice = inputs.sdks[row["matcher"]].description.reversed_scores
        if advice and row["scenario"] == BASELINE and row["eer"] > 0.5 > _failed_share(row):
            warn(f"{row['matcher']}: its genuine pairs score worse than its impostors; {advice}")
    return rates


def _failed_share(row: Row) -> float:
    return float(row["failed_genuine"] / row["genuine_comparisons"])


def write_calls(
    folder: Path,
    plan: Plan,
    searches: SearchPlan,
    repeats: Mapping[str, RepeatsTask],
    analyses: accuracy.Analyses,
) -> None:
    logs = {condition: analysis.log for condition, analysis in analyses.items()}

    def every() -> Iterable[Calls]:
        return chain(stored_calls(plan, logs), search_calls(plan, searches))

    statistics = CallStatistics.of(chain(every(), repeated_calls(plan, repeats)))
    # Failures may be too many to hold, so they are read again as they are written.
    failing = every() if statistics.has_failures else ()
    first: dict[tuple[str, str], Row] = {}

    def noted(row: Row) -> Row:
        first.setdefault((row["sdk"], row["function"]), row)
        return row

    save_table(folder, "failures", map(noted, failure_rows(failing, plan.inputs.entries)))
    save_table(folder, "failure_rates", rates := list(statistics.failure_rate_rows()))
    save_table(folder, "timing", statistics.timing_rows(list(plan.inputs.sdks)))
    save_table(folder, "timing_quantiles", statistics.quantile_rows(list(plan.inputs.sdks)))
    save_table(folder, "templates", statistics.template_rows())
    _warn_of_failures(plan, rates, first)
    rows = []
    for sdk, operation, (clause, what, detail), count in statistics.breaches():
        more = f": {detail}" if detail else ""
        warn(f"{sdk}: {operation.name}: {what}", Private(more, ""), f" ({clause})")
        row = {"sdk": sdk, "function": operation.name, "clause": clause, "count": count}
        rows.append(row | {"seen": what + more, "what": what})
    save_table(folder, "conformance", rows)


def _warn_of_failures(plan: Plan, rates: list[Row], first: Mapping[tuple[str, str], Row]) -> None:
    """`first` has the first failure of each SDK's function."""

    def cause(sdk: str, function: str) -> tuple[str | Private, ...]:
        outcome, detail = (first[sdk, function][name] for name in ("outcome", "detail"))
        said = Private(f": {detail}" if detail else "", "")
        return f"; see tables/failures.csv. The first outcome was “{outcome}”", said

    failures: Counter[tuple[str, str]] = Counter()
    calls: Counter[tuple[str, str]] = Counter()
    for row in rates:
        sdk, function = row["sdk"], row["function"]
        if row["outcome"] == ANY_OUTCOME and function not in plan.given_up.get(sdk, ()):
            failures[sdk, function] += row["failures"]
            calls[sdk, function] += row["calls"]
    blocks = {(n, op.name) for n, sdk in plan.inputs.sdks.items() if (op := sdk.abilities.block)}
    for (sdk, function), count in failures.items():
        if (sdk, function) in blocks and count:
            lost = plan.inputs.sdks[sdk].abilities.compares_images
            warn(
                f"{sdk}: {function} failed {count:,} of {calls[sdk, function]:,} calls. All their "
                f"comparisons {'count as non-matches' if lost else 'were made again one by one'}; "
                "see tables/failures.csv"
            )
        elif count >= 0.9 * calls[sdk, function]:
            warn(
                f"{sdk}: {function} failed nearly every call, {count:,} of "
                f"{calls[sdk, function]:,}. Each counts as a non-match",
                *cause(sdk, function),
            )
    for row in rates:  # Uncompressed, so that a budget which is too small is not the cause.
        place = row["sdk"], row["function"]
        often = row["rate"] >= (0.1 if row["kind"] == Kind.RAW else 0.9)
        notable = row["outcome"] == ANY_OUTCOME and row["codec"] == "none" and often
        if notable and place not in blocks and failures[place] < 0.9 * calls[place]:
            warn(
                f"{row['sdk']}: {row['function']} failed {row['failures']:,} of {row['calls']:,} "
                f"calls on kind {row['kind']} from {row['producer']}",
                *cause(*place),
            )

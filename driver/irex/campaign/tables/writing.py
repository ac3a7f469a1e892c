"""Write every table of a campaign, and tell the user what stands out in them."""

from collections import Counter
from collections.abc import Mapping
from itertools import chain
from pathlib import Path

from irex.campaign.conditions import Condition
from irex.campaign.plan import Plan
from irex.campaign.stages.analysis import AnalysisTask
from irex.campaign.stages.ice import RUN, IceTrialTask
from irex.campaign.stages.repeats import RepeatsTask
from irex.campaign.stages.trial import TrialTask
from irex.campaign.tables import accuracy, verdicts
from irex.campaign.tables.compression import compression_row
from irex.campaign.tables.ledger import ANY_OUTCOME, Ledger
from irex.campaign.tables.schema import Row, save_table
from irex.errors import warn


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
        for row in analysis["rows"]
    )
    tables = {
        "accuracy": rates,
        "compression": compression,
        "det": accuracy.det_rows(inputs, main),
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
        if row["matcher"] in inputs.participants and row["eer"] > 0.5 and not row["failed_genuine"]:
            warn(
                f"{row['matcher']}: its genuine pairs score worse than its impostors; "
                "its matrices may say D2 for similarities, or S2 for distances"
            )
    return rates


def write_calls(
    folder: Path,
    plan: Plan,
    trials: Mapping[str, TrialTask | IceTrialTask],
    repeats: Mapping[str, RepeatsTask],
    tasks: Mapping[Condition, AnalysisTask],
    analyses: accuracy.Analyses,
) -> None:
    ledger = Ledger(plan)
    failures = chain(
        ledger.trial_failures(trials),
        ledger.image_failures(),
        ledger.match_failures(tasks, analyses),
    )
    save_table(folder, "failures", failures)
    for name, task in repeats.items():
        for function, (differing, repeated) in plan.store.load(task.key).facts["differing"].items():
            if differing:
                seen = (
                    f"{differing} of {repeated} repeated calls gave another result, "
                    "so the SDK keeps state and its figures may not be repeatable"
                )
                ledger.breach(name, function, "7.4.6", seen, differing)
    rates, breaches = list(ledger.failure_rate_rows()), list(ledger.conformance_rows())
    save_table(folder, "failure_rates", rates)
    save_table(folder, "timing", ledger.timing_rows())
    save_table(folder, "timing_quantiles", ledger.quantile_rows())
    save_table(folder, "templates", ledger.template_rows())
    save_table(folder, "conformance", breaches)
    _warn_of_failures(plan, rates)
    for row in breaches:
        warn(f"{row['sdk']}: {row['function']}: {row['seen']} ({row['clause']})")


def _warn_of_failures(plan: Plan, rates: list[Row]) -> None:
    failures: Counter[tuple[str, str]] = Counter()
    calls: Counter[tuple[str, str]] = Counter()
    for row in rates:
        if row["outcome"] == ANY_OUTCOME and row["function"] not in plan.given_up.get(
            row["sdk"], ()
        ):
            failures[row["sdk"], row["function"]] += row["failures"]
            calls[row["sdk"], row["function"]] += row["calls"]
    for (sdk, function), count in failures.items():
        if function == RUN and count:
            warn(
                f"{sdk}: {count:,} of {calls[sdk, function]:,} runs of the executable failed. "
                "All their comparisons count as non-matches; see tables/failures.csv"
            )
        elif count >= 0.9 * calls[sdk, function]:
            warn(
                f"{sdk}: {function} failed nearly every call, {count:,} of "
                f"{calls[sdk, function]:,}. Each counts as a non-match; see tables/failures.csv"
            )
    for row in rates:  # Uncompressed, so that a budget which is too small is not the cause.
        place = row["sdk"], row["function"]
        hopeless = row["outcome"] == ANY_OUTCOME and row["codec"] == "none" and row["rate"] >= 0.9
        if hopeless and failures[place] < 0.9 * calls[place]:
            warn(
                f"{row['sdk']}: {row['function']} failed {row['failures']:,} of {row['calls']:,} "
                f"calls on kind {row['kind']} from {row['producer']}; see tables/failures.csv"
            )

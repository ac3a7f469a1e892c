"""The tables of identification, and the calls behind them."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from irex.campaign.analysis.identification import SearchAnalysis
from irex.campaign.analysis.verification import Analysis
from irex.campaign.design.conditions import Condition
from irex.campaign.engine.plan import Plan
from irex.campaign.engine.search_plan import SearchPlan, SearchStudy
from irex.campaign.stages.worker import summed_timings
from irex.campaign.tables.calls import Calls, FailedCall, calls_made
from irex.errors import warn
from irex.results.names import BASELINE
from irex.results.searches import Eyes
from irex.results.tables import Row, save_table
from irex.results.units import Made
from irex.sandbox.limits import Failure
from irex.sdk.interface import Operation

_DET_NAMES = {
    "fmr": "fpir",
    "fnmr": "fnir",
    "false_matches": "false_positives",
    "false_non_matches": "misses",
    "fnmr_low": "fnir_low",
    "fnmr_high": "fnir_high",
}


def write_identification(
    folder: Path, plan: Plan, searches: SearchPlan, analyses: Mapping[Condition, Analysis]
) -> None:
    rates: list[Row] = []
    by_rank: list[Row] = []
    det: list[Row] = []
    growth: list[Row] = []
    for study in searches.studies:
        found, size = plan.store.read(study.analysis.key, SearchAnalysis), study.gallery_size
        start: Row = study.condition.columns() | {"eyes": study.eyes, "gallery_size": size}
        rows = [start | row for row in found.rows]
        if study.whole:
            rates += rows
            by_rank += (start | row for row in found.by_rank)
            start["rank"] = min(*study.analysis.ranks, study.analysis.length, size)
            for point in found.det:
                row = point.row(rows[0]["mated_searches"], rows[0]["non_mated_searches"])
                det.append(
                    start | {_DET_NAMES.get(name, name): value for name, value in row.items()}
                )
        if study.condition.scenario == BASELINE:
            times = {"search_ms": found.mean_ms, "time_from": "searches"}
            if not study.parts[0].gallery:
                times = _time_of_comparisons(plan, study, analyses[study.condition])
            growth += (row | times for row in rows)
    for name, rows in (("", rates), ("_ranks", by_rank), ("_det", det), ("_growth", growth)):
        save_table(folder, f"identification{name}", rows)
    for eyes, note in dict.fromkeys((row["eyes"], row["note"]) for row in rates if row["note"]):
        warn(
            f"identification with {eyes} eye{'s' * (eyes == 'both')}: {note[0].lower()}{note[1:-1]}"
        )


def _time_of_comparisons(plan: Plan, study: SearchStudy, analysis: Analysis) -> Row:
    """What comparing one search with the whole gallery takes. A whole program's runs cannot say."""
    log = analysis.log
    if plan.inputs.sdks[study.condition.matcher].abilities.compares_images:
        return {}
    timings = summed_timings([log.total.timing, log.total.single_timing]).values()
    each = sum(timing.total_ns for timing in timings) / 1e6 / max(log.cells - log.total.skipped, 1)
    return {
        "search_ms": each * study.gallery_size * (2 if study.eyes == "both" else 1),
        "time_from": "comparisons",
    }


def search_calls(plan: Plan, searches: SearchPlan) -> Iterator[Calls]:
    """The times of the smaller galleries are left out, so that a mean is of one size."""

    def named(operation: Operation | None, eyes: Eyes) -> Operation:
        assert operation
        return operation if eyes == "one" else operation.with_two_eyes()

    for (matcher, variant, role, eyes), tasks in searches.samples.items():
        for task in tasks:
            unit = plan.store.load(task.key)
            log, sizes = unit.content(Made), [len(part) for part in unit.parts if part is not None]
            failures = [
                FailedCall([each.image.index for each in task.samples[at]], Failure(*failure))
                for at, *failure in log.failures
            ]
            operation, count = (
                named(task.sdk.abilities.templates[role], eyes),
                len(sizes) + len(failures),
            )
            yield Calls(
                matcher, operation, variant, count, failures, log.timing, log.breaches, sizes=sizes
            )
    counted = set()
    for study, (design, gallery, tasks_of_lists) in (
        (s, p) for s in searches.studies for p in s.parts
    ):
        if not gallery:
            continue
        abilities, start = gallery.sdk.abilities, 0
        units: list[tuple[str, Operation | None, list[list[int]]]] = [
            (gallery.key, abilities.gallery, [[]])
        ]
        for lists in tasks_of_lists:
            units.append(
                (
                    lists.key,
                    abilities.search,
                    design.searches[start : start + lists.weight].tolist(),
                )
            )
            start += lists.weight
        for key, called, images in units:
            if (place := (gallery.sdk.name, key)) in counted:  # Conditions share galleries.
                continue
            counted.add(place)
            log = plan.store.read(key, Made)
            failures = [FailedCall(images[at], Failure(*failure)) for at, *failure in log.failures]
            yield Calls(
                gallery.sdk.name,
                named(called, design.eyes),
                study.condition.enrollment,
                calls_made(log.timing, failures),
                failures,
                log.timing if study.whole else {},
                log.breaches,
                condition=study.condition,
            )

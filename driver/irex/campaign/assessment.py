"""The tasks that follow the comparisons: analysing each condition, and repeating some calls."""

import xxhash

from irex.campaign.conditions import BASELINE, RAW, Condition, Variant
from irex.campaign.plan import Plan
from irex.campaign.stages.analysis import AnalysisTask
from irex.campaign.stages.repeats import REPEATED_CHUNKS, RepeatsTask
from irex.campaign.store import digest, unit_key


def analysis_tasks(plan: Plan) -> dict[Condition, AnalysisTask]:
    """A matcher's baseline has to be analysed before its other conditions."""
    inputs, settings = plan.inputs, plan.inputs.experiment.settings
    # The results name images and groups by their places in the manifest.
    places = digest(
        [[image.index for image in panel.images] for panel in inputs.panels],
        [xxhash.xxh3_128_hexdigest(split.groups.tobytes()) for split in inputs.census.splits],
    )
    tasks: dict[Condition, AnalysisTask] = {}
    for condition in plan.conditions:
        baseline = tasks.get(Condition(condition.matcher, RAW, RAW, BASELINE))
        baseline_key = baseline.key if baseline else None
        keys = plan.score_keys(condition)
        key = unit_key("accuracy", keys, places, settings.fmr, settings.seed, baseline_key)
        blocks = tuple(zip(keys, plan.blocks, strict=True))
        tasks[condition] = AnalysisTask(
            key, blocks, inputs.census, settings.fmr, settings.seed, baseline_key
        )
    return tasks


def repeats_tasks(plan: Plan) -> dict[str, RepeatsTask]:
    tasks = {}
    for name, sdk in plan.inputs.sdks.items():
        productions = tuple(
            (chunk, production)
            for variant in plan.variants
            if variant == Variant(name, variant.kind)
            for chunk in plan.chunks_of(variant)[:REPEATED_CHUNKS]
            if (production := plan.production(variant, chunk))
        )
        extractions = tuple(
            (chunk, extraction)
            for chunk in plan.chunks_of(RAW)[:REPEATED_CHUNKS]
            for extraction in plan.extractions(RAW, chunk)
            if extraction.sdk.name == name
        )
        block = None
        if name in plan.matchers:
            block = plan.match_task(Condition(name, RAW, RAW, BASELINE), next(iter(plan.blocks)))
        keys = [each.facts_key for _, each in productions] + [each.key for _, each in extractions]
        key = unit_key("repeats", keys, block.key if block else None)
        tasks[name] = RepeatsTask(key, sdk, productions, extractions, block)
    return tasks

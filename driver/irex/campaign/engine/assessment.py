"""The tasks that follow the comparisons: analysing each condition, and repeating some calls."""

import xxhash

from irex.campaign.analysis.verification import AnalysisTask, Baseline
from irex.campaign.design.conditions import RAW, Condition, Variant
from irex.campaign.engine.plan import Plan
from irex.campaign.stages.matching import MatchTask
from irex.campaign.stages.repeats import REPEATED_CHUNKS, RepeatsTask
from irex.results.keys import digest, unit_key
from irex.results.names import BASELINE


def analysis_tasks(plan: Plan) -> dict[Condition, AnalysisTask]:
    """A matcher's baseline has to be analysed before its other conditions."""
    inputs, settings = plan.inputs, plan.inputs.experiment.settings
    # The results name images and groups by their places in the manifest.
    places = digest(
        [[image.index for image in panel.images] for panel in inputs.panels],
        [xxhash.xxh3_128_hexdigest(split.groups.tobytes()) for split in inputs.counts.splits],
    )
    tasks: dict[Condition, AnalysisTask] = {}
    baselines: dict[str, Baseline] = {}
    for condition in plan.conditions:
        baseline, keys = baselines.get(condition.matcher), plan.score_keys(condition)
        asked = settings.fmr, settings.seed
        key = unit_key("accuracy", keys, places, *asked, baseline and baseline.key)
        blocks = tuple(zip(keys, plan.blocks, strict=True))
        tasks[condition] = AnalysisTask(key, blocks, inputs.counts, *asked, baseline)
        if condition.scenario == BASELINE:
            baselines[condition.matcher] = Baseline(key, tuple(keys))
    return tasks


def repeats_tasks(plan: Plan) -> dict[str, RepeatsTask]:
    """An SDK that compares images has its repeats within each block."""
    tasks = {}
    for name, sdk in plan.inputs.sdks.items():
        if sdk.abilities.compares_images:
            continue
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
        if (baseline := Condition(name, RAW, RAW, BASELINE)) in plan.conditions:
            block = plan.block_task(baseline, next(iter(plan.blocks)))
        assert block is None or isinstance(block, MatchTask)
        keys = [each.log_key for _, each in productions] + [each.key for _, each in extractions]
        key = unit_key("repeats", keys, block.key if block else None)
        tasks[name] = RepeatsTask(key, sdk, productions, extractions, block)
    return tasks

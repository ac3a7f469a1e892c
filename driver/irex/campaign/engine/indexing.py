"""From a plan to the index by which its scores and records are read later."""

from collections.abc import Iterable

from irex.campaign.design.conditions import Variant
from irex.campaign.design.images import Chunk
from irex.campaign.design.pairing import left_lots
from irex.campaign.engine.plan import Plan
from irex.campaign.engine.search_plan import SearchPlan
from irex.results.index import (
    Index,
    StoredChunk,
    StoredCondition,
    StoredImage,
    StoredSearches,
    StoredVariant,
)
from irex.results.pairs import Pairs


def index_of(plan: Plan, searches: SearchPlan) -> Index:
    inputs, settings = plan.inputs, plan.inputs.experiment.settings
    blocks = *plan.blocks, *plan.right_eye_blocks
    sides = {side.panel: side for p in blocks for side in (p.enrollment, p.verification)}
    return Index(
        images=[
            StoredImage(
                path=entry.path,
                file=str(entry.file),
                content=image.content,
                size=entry.size,
                subject=entry.subject,
                eye=int(entry.eye),
                sensor=int(entry.sensor),
                scan=int(entry.scan),
                role=entry.role,
                line=entry.line,
                cells=dict(entry.cells),
                depth=entry.depth,
                revision=image.revision,
            )
            for entry, image in zip(inputs.entries, inputs.images, strict=True)
        ],
        panels={n: (side.images.tolist(), side.lots.tolist()) for n, side in sides.items()},
        blocks=_panels(plan.blocks),
        pairing=(settings.opposite_eyes == "impostor", settings.impostor_sample),
        conditions=[
            StoredCondition(
                condition.columns(),
                plan.score_keys(condition),
                plan.right_eye_keys(condition),
                inputs.sdks[condition.matcher].abilities.quality,
            )
            for condition in plan.conditions
            if not condition.enrollment.survey
        ],
        variants=[
            StoredVariant(
                {"producer": variant.producer, **variant.columns()},
                [_chunk(plan, variant, chunk) for chunk in plan.chunks_of(variant)],
            )
            for variant in plan.variants
            if not variant.survey
        ],
        designs={d.eyes: (d.gallery.tolist(), d.searches.tolist()) for d in inputs.designs},
        searches=[
            StoredSearches(
                study.condition.columns() | {"eyes": study.eyes},
                [each.key for each in study.parts[0].lists],
                study.analysis.length,
            )
            for study in searches.studies
            if study.whole
        ],
        right_eye_blocks=_panels(plan.right_eye_blocks),
        left_lots=left_lots(inputs.entries, inputs.blocks).tolist()
        if plan.right_eye_blocks
        else [],
    )


def _panels(blocks: Iterable[Pairs]) -> list[tuple[int, int]]:
    return [(pairs.enrollment.panel, pairs.verification.panel) for pairs in blocks]


def _chunk(plan: Plan, variant: Variant, chunk: Chunk) -> StoredChunk:
    made, coding = plan.production(variant, chunk), plan.coding(variant, chunk)
    records, log = (made.records_key, made.log_key) if made else (None, None)
    images = [image.index for image in chunk.images]
    return StoredChunk(images, records, log, coding.streams_key if coding else None)

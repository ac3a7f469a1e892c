"""From one chunk of images to templates, for one producer and kind at every compression."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from irex.campaign.images import Chunk
from irex.campaign.stages.coding import Coding
from irex.campaign.stages.production import Production
from irex.campaign.stages.recut import Recut
from irex.campaign.stages.regions import load_regions, region_in
from irex.campaign.workshop import Workshop, call_facts, timing_of
from irex.formats import Record
from irex.imaging.polar import Interpolation
from irex.imaging.rasters import Region
from irex.records.image_data import for_matcher
from irex.sdk import Sdk
from irex.sdk.irex08 import calls


@dataclass(frozen=True, slots=True)
class Extraction:
    """Stage 2 of 5.1: one template function of one matcher."""

    key: str
    sdk: Sdk
    function: str

    def run(self, records: Sequence[bytes | None], workshop: Workshop) -> None:
        session = workshop.session(self.sdk)
        batch = {at: calls.template_call(self.function, r) for at, r in enumerate(records) if r}
        replies = dict(zip(batch, session.run(list(batch.values())), strict=True))
        made = {at: reply.output for at, reply in replies.items() if not reply.failure}
        facts = {
            **call_facts(session, timing_of(replies.values())),
            "failures": [[at, *reply.failure] for at, reply in replies.items() if reply.failure],
        }
        workshop.store.save(self.key, facts, [made.get(at) for at in range(len(records))])


@dataclass(frozen=True, slots=True)
class Step:
    """The missing work of one variant."""

    recut: Recut | None
    coding: Coding | None
    interpolation: Interpolation
    extractions: tuple[Extraction, ...]


@dataclass(frozen=True, slots=True)
class TemplatesTask:
    """The records are made once for all steps, and decompressed once for all matchers."""

    chunk: Chunk
    production: Production | None  # None for kind 1, which the driver makes.
    regions_key: str
    steps: tuple[Step, ...]

    @property
    def weight(self) -> int:
        per_image = sum(bool(step.coding) + len(step.extractions) for step in self.steps)
        return len(self.chunk.images) * max(per_image, 1)

    def run(self, workshop: Workshop) -> None:
        store = workshop.store
        captures = functools.cache(lambda: [image.capture() for image in self.chunk.images])
        irises = functools.cache(lambda: load_regions(store, self.regions_key))

        @functools.cache
        def records(recut: Recut | None) -> list[Record | None]:
            if self.production is None:
                return [capture.record() for capture in captures()]
            if recut is None:
                return self.production.records(captures, workshop)
            return recut.records(records(None), self.production.facts_key, captures(), store)

        @functools.cache
        def regions(recut: Recut | None) -> list[Region | None]:
            found = zip(records(recut), irises(), captures(), strict=True)
            return [region_in(r, iris, taken.pixels) if r else None for r, iris, taken in found]

        for step in self.steps:
            seen = records(step.recut)
            if step.coding:
                seen = step.coding.decoded(seen, functools.partial(regions, step.recut), store)
            if step.extractions:
                inputs = [for_matcher(r, step.interpolation) if r else None for r in seen]
                for extraction in step.extractions:
                    extraction.run(inputs, workshop)
        records.cache_clear()  # It refers to itself, so it would outlive this call.

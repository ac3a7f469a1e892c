"""From one chunk of images to templates, for one producer and kind at every compression."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from irex.campaign.design.images import Chunk
from irex.campaign.stages.coding import Coding
from irex.campaign.stages.production import Production
from irex.campaign.stages.recut import Recut
from irex.campaign.stages.regions import load_regions, region_in
from irex.campaign.stages.worker import Worker, image_failures, stored_timing
from irex.formats import Record
from irex.imaging.polar import Interpolation
from irex.imaging.rasters import Region
from irex.records.image_data import rectilinear
from irex.results.units import Made
from irex.sdk.interface import Operation, Role, Sample, SdkAdapter


@dataclass(frozen=True, slots=True)
class Extraction:
    """One matcher makes the templates of one role (IREX 08, 5.1 stage 2)."""

    key: str
    sdk: SdkAdapter
    role: Role

    @property
    def operation(self) -> Operation:
        return self.sdk.abilities.templates[self.role]

    def run(self, records: Sequence[Record | None], worker: Worker) -> None:
        save_templates(self.key, self.sdk, self.role, [(r,) if r else () for r in records], worker)


def save_templates(
    key: str, sdk: SdkAdapter, role: Role, samples: Sequence[Sample], worker: Worker
) -> None:
    """An empty sample, whose record failed, gets no call and no template."""
    given = {at: sample for at, sample in enumerate(samples) if sample}
    batch = worker.session(sdk).make_templates(role, list(given.values()))
    made = {at: t for at, t in zip(given, batch.results, strict=True) if isinstance(t, bytes)}
    failures = image_failures(batch.results, list(given))
    log = Made(failures, timing=stored_timing(batch.timing), breaches=list(batch.breaches))
    worker.store.save(key, log, [made.get(at) for at in range(len(samples))])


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

    def run(self, worker: Worker) -> None:
        store = worker.store
        captures = functools.cache(lambda: [image.capture() for image in self.chunk.images])
        irises = functools.cache(lambda: load_regions(store, self.regions_key))

        @functools.cache
        def records(recut: Recut | None) -> list[Record | None]:
            if self.production is None:
                return [capture.record() for capture in captures()]
            if recut is None:
                return self.production.records(captures, worker)
            return recut.records(records(None), self.production.log_key, captures(), store)

        @functools.cache
        def regions(recut: Recut | None) -> list[Region | None]:
            found = zip(records(recut), irises(), captures(), strict=True)
            return [region_in(r, iris, taken.pixels) if r else None for r, iris, taken in found]

        for step in self.steps:
            seen = records(step.recut)
            if step.coding:
                seen = step.coding.decoded(seen, functools.partial(regions, step.recut), store)
            if step.extractions:
                inputs = [rectilinear(r, step.interpolation) if r else None for r in seen]
                for extraction in step.extractions:
                    extraction.run(inputs, worker)
        records.cache_clear()  # It refers to itself, so it would outlive this call.

"""The units of work that identification needs, beyond those of `Plan`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from irex.campaign.analysis import ranking
from irex.campaign.analysis.identification import SearchAnalysisTask
from irex.campaign.analysis.ranking import RankTask
from irex.campaign.design.conditions import Condition, Variant
from irex.campaign.design.images import Chunk
from irex.campaign.design.searches import smaller_galleries
from irex.campaign.engine.plan import Plan
from irex.campaign.stages.searching import (
    GalleryTask,
    SamplesTask,
    SearchTask,
    StoredRecord,
    StoredTemplate,
)
from irex.results.keys import unit_key
from irex.results.names import BASELINE
from irex.results.searches import Eyes, Places, SearchDesign
from irex.sdk.interface import Role

SEARCHES_AT_ONCE = 240
_ENROLLMENT: Role = "enrollment"
_VERIFICATION: Role = "verification"


class SampleSet(NamedTuple):
    """The templates that one SDK makes of a design's gallery or of its searches."""

    matcher: str
    variant: Variant
    role: Role
    eyes: Eyes


class GallerySearches(NamedTuple):
    """`lists` hold the design's searches in order. Without `gallery`, the driver ranks scores."""

    design: SearchDesign
    gallery: GalleryTask | None
    lists: Sequence[RankTask | SearchTask]


@dataclass(frozen=True, slots=True)
class SearchStudy:
    """One condition searched in the `whole` gallery, or in its parts for comparison."""

    condition: Condition
    eyes: Eyes
    whole: bool
    parts: Sequence[GallerySearches]
    analysis: SearchAnalysisTask

    @property
    def gallery_size(self) -> int:
        return round(fmean(len(part.design.gallery) for part in self.parts))


class SearchPlan:
    def __init__(self, plan: Plan) -> None:
        self._plan, inputs = plan, plan.inputs
        self._settings = inputs.identification
        self._places = {
            image.index: (chunk, place)
            for chunk in (inputs.chunks if inputs.designs else ())
            for place, image in enumerate(chunk.images)
        }
        self.samples: dict[SampleSet, list[SamplesTask]] = {}
        self.studies: list[SearchStudy] = []
        for whole in inputs.designs:
            smaller = list(
                smaller_galleries(whole, inputs.entries, inputs.experiment.settings.seed)
            )
            for condition in plan.searched:
                abilities = inputs.sdks[condition.matcher].abilities
                if whole.eyes == "one" or abilities.two_eyes or not abilities.search:
                    sizes = [[whole], *smaller * (condition.scenario == BASELINE)]
                    self.studies += [self._study(condition, each, whole) for each in sizes]

    def _study(
        self, condition: Condition, designs: Sequence[SearchDesign], whole: SearchDesign
    ) -> SearchStudy:
        if self._plan.inputs.sdks[condition.matcher].abilities.search:
            parts = [self._own_searches(condition, design, whole) for design in designs]
        else:
            parts = [GallerySearches(d, None, list(self._rankings(condition, d))) for d in designs]
        lists = [(part.design, [each.key for each in part.lists]) for part in parts]
        asked = self._settings.candidates, self._settings.fpir, self._settings.ranks
        key = unit_key("identification", [(design.key, keys) for design, keys in lists], *asked)
        analysis = SearchAnalysisTask(key, lists, *asked)
        return SearchStudy(condition, whole.eyes, designs[0] is whole, parts, analysis)

    def _rankings(self, condition: Condition, design: SearchDesign) -> Iterator[RankTask]:
        plan, length = self._plan, self._settings.candidates
        step = max(1, ranking.SCORES_AT_ONCE // design.gallery.size)
        enrolled = self._panels(design.gallery)
        for start in range(0, len(design.searches), step):
            batch = np.arange(len(design.searches)) // step == start // step
            part = design.part(np.ones(len(design.gallery), bool), batch)
            searching = self._panels(part.searches)
            blocks = [
                (plan.block_task(condition, pairs).key, pairs)
                for pairs in (*plan.blocks, *plan.search_blocks)
                if pairs.enrollment.panel in enrolled and pairs.verification.panel in searching
            ]
            # Images are known by their places in the manifest, which a block's key does not hold.
            sides = {
                s.panel: s.images.tolist()
                for _, p in blocks
                for s in (p.enrollment, p.verification)
            }
            key = unit_key("ranked", [key for key, _ in blocks], sides, part.key, length)
            yield RankTask(key, part, blocks, length)

    def _panels(self, images: Places) -> set[int]:
        return set(self._plan.inputs.panel_of[images].ravel().tolist())

    def _own_searches(
        self, condition: Condition, design: SearchDesign, whole: SearchDesign
    ) -> GallerySearches:
        keys, sdk = self._plan.keys, self._plan.inputs.sdks[condition.matcher]
        enrolled, searching = (
            self._templates(SampleSet(sdk.name, variant, role, design.eyes), every, wanted)
            for variant, role, every, wanted in (
                (condition.enrollment, _ENROLLMENT, whole.gallery, design.gallery),
                (condition.verification, _VERIFICATION, whole.searches, design.searches),
            )
        )
        gallery = GalleryTask(keys("gallery", *sdk.identity, enrolled), sdk, enrolled)
        # The other eye of whoever searches is dropped from the list, so ask for some to spare.
        length = min(self._settings.candidates + design.most_other_eyes, len(enrolled))
        starts = range(0, len(searching), SEARCHES_AT_ONCE)
        lists = [
            SearchTask(
                keys("searches", gallery.key, batch, length),
                sdk,
                gallery.key,
                len(enrolled),
                batch,
                length,
            )
            for batch in (searching[start : start + SEARCHES_AT_ONCE] for start in starts)
        ]
        return GallerySearches(design, gallery, lists)

    def _templates(self, samples: SampleSet, every: Places, wanted: Places) -> list[StoredTemplate]:
        """Samples are made a chunk at a time, so that an edit to the manifest moves few."""
        if samples not in self.samples:
            by_chunk: dict[Chunk, list[list[int]]] = defaultdict(list)
            for row in every.tolist():
                by_chunk[self._places[row[0]][0]].append(row)
            self.samples[samples] = [self._task(samples, rows) for rows in by_chunk.values()]
        made = {
            sample[0].image.index: StoredTemplate(task.key, place)
            for task in self.samples[samples]
            for place, sample in enumerate(task.samples)
        }
        return [made[image] for image in wanted[:, 0].tolist()]

    def _task(self, samples: SampleSet, rows: Sequence[Sequence[int]]) -> SamplesTask:
        plan, sdk = self._plan, self._plan.inputs.sdks[samples.matcher]
        records = [[self._record(samples.variant, image) for image in row] for row in rows]
        sources = [
            [(each.image.identity, each.records_key, each.streams_key) for each in row]
            for row in records
        ]
        operation, interpolation = (
            sdk.abilities.templates[samples.role],
            plan.interpolation(samples.variant),
        )
        key = plan.keys("templates", *sdk.identity, operation.name, sources, interpolation)
        return SamplesTask(key, sdk, samples.role, records, interpolation)

    def _record(self, variant: Variant, image: int) -> StoredRecord:
        chunk, place = self._places[image]
        made, coding = self._plan.production(variant, chunk), self._plan.coding(variant, chunk)
        records, streams = (
            made.records_key if made else None,
            coding.streams_key if coding else None,
        )
        return StoredRecord(chunk.images[place], place, records, streams)

    def sample_tasks(self) -> Iterator[SamplesTask]:
        return (task for tasks in self.samples.values() for task in tasks)

    def gallery_tasks(self) -> Iterator[GalleryTask]:
        return (part.gallery for study in self.studies for part in study.parts if part.gallery)

    def list_tasks(self) -> Iterator[RankTask | SearchTask]:
        return (task for study in self.studies for part in study.parts for task in part.lists)

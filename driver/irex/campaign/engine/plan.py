"""The units of work that a campaign needs, the key of each, and the tasks for those not stored.

A key hashes the keys of the units that it is made from, so any change reaches all that follows.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from irex.campaign.design.conditions import (
    RAW,
    Condition,
    Variant,
    conditions_of,
    variants_of,
    wanted_kinds,
)
from irex.campaign.design.images import Chunk, sample
from irex.campaign.design.inputs import Inputs
from irex.campaign.design.searches import search_blocks
from irex.campaign.stages.coding import Coding
from irex.campaign.stages.image_matching import ImageMatchTask, ImageTrialTask
from irex.campaign.stages.matching import MatchTask
from irex.campaign.stages.production import Production
from irex.campaign.stages.recut import Recut
from irex.campaign.stages.regions import LOCATOR, RegionsTask
from irex.campaign.stages.templates import Extraction, Step, TemplatesTask
from irex.campaign.stages.trial import TRIAL_IMAGES, TrialTask
from irex.formats import Kind
from irex.imaging.codecs import codec_versions
from irex.imaging.polar import Interpolation
from irex.results.keys import Keys, digest
from irex.results.names import BASELINE
from irex.results.pairs import Pairs
from irex.results.store import Store
from irex.results.units import IMPOSTOR, Trial
from irex.sdk.interface import Entry, Role, SdkAdapter
from irex.sdk.opening import open_sdk

BlockTask = MatchTask | ImageMatchTask


def trial_tasks(inputs: Inputs, keys: Keys) -> dict[str, TrialTask | ImageTrialTask]:
    images = sample(inputs.images, TRIAL_IMAGES)
    identities = [image.identity for image in images]
    samples, wanted = inputs.experiment.settings.polar.samples, wanted_kinds(inputs.experiment)
    tasks: dict[str, TrialTask | ImageTrialTask] = {}
    for name, sdk in inputs.sdks.items():
        if sdk.abilities.compares_images:
            tasks[name] = ImageTrialTask(keys("ice-trial", *sdk.identity, identities), sdk, images)
        else:
            kinds = tuple(kind for kind in wanted if kind in sdk.abilities.records)
            key = keys("trial", *sdk.identity, identities, kinds, samples)
            tasks[name] = TrialTask(key, sdk, images, kinds, samples)
    return tasks


def _sized(blocks: Iterable[Pairs]) -> dict[Pairs, int]:
    """Of blocks that hold only impostor pairs, those that hold any."""
    sizes = {pairs: int(np.count_nonzero(pairs.masks()[IMPOSTOR])) for pairs in blocks}
    return {pairs: size for pairs, size in sizes.items() if size}


class Plan:
    """An SDK whose trial is not stored yet is taken to pass it."""

    def __init__(self, inputs: Inputs, store: Store, keys: Keys) -> None:
        self.inputs, self.store, self.keys = inputs, store, keys
        experiment, sdks = inputs.experiment, inputs.sdks
        self._settings, self._codecs = experiment.settings, codec_versions()
        self._panel_keys: dict[tuple[str, Role, Variant, int], tuple[tuple[str, ...], str]] = {}
        self.trials = trial_tasks(inputs, keys)
        self.given_up = {
            name: store.read(task.key, Trial).given_up if store.has(task.key) else {}
            for name, task in self.trials.items()
        }
        producers: dict[int, list[str]] = defaultdict(list)
        for name, sdk in sdks.items():
            for kind, operation in sdk.abilities.records.items():
                producers[kind] += [name] * (operation.name not in self.given_up[name])
        usable = [
            name
            for name, sdk in sdks.items()
            if sdk.abilities.matching and sdk.abilities.matching.isdisjoint(self.given_up[name])
        ]
        on_templates = [name for name in usable if sdks[name].abilities.templates]
        self.matchers = [name for name in on_templates if sdks[name].abilities.comparison]
        self.variants = variants_of(experiment, producers)
        every = conditions_of(experiment, self.variants, on_templates)
        self._roles: dict[Variant, dict[Role, None]] = defaultdict(dict)
        for condition in every:
            self._roles[condition.enrollment]["enrollment"] = None
            self._roles[condition.verification]["verification"] = None
        every += conditions_of(experiment, [RAW], [n for n in usable if n not in on_templates])
        # The conditions of verification, and those of identification.
        self.conditions = [each for each in every if sdks[each.matcher].abilities.comparison]
        self.searched = [each for each in every if inputs.designs and not each.enrollment.survey]
        # An SDK that searches takes its samples from the stored records.
        self._keep = self._settings.keep_records or any(sdks[n].abilities.search for n in usable)
        sizes = inputs.counts.by_block.sum(axis=0).tolist()
        self.blocks = {
            pairs: size for pairs, size in zip(inputs.blocks, sizes, strict=True) if size
        }
        self.right_eye_blocks = _sized(inputs.right_eye_blocks)
        ranked = any(not sdks[each.matcher].abilities.search for each in self.searched)
        self.search_blocks = _sized(search_blocks(inputs.designs if ranked else (), inputs.blocks))

    @functools.cached_property
    def _locator(self) -> SdkAdapter:
        return open_sdk(Entry(LOCATOR, LOCATOR, limits=self.inputs.experiment.limits))

    def chunks_of(self, variant: Variant) -> list[Chunk]:
        """An image that only verifies needs no record that only enrolls."""
        roles = {"both", *self._roles[variant]} if self._roles[variant] else set()
        return [chunk for chunk in self.inputs.chunks if chunk.role in roles]

    def regions_key(self, chunk: Chunk) -> str:
        return self.keys("regions", *self._locator.identity, chunk.key)

    def production(self, variant: Variant, chunk: Chunk) -> Production | None:
        if variant.kind == Kind.RAW:
            return None
        sdk = self.inputs.sdks[variant.producer]
        samples = self._settings.polar.samples if variant.kind == Kind.POLAR else (0, 0)
        source = *sdk.identity, variant.kind, samples, chunk.key
        keys = self.keys("records", *source), self.keys("production", *source)
        return Production(*keys, sdk, variant.kind, samples, self._keep)

    def interpolation(self, variant: Variant) -> Interpolation:
        if variant.survey and variant.survey.parameter == "interpolation":
            return variant.survey.value  # type: ignore[no-any-return]
        return self._settings.polar.interpolation if variant.kind == Kind.POLAR else "bicubic"

    def recut(self, variant: Variant, chunk: Chunk) -> Recut | None:
        if variant.survey is None:
            return None
        interpolation = self.interpolation(variant)
        source = self._uncompressed_key(replace(variant, survey=None), chunk)
        key = self.keys("recut", source, variant.survey, interpolation)
        return Recut(key, variant.survey, interpolation)

    def _uncompressed_key(self, variant: Variant, chunk: Chunk) -> str:
        if recut := self.recut(variant, chunk):
            return recut.key
        production = self.production(variant, chunk)
        return production.records_key if production else chunk.key

    def coding(self, variant: Variant, chunk: Chunk) -> Coding | None:
        if (compression := variant.compression) is None:
            return None
        codec = compression.codec, compression.setting, self._codecs[compression.codec]
        streams = self.keys("compressed", self._uncompressed_key(variant, chunk), codec)
        fidelity = self.keys("fidelity", streams, self.regions_key(chunk))
        return Coding(streams, fidelity, compression, self._keep)

    def extraction(self, matcher: str, role: Role, variant: Variant, chunk: Chunk) -> Extraction:
        sdk, coding = self.inputs.sdks[matcher], self.coding(variant, chunk)
        source = coding.streams_key if coding else self._uncompressed_key(variant, chunk)
        operation, interpolation = sdk.abilities.templates[role].name, self.interpolation(variant)
        key = self.keys("templates", *sdk.identity, operation, source, interpolation)
        return Extraction(key, sdk, role)

    def extractions(self, variant: Variant, chunk: Chunk) -> list[Extraction]:
        """Roles that share an operation share their templates."""
        roles = [role for role in self._roles[variant] if chunk.role in (role, "both")]
        found = (self.extraction(m, role, variant, chunk) for m in self.matchers for role in roles)
        return list({(each.sdk.name, each.key): each for each in found}.values())

    def _panel(
        self, matcher: str, role: Role, variant: Variant, panel: int
    ) -> tuple[tuple[str, ...], str]:
        """The keys of a panel's templates, and one hash of them all."""
        if (place := (matcher, role, variant, panel)) not in self._panel_keys:
            chunks = self.inputs.panels[panel].chunks
            keys = tuple(self.extraction(matcher, role, variant, chunk).key for chunk in chunks)
            self._panel_keys[place] = keys, digest(keys)
        return self._panel_keys[place]

    def blocks_of(self, condition: Condition) -> Mapping[Pairs, int]:
        """With the number of comparisons in each. Fusion studies the baselines alone."""
        ranked = not (
            condition.enrollment.survey or self.inputs.sdks[condition.matcher].abilities.search
        )
        more = self.right_eye_blocks if condition.scenario == BASELINE else {}
        return self.blocks | more | (self.search_blocks if ranked else {})

    def block_task(self, condition: Condition, pairs: Pairs) -> BlockTask:
        name, sdk = condition.matcher, self.inputs.sdks[condition.matcher]
        weight = (
            self.blocks.get(pairs) or self.right_eye_blocks.get(pairs) or self.search_blocks[pairs]
        )
        if sdk.abilities.compares_images:
            sides = [self.inputs.panels[s.panel] for s in (pairs.enrollment, pairs.verification)]
            chunks = [[chunk.key for chunk in side.chunks] for side in sides]
            key = self.keys("scores", "ice", *sdk.identity, chunks, pairs.key)
            images = sides[0].images, sides[1].images
            return ImageMatchTask(key, sdk, self.trials[name].key, pairs, *images, weight)
        enrolled = self._panel(name, "enrollment", condition.enrollment, pairs.enrollment.panel)
        verified = self._panel(
            name, "verification", condition.verification, pairs.verification.panel
        )
        key = self.keys("scores", enrolled[1], verified[1], pairs.key)
        return MatchTask(key, sdk, pairs, enrolled[0], verified[0], weight)

    def score_keys(self, condition: Condition) -> list[str]:
        return [self.block_task(condition, pairs).key for pairs in self.blocks]

    def right_eye_keys(self, condition: Condition) -> list[str]:
        more = (pairs for pairs in self.blocks_of(condition) if pairs.left_lots)
        return [self.block_task(condition, pairs).key for pairs in more]

    def region_tasks(self) -> list[RegionsTask]:
        if not any(variant.compression for variant in self.variants):
            return []
        return [RegionsTask(self.regions_key(c), c, self._locator) for c in self.inputs.chunks]

    def missing_templates(self) -> list[TemplatesTask]:
        """The largest first, so that no worker is left with a long task at the end."""
        steps: dict[tuple[Variant, Chunk], list[Step]] = defaultdict(list)
        for variant in self.variants:
            for chunk in self.chunks_of(variant):
                if step := self._missing_step(variant, chunk):
                    steps[Variant(variant.producer, variant.kind), chunk].append(step)
        tasks = [
            TemplatesTask(
                chunk,
                self.production(source, chunk),
                self.regions_key(chunk) if any(step.coding for step in work) else "",
                tuple(work),
            )
            for (source, chunk), work in steps.items()
        ]
        return sorted(tasks, key=lambda task: -task.weight)

    def _missing_step(self, variant: Variant, chunk: Chunk) -> Step | None:
        has = self.store.has
        production, recut = self.production(variant, chunk), self.recut(variant, chunk)
        coding = self.coding(variant, chunk)
        extractions = tuple(each for each in self.extractions(variant, chunk) if not has(each.key))
        needed = [coding.fidelity_key] if coding else []
        needed += [recut.key] if recut else []
        needed += [production.log_key] if production else []
        if self._keep:
            needed += [coding.streams_key] if coding else []
            needed += [production.records_key] if production else []
        if not extractions and all(map(has, needed)):
            return None
        return Step(recut, coding, self.interpolation(variant), extractions)

    def block_tasks(self) -> Iterator[BlockTask]:
        for condition in self.conditions:
            yield from (self.block_task(condition, pairs) for pairs in self.blocks_of(condition))

    def missing_matches(self) -> Iterator[BlockTask]:
        return (task for task in self.block_tasks() if not self.store.has(task.key))

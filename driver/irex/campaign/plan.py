"""The units of work that a campaign needs, the key of each, and the tasks for those not stored.

A key hashes the keys of the units that it is made from, so any change reaches all that follows.
"""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace
from typing import Any

from irex.campaign.conditions import RAW, Condition, Variant, conditions_of, variants_of
from irex.campaign.images import Chunk, sample
from irex.campaign.inputs import Inputs, wanted_kinds
from irex.campaign.pairs import Pairs
from irex.campaign.stages.coding import Coding
from irex.campaign.stages.ice import IceMatchTask, IceTrialTask
from irex.campaign.stages.matching import MatchTask
from irex.campaign.stages.production import Production
from irex.campaign.stages.recut import Recut
from irex.campaign.stages.regions import LOCATOR, RegionsTask
from irex.campaign.stages.templates import Extraction, Step, TemplatesTask
from irex.campaign.stages.trial import TRIAL_IMAGES, TrialTask
from irex.campaign.store import Store, digest, unit_key
from irex.formats import Kind
from irex.imaging.codecs import codec_versions
from irex.imaging.polar import Interpolation
from irex.sdk import Sdk, load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Role
from irex.sdk.irex08.library import template_function


def trial_tasks(inputs: Inputs) -> dict[str, TrialTask | IceTrialTask]:
    images = sample(inputs.images, TRIAL_IMAGES)
    identities = [image.identity for image in images]
    samples, limits = inputs.experiment.settings.polar.samples, astuple(inputs.experiment.limits)
    tasks: dict[str, TrialTask | IceTrialTask] = {}
    for name, sdk in inputs.sdks.items():
        kinds = tuple(kind for kind in wanted_kinds(inputs.experiment) if kind in sdk.kinds)
        key = unit_key("trial", sdk.digest, limits, identities, kinds, samples)
        tasks[name] = TrialTask(key, sdk, images, kinds, samples)
    for name, participant in inputs.participants.items():
        key = unit_key("ice-trial", participant.digest, participant.seconds, limits, identities)
        tasks[name] = IceTrialTask(key, participant, images)
    return tasks


class Plan:
    """`given_up` holds, for each SDK, the functions that failed their trial."""

    def __init__(self, inputs: Inputs, store: Store, given_up: Mapping[str, Any]) -> None:
        self.inputs, self.store, self.given_up = inputs, store, given_up
        experiment, sdks = inputs.experiment, inputs.sdks
        self._settings, self._limits = experiment.settings, astuple(experiment.limits)
        self._codecs = codec_versions()
        self._panel_keys: dict[tuple[str, Role, Variant, int], tuple[tuple[str, ...], str]] = {}
        offered = {name: sdk.exports - set(given_up.get(name, ())) for name, sdk in sdks.items()}
        producers = {
            kind: [name for name in sdks if function in offered[name]]
            for kind, function in calls.PRODUCE.items()
        }
        self.matchers = [
            name
            for name, sdk in sdks.items()
            if sdk.is_matcher and set(given_up.get(name, ())) <= set(calls.PRODUCE.values())
        ]
        self.variants = variants_of(experiment, producers)
        self.conditions = conditions_of(experiment, self.variants, self.matchers)
        self._roles: dict[Variant, dict[Role, None]] = defaultdict(dict)
        for condition in self.conditions:
            self._roles[condition.enrollment]["enrollment"] = None
            self._roles[condition.verification]["verification"] = None
        self._ice_trials = {
            name: task.key
            for name, task in trial_tasks(inputs).items()
            if name in inputs.participants and not given_up.get(name)
        }
        self.conditions += conditions_of(experiment, [RAW], list(self._ice_trials))
        sizes = inputs.census.by_block.sum(axis=0).tolist()
        self.blocks = {
            pairs: size for pairs, size in zip(inputs.blocks, sizes, strict=True) if size
        }

    @functools.cached_property
    def _locator(self) -> Sdk:
        return load_sdk(LOCATOR, limits=self.inputs.experiment.limits)

    def chunks_of(self, variant: Variant) -> list[Chunk]:
        """An image that only verifies needs no record that only enrolls."""
        roles = {"both", *self._roles[variant]} if self._roles[variant] else set()
        return [chunk for chunk in self.inputs.chunks if chunk.role in roles]

    def regions_key(self, chunk: Chunk) -> str:
        return unit_key("regions", self._locator.digest, self._limits, chunk.key)

    def production(self, variant: Variant, chunk: Chunk) -> Production | None:
        if variant.kind == Kind.RAW:
            return None
        sdk = self.inputs.sdks[variant.producer]
        samples = self._settings.polar.samples if variant.kind == Kind.POLAR else (0, 0)
        facts = sdk.digest, self._limits, variant.kind, samples, chunk.key
        keys = unit_key("records", *facts), unit_key("production", *facts)
        return Production(*keys, sdk, variant.kind, samples, self._settings.keep_records)

    def _interpolation(self, variant: Variant) -> Interpolation:
        if variant.survey and variant.survey.parameter == "interpolation":
            return variant.survey.value  # type: ignore[no-any-return]
        return self._settings.polar.interpolation if variant.kind == Kind.POLAR else "bicubic"

    def recut(self, variant: Variant, chunk: Chunk) -> Recut | None:
        if variant.survey is None:
            return None
        interpolation = self._interpolation(variant)
        source = self._uncompressed_key(replace(variant, survey=None), chunk)
        key = unit_key("recut", source, variant.survey, interpolation)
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
        streams = unit_key("compressed", self._uncompressed_key(variant, chunk), codec)
        fidelity = unit_key("fidelity", streams, self.regions_key(chunk))
        return Coding(streams, fidelity, compression, self._settings.keep_records)

    def extraction(self, matcher: str, role: Role, variant: Variant, chunk: Chunk) -> Extraction:
        sdk = self.inputs.sdks[matcher]
        function = template_function(sdk, role)
        coding = self.coding(variant, chunk)
        source = coding.streams_key if coding else self._uncompressed_key(variant, chunk)
        facts = sdk.digest, self._limits, function, source, self._interpolation(variant)
        return Extraction(unit_key("templates", *facts), sdk, function)

    def extractions(self, variant: Variant, chunk: Chunk) -> list[Extraction]:
        roles = [role for role in self._roles[variant] if chunk.role in (role, "both")]
        found = (self.extraction(m, role, variant, chunk) for m in self.matchers for role in roles)
        return list(dict.fromkeys(found))

    def _panel(
        self, matcher: str, role: Role, variant: Variant, panel: int
    ) -> tuple[tuple[str, ...], str]:
        """The keys of a panel's templates, and one hash of them all."""
        if (place := (matcher, role, variant, panel)) not in self._panel_keys:
            chunks = self.inputs.panels[panel].chunks
            keys = tuple(self.extraction(matcher, role, variant, chunk).key for chunk in chunks)
            self._panel_keys[place] = keys, digest(keys)
        return self._panel_keys[place]

    def match_task(self, condition: Condition, pairs: Pairs) -> MatchTask:
        name = condition.matcher
        enrolled = self._panel(name, "enrollment", condition.enrollment, pairs.enrollment.panel)
        verified = self._panel(
            name, "verification", condition.verification, pairs.verification.panel
        )
        key = unit_key("scores", enrolled[1], verified[1], pairs.key)
        sdk = self.inputs.sdks[name]
        return MatchTask(key, sdk, pairs, enrolled[0], verified[0], self.blocks[pairs])

    def _block_task(self, condition: Condition, pairs: Pairs) -> MatchTask | IceMatchTask:
        if (participant := self.inputs.participants.get(condition.matcher)) is None:
            return self.match_task(condition, pairs)
        sides = [self.inputs.panels[side.panel] for side in (pairs.enrollment, pairs.verification)]
        chunks = [[chunk.key for chunk in side.chunks] for side in sides]
        facts = participant.digest, participant.seconds, self._limits, chunks, pairs.key
        trial_key, weight = self._ice_trials[participant.name], self.blocks[pairs]
        targets, queries = (side.images for side in sides)
        key = unit_key("scores", "ice", *facts)
        return IceMatchTask(key, participant, trial_key, pairs, targets, queries, weight)

    def score_keys(self, condition: Condition) -> list[str]:
        return [self._block_task(condition, pairs).key for pairs in self.blocks]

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
        needed += [production.facts_key] if production else []
        if self._settings.keep_records:
            needed += [coding.streams_key] if coding else []
            needed += [production.records_key] if production else []
        if not extractions and all(map(has, needed)):
            return None
        return Step(recut, coding, self._interpolation(variant), extractions)

    def missing_matches(self) -> Iterator[MatchTask | IceMatchTask]:
        for condition in self.conditions:
            for pairs in self.blocks:
                if not self.store.has((task := self._block_task(condition, pairs)).key):
                    yield task

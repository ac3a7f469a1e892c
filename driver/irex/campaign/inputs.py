"""Everything that a campaign starts from, opened and checked."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from irex.campaign.census import Census, choose_splits, take_census
from irex.campaign.conditions import SURVEYED_KINDS
from irex.campaign.experiment import Experiment
from irex.campaign.images import Chunk, Image, Panel, arrange, identify
from irex.campaign.pairs import Pairs, pair_up
from irex.campaign.participants import load_participants
from irex.corpus import Entry, Manifest, read_manifest
from irex.corpus.readings import Reading, announce, reading_findings, scan_findings
from irex.errors import InputError, raise_problems, warn
from irex.formats import Eye
from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS, is_supported
from irex.sdk import Sdk, load_sdk
from irex.sdk.ice.participant import Participant
from irex.sdk.irex08 import calls
from irex.sdk.irex08.library import why_missing

# Called with the name of a stage, the work done in it, and all its work.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, slots=True)
class Inputs:
    experiment: Experiment
    sdks: dict[str, Sdk]
    manifest: Manifest
    entries: list[Entry]
    images: list[Image]
    panels: list[Panel]
    blocks: list[Pairs]
    census: Census
    participants: dict[str, Participant]

    @property
    def chunks(self) -> list[Chunk]:
        return [chunk for panel in self.panels for chunk in panel.chunks]


def open_inputs(experiment: Experiment, results: Path, progress: Progress) -> Inputs:
    manifest = read_manifest(experiment.corpus)
    entries = manifest.included
    announce(manifest, scan_findings(entries))
    splits = choose_splits(manifest, experiment.settings.analysis.splits)
    sdks = _load_sdks(experiment)
    participants = load_participants(experiment, manifest, results)
    images = identify(manifest, lambda done: progress("Reading images", done, len(entries)))
    panels = arrange(entries, images)
    blocks = pair_up(entries, panels, experiment.settings)
    census = take_census(entries, blocks, splits)
    inputs = Inputs(
        experiment, sdks, manifest, entries, images, panels, blocks, census, participants
    )
    _check_pairs(inputs)
    return inputs


def wanted_kinds(experiment: Experiment) -> list[int]:
    """The kinds that producers are asked for."""
    settings = experiment.settings
    surveyed = [kind for name, kind in SURVEYED_KINDS.items() if getattr(settings.surveys, name)]
    return [int(kind) for kind in calls.PRODUCE if kind in (*settings.kinds, *surveyed)]


def _load_sdks(experiment: Experiment) -> dict[str, Sdk]:
    sdks, problems = {}, []
    for name, spec in experiment.settings.sdks.items():
        try:
            sdks[name] = load_sdk(
                spec.strip().replace("\\", "/"),
                name=name,
                base=experiment.path.parent,
                limits=experiment.limits,
            )
        except InputError as error:
            problems.append(f"{experiment.path}: {error}")
    raise_problems(problems)
    kinds = wanted_kinds(experiment)
    for sdk in sdks.values():
        if mangled := why_missing(sdk.path, sorted(set(calls.FUNCTIONS) - sdk.exports)):
            warn(f"{sdk.name}: {mangled}")
        if not sdk.is_matcher and sdk.exports - {*calls.PRODUCE.values(), calls.PID}:
            warn(
                f"{sdk.name}: not a matcher, which needs {calls.MATCH} and a whole template option"
            )
        elif not sdk.is_matcher and not set(kinds) & set(sdk.kinds):
            warn(f"{sdk.name}: it makes none of the experiment's kinds, and takes no part")
    for gap in dict.fromkeys(gap for sdk in sdks.values() for gap in sdk.confinement.gaps):
        warn(f"SDKs are not fully confined: {gap}")
    if not (experiment.settings.ice or any(sdk.is_matcher for sdk in sdks.values())):
        raise InputError(
            f'{experiment.path}: no SDK makes and matches templates; add one, such as "stub:gabor"'
        )
    for kind in kinds if sdks else ():
        if not any(kind in sdk.kinds for sdk in sdks.values()):
            warn(f"no SDK makes records of kind {kind}, so that kind is left out")
    return sdks


def _check_pairs(inputs: Inputs) -> None:
    path, entries = inputs.manifest.path, inputs.entries
    genuine, impostor = inputs.census.totals
    if not genuine:
        raise InputError(f"{path}: there is no genuine pair; some eye needs two images to compare")
    if not impostor:
        raise InputError(f"{path}: there is no impostor pair; two subjects are needed")
    if few := [t for t in inputs.experiment.settings.fmr if not is_supported(t, impostor)]:
        warn(
            f"{impostor:,} impostor comparisons support no FMR below "
            f"{FEWEST_EXPECTED_ERRORS / impostor:.2g}; the results at "
            f"{' and '.join(f'{target:g}' for target in few)} are marked as unsupported"
        )
    if unknown := sum(entry.eye == Eye.UNKNOWN for entry in entries):
        warn(f"{path}: {unknown:,} images are of an unknown eye; one subject's count as one eye")
    # A record of two eyes is listed once for each.
    files = {image.file: (image.content, entries[image.index].line) for image in inputs.images}
    copies = _clashes(files.values())
    if copies:
        warn(
            f"{path}: lines {copies[0][0]} and {copies[0][1]} are the same image, which distorts "
            f"the error rates; {len(copies):,} images occur more than once"
        )
    lines = {entry.subject: entry.line for entry in reversed(entries)}
    if alike := _clashes((subject.casefold(), line) for subject, line in lines.items()):
        warn(
            f"{path}: the subjects on lines {alike[0][0]} and {alike[0][1]} differ only in case, "
            "and count as different people"
        )


def _clashes(items: Iterable[tuple[str, Any]]) -> list[list[Any]]:
    groups = defaultdict(list)
    for key, item in items:
        groups[key].append(item)
    return sorted(sorted(group) for group in groups.values() if len(group) > 1)


def check_images(inputs: Inputs, inspect: Callable[[Chunk], dict[str, Any]]) -> list[int]:
    """Report what decoding the images showed, and return the number of pixels in each."""
    found = {
        image.index: facts
        for chunk in inputs.chunks
        for image, facts in zip(chunk.images, inspect(chunk)["images"], strict=True)
    }
    rows = [(entry, found[index]) for index, entry in enumerate(inputs.entries)]
    place = inputs.manifest.place
    raise_problems([f"{place(e)}: {e.file}: {f['problem']}" for e, f in rows if "problem" in f])
    announce(inputs.manifest, reading_findings([(e, Reading(*f["reading"])) for e, f in rows]))
    return [facts["pixels"] for _, facts in rows]

"""Everything that a campaign starts from, opened and checked."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irex.campaign.design.images import Chunk, Panel, arrange, identify
from irex.campaign.design.pair_counts import PairCounts, count_blocks
from irex.campaign.design.pairing import left_lots, pair_up
from irex.campaign.design.sdks import open_sdks
from irex.campaign.design.searches import search_designs
from irex.campaign.design.splits import choose_splits
from irex.campaign.experiment.reading import Experiment
from irex.campaign.experiment.settings import IdentificationSection
from irex.corpus import Entry, Manifest, read_manifest
from irex.corpus.readings import announce, scan_findings
from irex.errors import InputError, Private, warn
from irex.formats import Eye
from irex.imaging.capture import SourceImage
from irex.metrics.evaluation import FEWEST_EXPECTED_ERRORS, is_supported
from irex.results.pairs import Pairs
from irex.results.searches import SearchDesign
from irex.sdk.interface import SdkAdapter

# Called with the name of a stage, the work done in it, and all its work.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, slots=True)
class Inputs:
    experiment: Experiment
    sdks: dict[str, SdkAdapter]
    manifest: Manifest
    entries: list[Entry]
    images: list[SourceImage]
    panels: list[Panel]
    blocks: list[Pairs]
    counts: PairCounts
    right_eye_blocks: list[Pairs]
    identification: IdentificationSection
    designs: list[SearchDesign]
    panel_of: NDArray[np.intp]  # For each image.

    @property
    def chunks(self) -> list[Chunk]:
        return [chunk for panel in self.panels for chunk in panel.chunks]


def open_inputs(experiment: Experiment, results: Path, progress: Progress) -> Inputs:
    manifest = read_manifest(experiment.corpus)
    entries = manifest.included
    announce(manifest, scan_findings(entries))
    splits = choose_splits(manifest, experiment.settings.analysis.splits)
    sdks = open_sdks(experiment, manifest, results)
    images = identify(manifest, lambda done: progress("Reading images", done, len(entries)))
    panels = arrange(entries, images)
    blocks = pair_up(entries, panels, experiment.settings)
    more = []
    if experiment.settings.fusion and experiment.settings.impostor_sample < 1:
        lots = left_lots(entries, blocks)
        more = [pairs.of_right_eyes(lots) for pairs in blocks if (lots >= 0).any()]
    asked = experiment.settings.identification
    if not asked and (searchers := [name for name, sdk in sdks.items() if sdk.abilities.search]):
        warn(f"{searchers[0]} searches, so [identification] is run with its defaults")
        asked = IdentificationSection()
    designs = search_designs(entries, asked, experiment.settings.seed) if asked else []
    panel_of = np.zeros(len(images), np.intp)
    for number, panel in enumerate(panels):
        panel_of[[image.index for image in panel.images]] = number
    counts = count_blocks(entries, blocks, splits)
    inputs = Inputs(
        experiment,
        sdks,
        manifest,
        entries,
        images,
        panels,
        blocks,
        counts,
        more,
        asked or IdentificationSection(),
        designs,
        panel_of,
    )
    _check_pairs(inputs)
    return inputs


def _check_pairs(inputs: Inputs) -> None:
    path, entries = inputs.manifest.path, inputs.entries
    named = Private(path, "The manifest")
    genuine, impostor = inputs.counts.totals
    if not genuine:
        raise InputError(f"{path}: there is no genuine pair; some eye needs two images to compare")
    if not impostor:
        raise InputError(f"{path}: there is no impostor pair; two subjects are needed")
    compares = any(sdk.abilities.comparison for sdk in inputs.sdks.values())
    if few := [
        t for t in inputs.experiment.settings.fmr if compares and not is_supported(t, impostor)
    ]:
        warn(
            f"{impostor:,} impostor comparisons support no FMR below "
            f"{FEWEST_EXPECTED_ERRORS / impostor:.2g}; the results at "
            f"{' and '.join(f'{target:g}' for target in few)} are marked as unsupported"
        )
    if unknown := sum(entry.eye == Eye.UNKNOWN for entry in entries):
        warn(named, f": {unknown:,} images are of an unknown eye; one subject's count as one eye")
    # A record of two eyes is listed once for each.
    files = {image.file: (image.content, entries[image.index].line) for image in inputs.images}
    copies = _clashes(files.values())
    if copies:
        warn(
            named,
            f": lines {copies[0][0]} and {copies[0][1]} are the same image, which distorts "
            f"the error rates; {len(copies):,} images occur more than once",
        )
    lines = {entry.subject: entry.line for entry in reversed(entries)}
    if alike := _clashes((subject.casefold(), line) for subject, line in lines.items()):
        warn(
            named,
            f": the subjects on lines {alike[0][0]} and {alike[0][1]} differ only in case, "
            "and count as different people",
        )


def _clashes(items: Iterable[tuple[str, Any]]) -> list[list[Any]]:
    groups = defaultdict(list)
    for key, item in items:
        groups[key].append(item)
    return sorted(sorted(group) for group in groups.values() if len(group) > 1)

"""Where a campaign's quality scores come from: its producers' records, or vendors' reports."""

import math
import posixpath
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from irex.corpus import Entry
from irex.errors import InputError, raise_problems, warn
from irex.formats.iris.record import QUALITY_NOT_COMPUTED
from irex.formats.quality.report import QualityReport, read_quality_report
from irex.results.index import (
    StoredCampaign,
    StoredCondition,
    StoredImage,
    StoredVariant,
)
from irex.results.names import FROM_REPORT, FROM_SDK
from irex.results.units import Compared, Produced

_Blocks = dict[
    int, tuple[int, int, int] | None
]  # By image: score, vendor and algorithm, or no record.


@dataclass(frozen=True, slots=True)
class QualitySource:
    """`scores` goes by the image's path. NaN is a failed attempt; an absent image had none."""

    name: str
    origin: str
    vendor: int
    algorithm: int
    lowest: float
    highest: float
    scores: Mapping[str, float]


def sdk_sources(stored: StoredCampaign) -> list[QualitySource]:
    """One for each producer; or several, if it scores an image differently from kind to kind.

    Then one for each matcher whose blocks come with qualities.
    """
    made: dict[str, dict[int, _Blocks]] = defaultdict(dict)
    for variant in stored.variants:
        producer, kind = variant.columns["producer"], variant.columns["kind"]
        if kind not in made[producer] and (blocks := _blocks(stored, variant)):
            made[producer][kind] = blocks
    sources = []
    for producer, by_kind in made.items():
        groups = _agreeing(by_kind)
        for kinds, blocks in groups:
            name = producer if len(groups) == 1 else f"{producer} (kind {'/'.join(kinds)})"
            sources.append(_sdk_source(name, blocks, stored.images))
    matchers = (_matcher_source(stored, each) for each in stored.baselines if each.quality)
    return [*sources, *filter(None, matchers)]


def _matcher_source(stored: StoredCampaign, baseline: StoredCondition) -> QualitySource | None:
    """An image's first quality counts, so a panel's further blocks are not read."""
    scores: dict[str, float] = {}
    read: set[int] = set()
    for key, pairs in zip(baseline.scores, stored.pairs, strict=True):
        sides = pairs.verification, pairs.enrollment
        if read.issuperset(side.panel for side in sides):
            continue
        block = stored.store.read(key, Compared)
        if not block.failures:
            read.update(side.panel for side in sides)
        for side, qualities in zip(sides, block.qualities or (), strict=False):
            for at, quality in zip(side.images.tolist(), qualities, strict=True):
                if quality is not None:
                    scores.setdefault(stored.images[at].path, quality)
    if not scores:
        return None
    highest = max([100.0, *(score for score in scores.values() if not math.isnan(score))])
    return QualitySource(baseline.columns["matcher"], FROM_SDK, 0, 0, 0.0, highest, scores)


def _blocks(stored: StoredCampaign, variant: StoredVariant) -> _Blocks:
    blocks: _Blocks = {}
    for chunk in variant.chunks:
        if chunk.production:
            quality = stored.store.read(chunk.production, Produced).quality
            blocks.update(zip(chunk.images, quality, strict=True))
    return blocks


def _agreeing(by_kind: Mapping[int, _Blocks]) -> list[tuple[list[str], _Blocks]]:
    """Kinds that agree wherever both have a record are one source."""
    groups: list[tuple[list[str], _Blocks]] = []
    for kind, blocks in by_kind.items():
        for kinds, merged in groups:
            if all(merged.get(at) in (None, block) for at, block in blocks.items() if block):
                kinds.append(str(kind))
                merged.update({at: block or merged.get(at) for at, block in blocks.items()})
                break
        else:
            groups.append(([str(kind)], dict(blocks)))
    return groups


def _sdk_source(name: str, blocks: _Blocks, images: Sequence[StoredImage]) -> QualitySource:
    scores = {
        images[at].path: float(block[0]) if block and block[0] <= 100 else math.nan
        for at, block in sorted(blocks.items())
        if not block or block[0] != QUALITY_NOT_COMPUTED
    }
    written = [block for block in blocks.values() if block]
    algorithms = Counter((b[1], b[2]) for b in [b for b in written if b[0] <= 100] or written)
    if len(algorithms) > 1:
        warn(f"{name}: its records name {len(algorithms)} quality algorithms; scores are pooled")
    vendor, algorithm = algorithms.most_common(1)[0][0] if algorithms else (0, 0)
    return QualitySource(name, FROM_SDK, vendor, algorithm, 0.0, 100.0, scores)


def read_quality_sources(
    paths: Mapping[str, Path], entries: Sequence[Entry]
) -> list[QualitySource]:
    """Vendor quality reports, by the name to give each, with their samples matched to images.

    A sample's name is the manifest's path. A name without a folder may also be the file name of
    one image, with or without its extension. What stays unmatched is announced.
    """
    return [
        _matched(name, Path(path), read_quality_report(path), entries)
        for name, path in paths.items()
    ]


def report_source(name: str, report: QualityReport, scores: Mapping[str, float]) -> QualitySource:
    ids = report.vendor, report.algorithm
    return QualitySource(name, FROM_REPORT, *ids, report.lowest, report.highest, scores)


def with_outside(
    sources: Sequence[QualitySource], outside: Sequence[QualitySource]
) -> list[QualitySource]:
    """A vendor's report may well have been given the name of its SDK."""
    named = {source.name: source for source in sources}
    for source in outside:
        name = source.name
        while name in named:
            name += " (report)"
        named[name] = replace(source, name=name)
    return list(named.values())


def _plain(name: str) -> str:
    return posixpath.normpath(unicodedata.normalize("NFC", name.strip()).replace("\\", "/"))


def _images_by_name(entries: Sequence[Entry]) -> dict[str, list[str]]:
    whole, short, stems = defaultdict(list), defaultdict(list), defaultdict(list)
    for entry in entries:
        whole[plain := _plain(entry.path)].append(entry.path)
        short[file := posixpath.basename(plain)].append(entry.path)
        stems[posixpath.splitext(file)[0]].append(entry.path)
    exact = {entry.path: [entry.path] for entry in entries}
    return {**stems, **short, **whole, **exact}


def _samples(report: QualityReport) -> Iterator[tuple[str, float]]:
    for each in report.sets:
        yield from each.scores.items()


def _matched(
    name: str, path: Path, report: QualityReport, entries: Sequence[Entry]
) -> QualitySource:
    images = _images_by_name(entries)
    scores: dict[str, float] = {}
    unmatched, problems = [], []
    for number, (sample, score) in enumerate(_samples(report), 1):
        found = images.get(sample) or images.get(_plain(sample))
        if not found:
            unmatched.append((number, sample))
        elif len(found) > 1:
            problems.append(
                f'{path}: the sample "{sample}" could be {found[0]} or {found[1]}; '
                "name it by the manifest's path"
            )
        elif repr(earlier := scores.setdefault(found[0], score)) != repr(score):
            problems.append(f"{path}: {found[0]} has two scores, {earlier:g} and {score:g}")
    raise_problems(problems)
    if not scores:
        example = f', such as "{entries[0].path}"' if entries else ""
        raise InputError(
            f'{path}: no sample is an image of the corpus: the first is "{unmatched[0][1][:200]}"; '
            f"expected the manifest's paths{example}"
        )
    # Warnings go into the report, so they give places: a file name often spells out a subject.
    if unmatched:
        warn(
            path,
            f": {len(unmatched):,} of its samples are not in the corpus, and are ignored; "
            f"the first is sample {unmatched[0][0]:,}",
        )
    if missing := [entry.line for entry in entries if entry.path not in scores]:
        warn(
            path,
            f": {len(missing):,} of {len(entries):,} images have no score, and are left out "
            f"of this source's figures; the first is on line {missing[0]} of the manifest",
        )
    return report_source(name, report, scores)

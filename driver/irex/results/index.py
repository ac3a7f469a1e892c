"""The scores and records of a finished campaign, without its SDKs, images or manifest.

store/index.json names the units of the last run, among all that the store holds. Surveys are left
out. It is a stored format: a field keeps its name, and a new one needs a default.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.corpus import Entry
from irex.corpus.manifest import Role
from irex.files import write_bytes
from irex.formats import Eye, Scan
from irex.imaging.capture import SourceImage
from irex.metrics.ladder import Scores
from irex.results.folder import read_summary
from irex.results.names import BASELINE
from irex.results.pairs import Pairs, Side
from irex.results.searches import Eyes, Labels, SearchDesign
from irex.results.store import DamagedUnit, Store, from_plain, to_plain
from irex.results.units import GENUINE, IMPOSTOR

INDEX = "index.json"


@dataclass(frozen=True)
class StoredImage:
    """A row of the manifest, and the hash of its file."""

    path: str
    file: str
    content: str
    size: tuple[int, int] | None
    subject: str
    eye: int
    sensor: int
    scan: int
    role: Role
    line: int
    cells: dict[str, str]
    depth: int | None = None
    revision: str = ""

    def source(self, index: int = 0) -> SourceImage:
        codes = self.eye, self.sensor, self.scan, self.depth, self.revision
        return SourceImage(index, Path(self.file), self.content, self.size, *codes)

    def entry(self) -> Entry:
        return Entry(
            line=self.line,
            path=self.path,
            file=Path(self.file),
            subject=self.subject,
            eye=Eye(self.eye),
            sensor=self.sensor,
            scan=Scan(self.scan),
            role=self.role,
            size=self.size,
            excluded=False,
            cells=self.cells,
            depth=self.depth,
        )


@dataclass(frozen=True)
class StoredCondition:
    """`columns` are those of accuracy.csv. `scores` has a unit's key for each block of pairs, and
    `right_eye_scores` for each block that only fusion uses. With `quality`, its blocks hold that.
    """

    columns: dict[str, Any]
    scores: list[str]
    right_eye_scores: list[str] = field(default_factory=list)
    quality: bool = False


@dataclass(frozen=True)
class StoredSearches:
    """`columns` are a condition's, and `eyes`. `lists` are the keys of its candidate lists."""

    columns: dict[str, Any]
    lists: list[str]
    length: int


@dataclass(frozen=True)
class StoredChunk:
    """Some images, and the keys of their units where the variant has such."""

    images: list[int]
    records: str | None
    production: str | None
    streams: str | None


@dataclass(frozen=True)
class StoredVariant:
    columns: dict[str, Any]
    chunks: list[StoredChunk]


@dataclass(frozen=True)
class Index:
    """A panel is its images and their lots. A block is its enrollment and verification panel.

    A design is the images of each gallery entry, and those of each search.
    """

    images: list[StoredImage]
    panels: dict[int, tuple[list[int], list[int]]]
    blocks: list[tuple[int, int]]
    pairing: tuple[bool, float]
    conditions: list[StoredCondition]
    variants: list[StoredVariant]
    right_eye_blocks: list[tuple[int, int]] = field(default_factory=list)
    left_lots: list[int] = field(default_factory=list)
    designs: dict[Eyes, tuple[list[list[int]], list[list[int]]]] = field(default_factory=dict)
    searches: list[StoredSearches] = field(default_factory=list)


def write_index(store: Store, index: Index) -> None:
    write_bytes(store.folder / INDEX, json.dumps(to_plain(index)).encode())


class ScoreBlock(NamedTuple):
    """Comparisons of one class. Images are places in `StoredCampaign.images`; NaN is a failure."""

    genuine: bool
    enrollment: NDArray[np.int64]
    verification: NDArray[np.int64]
    scores: Scores


@dataclass(frozen=True, slots=True)
class StoredCampaign:
    store: Store
    images: list[StoredImage]
    conditions: list[StoredCondition]
    variants: list[StoredVariant]
    subjects: NDArray[np.int32]
    pairs: list[Pairs]
    right_eye_pairs: list[Pairs] = field(default_factory=list)
    designs: dict[Eyes, SearchDesign] = field(default_factory=dict)
    searches: list[StoredSearches] = field(default_factory=list)

    @property
    def baselines(self) -> list[StoredCondition]:
        return [each for each in self.conditions if each.columns["scenario"] == BASELINE]

    @property
    def entries(self) -> list[Entry]:
        return [image.entry() for image in self.images]

    def has_records(self, variant: StoredVariant) -> bool:
        """They are kept only by a run with `keep_records`."""
        keys = (key for chunk in variant.chunks for key in (chunk.records, chunk.streams))
        return all(self.store.has(key) for key in keys if key)

    def blocks(
        self, condition: StoredCondition, numbers: Iterable[int] | None = None
    ) -> Iterator[ScoreBlock]:
        """Every condition yields the same pairs in the same order. `numbers` chooses blocks."""
        for number in range(len(self.pairs)) if numbers is None else numbers:
            unit, pairs = self.store.load(condition.scores[number]), self.pairs[number]
            for which, mask in zip((GENUINE, IMPOSTOR), pairs.masks(), strict=True):
                if (scores := unit.array(which)).size:
                    images = pairs.images_of(np.flatnonzero(mask))
                    yield ScoreBlock(which == GENUINE, *images, scores)

    def scores(self, condition: StoredCondition, genuine: bool) -> Iterator[Scores]:
        """One class without its images, which is quicker."""
        which = GENUINE if genuine else IMPOSTOR
        return (self.store.load(key).array(which) for key in condition.scores)


def subject_numbers(names: Iterable[str]) -> NDArray[np.int32]:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int32)


def open_stored(folder: Path) -> StoredCampaign:
    read_summary(folder)
    store = Store(folder / "store")
    try:
        index = from_plain(Index, json.loads((store.folder / INDEX).read_bytes()))
    except (OSError, ValueError):
        raise DamagedUnit(
            f"{store.folder / INDEX} is missing or damaged; run the campaign again to remake it"
        ) from None
    return stored_campaign(store, index)


def stored_campaign(store: Store, index: Index) -> StoredCampaign:
    subjects = subject_numbers(image.subject for image in index.images)
    eyes = np.array([image.eye for image in index.images], np.int8)
    sides = {
        n: Side(n, np.array(at), subjects[at], eyes[at], np.array(lots, np.uint32), "")
        for n, (at, lots) in index.panels.items()
    }
    pairs, more = (
        [Pairs(sides[e], sides[v], *index.pairing) for e, v in blocks]
        for blocks in (index.blocks, index.right_eye_blocks)
    )
    more = [each.of_right_eyes(np.array(index.left_lots)) for each in more]
    designs = {
        name: SearchDesign.of(name, np.array(gallery), np.array(searches), Labels(subjects, eyes))
        for name, (gallery, searches) in index.designs.items()
    }
    return StoredCampaign(
        store,
        index.images,
        index.conditions,
        index.variants,
        subjects,
        pairs,
        more,
        designs,
        index.searches,
    )

"""How many comparisons each image and group takes part in. Every condition shares these."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.campaign.pairs import Mask, Pairs, subject_numbers
from irex.corpus import Entry, Manifest
from irex.corpus.check import count_pairs
from irex.corpus.manifest import KNOWN
from irex.errors import InputError, suggestion
from irex.formats import Sensor
from irex.formats.text.decoding import column_name

Counts = NDArray[np.int64]

MOST_GROUPS = 100
_MOST_GROUPS_UNASKED = 8


class Split(NamedTuple):
    """A manifest column. `groups` holds the place of each image's value among `values`."""

    column: str
    values: list[str]
    groups: Counts

    def tally(self, enrollment: Counts, verification: Counts) -> Counts:
        """Pairs of images, by the enrollment image's group and then the other's."""
        size = len(self.values)
        cells = self.groups[enrollment] * size + self.groups[verification]
        return np.bincount(cells, minlength=size * size).reshape(size, size)


@dataclass(frozen=True, slots=True, eq=False)
class Census:
    """In each array the first index is 0 for genuine comparisons and 1 for impostor ones."""

    subjects: NDArray[np.int32]
    splits: list[Split]
    by_block: Counts
    by_image: Counts  # Each comparison counts under both of its images.
    by_split: list[Counts]

    @property
    def totals(self) -> tuple[int, int]:
        genuine, impostor = self.by_block.sum(axis=1).tolist()
        return genuine, impostor

    def per_subject(self, per_image: Counts) -> Counts:
        return np.bincount(self.subjects, per_image).astype(np.int64)


def take_census(entries: Sequence[Entry], blocks: Sequence[Pairs], splits: list[Split]) -> Census:
    by_block = np.zeros((2, len(blocks)), np.int64)
    by_image = np.zeros((2, len(entries)), np.int64)
    by_split = [np.zeros((2, len(s.values), len(s.values)), np.int64) for s in splits]
    for number, pairs in enumerate(blocks):
        for which, mask in enumerate(pairs.masks()):
            if not mask.any():
                continue
            in_rows = mask.sum(axis=1, dtype=np.uint16)
            by_block[which, number] = in_rows.sum()
            by_image[which, pairs.verification.images] += in_rows
            by_image[which, pairs.enrollment.images] += mask.sum(axis=0, dtype=np.uint16)
            for split, counts in zip(splits, by_split, strict=True):
                _add_groups(counts[which], split, pairs, mask)
    return Census(subject_numbers(entries), splits, by_block, by_image, by_split)


def _add_groups(counts: Counts, split: Split, pairs: Pairs, mask: Mask) -> None:
    rows, columns = (split.groups[side.images] for side in (pairs.verification, pairs.enrollment))
    for group in np.unique(rows):
        in_columns = mask[rows == group].sum(axis=0, dtype=np.uint16)
        counts[:, group] += np.bincount(columns, in_columns, len(counts)).astype(np.int64)


def column_values(entries: Sequence[Entry], column: str) -> list[str]:
    """A column's cells, with one spelling for each sensor, eye, scan type and role."""
    if column == "sensor":
        names = {int(sensor): sensor.name for sensor in Sensor} | {0: "unknown"}
        return [names.get(entry.sensor, f"0x{entry.sensor:04X}") for entry in entries]
    if column in ("eye", "scan"):
        return [getattr(entry, column).name.lower() for entry in entries]
    return [entry.role if column == "role" else entry.cells[column] for entry in entries]


def choose_splits(manifest: Manifest, asked: Sequence[str] | None) -> list[Split]:
    """The sensor and the columns asked for; unasked, the user's own columns with few values."""
    entries = manifest.included
    if asked is None:
        own = [column for column in manifest.columns if column not in KNOWN]
        asked = [column for column in own if _is_a_grouping(entries, column)]
    splits = []
    for column in dict.fromkeys(["sensor", *map(column_name, asked)]):
        if column != "sensor" and column not in manifest.columns:
            hint = suggestion(column, manifest.columns)
            raise InputError(f'analysis.splits: {manifest.path} has no column "{column}"{hint}')
        cells = column_values(entries, column)
        places = {value: place for place, value in enumerate(sorted(set(cells)))}
        if len(places) > MOST_GROUPS:
            raise InputError(
                f'analysis.splits: "{column}" has {len(places):,} values; the most is {MOST_GROUPS}'
            )
        if len(places) > 1:
            splits.append(Split(column, list(places), np.array([places[cell] for cell in cells])))
    return splits


def _is_a_grouping(entries: Sequence[Entry], column: str) -> bool:
    """A value that only one subject has could be a name, which no report may show unasked."""
    subjects = defaultdict(set)
    for entry in entries:
        subjects[entry.cells[column]].add(entry.subject)
    return len(subjects) <= _MOST_GROUPS_UNASKED and all(len(s) > 1 for s in subjects.values())


def genuine_pairs(entries: Sequence[Entry]) -> int:
    """By formula, which needs no images and so can count excluded ones."""
    eyes = defaultdict(list)
    for entry in entries:
        eyes[entry.subject, entry.eye].append(entry)
    return sum(map(count_pairs, eyes.values()))

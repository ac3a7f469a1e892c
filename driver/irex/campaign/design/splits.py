"""Columns of the manifest that the error rates are split by, and counts within their groups."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.corpus import Entry, Manifest
from irex.corpus.manifest import KNOWN
from irex.errors import InputError, suggestion
from irex.formats import Sensor
from irex.formats.text.decoding import column_name
from irex.results.pairs import Mask, Pairs

MOST_GROUPS = 100
_MOST_GROUPS_UNASKED = 8

Places = NDArray[np.int64]
# Comparisons by side (enrollment, then verification), by the image on that side, and by the group
# of the other image.
GroupCounts = NDArray[np.int32]


class Split(NamedTuple):
    """A manifest column. `groups` holds the place of each image's value among `values`."""

    column: str
    values: list[str]
    groups: Places

    def no_counts(self) -> GroupCounts:
        return np.zeros((2, self.groups.size, len(self.values)), np.int32)

    def count_pairs(self, counts: GroupCounts, enrollment: Places, verification: Places) -> None:
        np.add.at(counts[0], (enrollment, self.groups[verification]), 1)
        np.add.at(counts[1], (verification, self.groups[enrollment]), 1)

    def count_block(self, counts: GroupCounts, pairs: Pairs, mask: Mask) -> None:
        sides = pairs.enrollment.images, pairs.verification.images
        for side, cells in enumerate((mask, mask.T)):
            others = self.groups[sides[1 - side]]
            for group in np.unique(others):
                counts[side, sides[side], group] += cells[others == group].sum(0, dtype=np.uint16)

    def by_subject(
        self, counts: GroupCounts, subjects: NDArray[np.int32], enrolled: int, *, impostor: bool
    ) -> NDArray[np.float64]:
        """For one enrollment group: a row for each verification group, a column for each subject.

        An impostor comparison counts under both of its subjects.
        """
        found = np.zeros((len(self.values), subjects.max() + 1))
        inside = self.groups == enrolled
        np.add.at(found.T, subjects[inside], counts[0, inside])
        if impostor:
            np.add.at(found, (self.groups, subjects), counts[1, :, enrolled])
        return found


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

"""How many comparisons each image and group takes part in. Every condition shares these."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irex.campaign.design.splits import GroupCounts, Split
from irex.corpus import Entry
from irex.corpus.check import count_pairs
from irex.metrics.at_target import BySubject, Counts
from irex.results.index import subject_numbers
from irex.results.pairs import Pairs
from irex.results.units import GENUINE, IMPOSTOR


@dataclass(frozen=True, slots=True, eq=False)
class PairCounts:
    """The first index of each is `GENUINE` or `IMPOSTOR`."""

    subjects: NDArray[np.int32]
    splits: list[Split]
    by_block: Counts
    by_image: Counts  # Each comparison counts under both of its images.
    by_split: list[list[GroupCounts]]

    @property
    def totals(self) -> tuple[int, int]:
        genuine, impostor = self.by_block.sum(axis=1).tolist()
        return genuine, impostor

    def by_subject(self, by_image: Sequence[Counts] | Counts) -> BySubject:
        """From counts of each class by image. Both images of a genuine pair are one subject's."""
        genuine, impostor = (np.bincount(self.subjects, each).astype(np.int64) for each in by_image)
        return BySubject(genuine // 2, impostor)


def count_blocks(
    entries: Sequence[Entry], blocks: Sequence[Pairs], splits: list[Split]
) -> PairCounts:
    by_block = np.zeros((2, len(blocks)), np.int64)
    by_image = np.zeros((2, len(entries)), np.int64)
    by_split = [[split.no_counts() for split in splits] for _ in (GENUINE, IMPOSTOR)]
    for number, pairs in enumerate(blocks):
        for which, mask in enumerate(pairs.masks()):
            if not mask.any():
                continue
            in_rows = mask.sum(axis=1, dtype=np.uint16)
            by_block[which, number] = in_rows.sum()
            by_image[which, pairs.verification.images] += in_rows
            by_image[which, pairs.enrollment.images] += mask.sum(axis=0, dtype=np.uint16)
            for split, counts in zip(splits, by_split[which], strict=True):
                split.count_block(counts, pairs, mask)
    subjects = subject_numbers(entry.subject for entry in entries)
    return PairCounts(subjects, splits, by_block, by_image, by_split)


def genuine_pairs(entries: Sequence[Entry]) -> int:
    """By formula, which needs no images and so can count excluded ones."""
    eyes = defaultdict(list)
    for entry in entries:
        eyes[entry.subject, entry.eye].append(entry)
    return sum(map(count_pairs, eyes.values()))

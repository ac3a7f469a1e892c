"""Which images are compared, and which pairs are genuine."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.campaign.images import Panel
from irex.campaign.settings import Settings
from irex.campaign.store import digest
from irex.corpus import Entry
from irex.formats import Eye

Mask = NDArray[np.bool_]


class Side(NamedTuple):
    """The images along one side of a block."""

    panel: int
    images: NDArray[np.int64]
    subjects: NDArray[np.int32]
    eyes: NDArray[np.int8]
    lots: NDArray[np.uint32]  # Drawn from the seed and the content, for sampling.
    key: str


@dataclass(frozen=True, slots=True, eq=False)
class Pairs:
    """One block: a row for each verification image and a column for each enrollment image."""

    enrollment: Side
    verification: Side
    opposite_eyes_are_impostors: bool
    impostor_sample: float

    @property
    def triangular(self) -> bool:
        return self.enrollment.panel == self.verification.panel

    @property
    def key(self) -> str:
        sides = self.enrollment.key, self.verification.key
        return digest(
            *sides, self.triangular, self.opposite_eyes_are_impostors, self.impostor_sample
        )

    def masks(self) -> tuple[Mask, Mask]:
        """The genuine cells and the impostor cells."""
        rows, columns = self.verification, self.enrollment
        same_subject = rows.subjects[:, None] == columns.subjects
        genuine = same_subject & (rows.eyes[:, None] == columns.eyes)
        impostor = ~same_subject
        if self.opposite_eyes_are_impostors:
            impostor |= rows.eyes[:, None] * columns.eyes == int(Eye.LEFT * Eye.RIGHT)
        if self.impostor_sample < 1:
            impostor &= drawn(rows.lots, columns.lots, self.impostor_sample)
        if self.triangular:  # Each pair once, and the earlier row enrolls.
            earlier = np.tri(len(rows.images), k=-1, dtype=bool)
            genuine &= earlier
            impostor &= earlier
        return genuine, impostor

    def has_genuine(self) -> bool:
        """Quick, and may err towards yes."""
        return bool(np.isin(self.enrollment.subjects, self.verification.subjects).any())

    def images_of(self, cells: NDArray[np.intp]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The enrollment and verification images of cells that are counted row by row."""
        rows, columns = np.divmod(cells, len(self.enrollment.images))
        return self.enrollment.images[columns], self.verification.images[rows]


def drawn(rows: NDArray[np.uint32], columns: NDArray[np.uint32], share: float) -> Mask:
    """A share of the pairs, chosen by their two lots in either order."""
    values = rows[:, None] + columns
    # Scatter the sums over 32 bits, so that pairs which share an image are unrelated.
    for multiplier in (0x85EBCA6B, 0xC2B2AE35):
        values ^= values >> 16
        values *= np.uint32(multiplier)
    return values < int(share * 2**32)


def subject_numbers(entries: Sequence[Entry]) -> NDArray[np.int32]:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(e.subject, len(numbers)) for e in entries], np.int32)


def pair_up(entries: Sequence[Entry], panels: Sequence[Panel], settings: Settings) -> list[Pairs]:
    subjects = subject_numbers(entries)
    eyes = np.array([entry.eye for entry in entries], np.int8)
    sides = []
    for number, panel in enumerate(panels):
        images = np.array([image.index for image in panel.images])
        seed = settings.seed if settings.impostor_sample < 1 else None
        lots = np.array([int(digest(seed, i.content)[:8], 16) for i in panel.images], np.uint32)
        key = digest(seed, [(entries[index].subject, int(entries[index].eye)) for index in images])
        sides.append(Side(number, images, subjects[images], eyes[images], lots, key))
    return [
        Pairs(sides[e], sides[v], settings.opposite_eyes == "impostor", settings.impostor_sample)
        for e, enrolled in enumerate(panels)
        for v, verified in enumerate(panels)
        if enrolled.role != "verification" and verified.role != "enrollment"
        if e <= v or not enrolled.role == verified.role == "both"
    ]

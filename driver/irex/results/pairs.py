"""Which two images each score of a stored block belongs to."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from irex.formats import Eye
from irex.results.keys import digest

Mask = NDArray[np.bool_]
Lots = NDArray[np.uint32]


class Side(NamedTuple):
    """The images along one side of a block."""

    panel: int
    images: NDArray[np.int64]
    subjects: NDArray[np.int32]
    eyes: NDArray[np.int8]
    lots: Lots  # Drawn from the seed and the content, for sampling.
    key: str


@dataclass(frozen=True, slots=True, eq=False)
class Pairs:
    """One block: a row for each verification image and a column for each enrollment image.

    With `left_lots`, it holds the impostor pairs that fusion of both eyes needs and the sample
    lacks: those of right eyes whose left eyes were drawn. The lots are of the rows and of the
    columns, and −1 for an image that is not the right one of two eyes.
    """

    enrollment: Side
    verification: Side
    opposite_eyes_are_impostors: bool
    impostor_sample: float
    left_lots: tuple[NDArray[np.int64], NDArray[np.int64]] | None = None

    @property
    def triangular(self) -> bool:
        return self.enrollment.panel == self.verification.panel

    @property
    def key(self) -> str:
        sides = self.enrollment.key, self.verification.key
        rules = self.triangular, self.opposite_eyes_are_impostors, self.impostor_sample
        return digest(*sides, *rules, *(lots.tolist() for lots in self.left_lots or ()))

    def masks(self) -> tuple[Mask, Mask]:
        """The genuine cells and the impostor cells."""
        rows, columns = self.verification, self.enrollment
        genuine = np.zeros((rows.subjects.size, columns.subjects.size), bool)
        impostor = np.ones_like(genuine)
        if has_genuine := self.has_genuine():  # Few blocks of a large corpus have.
            same_subject = rows.subjects[:, None] == columns.subjects
            genuine = same_subject & (rows.eyes[:, None] == columns.eyes)
            impostor = ~same_subject
        if self.left_lots:
            above, beside = self.left_lots
            genuine[:] = False
            impostor &= (above[:, None] >= 0) & (beside >= 0)
            impostor &= drawn(
                above.astype(np.uint32), beside.astype(np.uint32), self.impostor_sample
            )
            impostor &= ~drawn(rows.lots, columns.lots, self.impostor_sample)
        else:
            if self.opposite_eyes_are_impostors and has_genuine:
                impostor |= rows.eyes[:, None] * columns.eyes == int(Eye.LEFT * Eye.RIGHT)
            if self.impostor_sample < 1:
                impostor &= drawn(rows.lots, columns.lots, self.impostor_sample)
        if self.triangular:  # Each pair once, and the earlier row enrolls.
            earlier = np.tri(len(rows.images), k=-1, dtype=bool)
            genuine &= earlier
            impostor &= earlier
        return genuine, impostor

    def of_right_eyes(self, left_lots: NDArray[np.int64]) -> Self:
        """`left_lots` has a value for every image of the campaign."""
        sides = left_lots[self.verification.images], left_lots[self.enrollment.images]
        return replace(self, left_lots=sides)

    def has_genuine(self) -> bool:
        """Quick, and may err towards yes."""
        rows, columns = self.verification.subjects, self.enrollment.subjects
        apart = rows.min() > columns.max() or columns.min() > rows.max()
        return not apart and bool(np.isin(columns, rows).any())

    def genuine_subjects(self) -> NDArray[np.int32]:
        """The subject of each genuine cell, row by row."""
        return np.repeat(self.verification.subjects, self.masks()[0].sum(axis=1))

    def images_of(self, cells: NDArray[np.intp]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The enrollment and verification images of cells that are counted row by row."""
        rows, columns = np.divmod(cells, len(self.enrollment.images))
        return self.enrollment.images[columns], self.verification.images[rows]


def drawn(rows: Lots, columns: Lots, share: float) -> Mask:
    """A share of the pairs, chosen by their two lots in either order."""
    values = rows[:, None] + columns
    # Scatter the sums over 32 bits, so that pairs which share an image are unrelated.
    for multiplier in (0x85EBCA6B, 0xC2B2AE35):
        values ^= values >> 16
        values *= np.uint32(multiplier)
    return values < int(share * 2**32)

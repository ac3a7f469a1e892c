"""From an SDK's results for images to those for signatures, which may hold both eyes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irex.formats import Eye
from irex.formats.ice.matrix import FLT_MAX
from irex.formats.ice.sigset import Signature

FAILED = FLT_MAX  # The worst distance to any tool.
_LARGEST_SCORE = float(np.nextafter(np.float32(FLT_MAX), np.float32(0)))
LOWEST_QUALITY = 1


@dataclass(frozen=True, slots=True, eq=False)
class Group:
    """The presentations of some signatures, in a row."""

    signatures: Sequence[Signature]

    @property
    def eyes(self) -> NDArray[np.int8]:
        return np.array([p.eye for each in self.signatures for p in each.presentations], np.int8)

    @property
    def sizes(self) -> NDArray[np.intp]:
        return np.array([len(each.presentations) for each in self.signatures])


def signature_scores(
    queries: Group, targets: Group, match: Callable[[NDArray[np.bool_]], NDArray[np.float64]]
) -> NDArray[np.float64]:
    """The mean of the comparisons that succeeded between presentations of the same eye.

    An unknown eye is compared with either. Signatures with no eye in common are compared anyway.
    `match` scores the wanted cells, row by row, with NaN for a failure.
    """
    rows, columns = queries.sizes, targets.sizes

    def totals(cells: NDArray[np.float64] | NDArray[np.bool_]) -> NDArray[np.float64]:
        by_row = np.add.reduceat(cells.astype(np.float64), rows.cumsum() - rows, axis=0)
        return np.add.reduceat(by_row, columns.cumsum() - columns, axis=1)

    wanted = queries.eyes[:, None] * targets.eyes != int(Eye.LEFT * Eye.RIGHT)
    wanted |= (totals(wanted) == 0).repeat(rows, axis=0).repeat(columns, axis=1)
    scores = np.full(wanted.shape, np.nan)
    scores[wanted] = np.minimum(match(wanted), _LARGEST_SCORE)
    counts = totals(~np.isnan(scores))
    return np.where(counts > 0, totals(np.nan_to_num(scores)) / np.maximum(counts, 1), FAILED)


def signature_quality(qualities: Sequence[int | None]) -> int:
    """The mean, rounded half up, in which an image with no score counts as 0. ICE wants it > 0."""
    total = sum(quality or 0 for quality in qualities)
    return max(LOWEST_QUALITY, (2 * total + len(qualities)) // (2 * len(qualities)))

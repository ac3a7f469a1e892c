"""The comparisons of one input, parsed once and kept in a temporary binary file."""

import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.errors import IrexError
from irex.formats.ice.matrix import Sense

Scores = NDArray[np.float64]
Ids = NDArray[np.int32]
SenseSource = Literal["file", "option", "inferred"]

BLOCK_ROWS = 1 << 19
_IN_MEMORY_BYTES = 1 << 22


class Comparisons(NamedTuple):
    """A block of a `ScoreSet`'s genuine or impostor scores, with who was compared in each.

    `scores` are in the file's own sense, and NaN is a failure.

    `subjects` and `samples` have a row for each score, enrollment then verification, and hold
    places in `ScoreSet.names`. Either is None if the file does not give it. A sample is an image
    or a template, and its name need not be unique.
    """

    scores: Scores
    subjects: Ids | None
    samples: Ids | None


class FileLayout(NamedTuple):
    file: str
    layout: str
    columns: dict[str, str]  # From a role to where it was found.


class Account(NamedTuple):
    """How an input was read. `left_out` counts rows, or cells, by the reason."""

    files: list[FileLayout]
    left_out: dict[str, int]
    failed_by_code: int


class Spool:
    """Rows of one type that are appended, then read in blocks any number of times."""

    def __init__(self, row: np.dtype[Any]) -> None:
        self._row, self.size = row, 0
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, rows: NDArray[Any]) -> None:
        try:
            self._file.write(np.ascontiguousarray(rows, self._row.base).data)
            self._file.flush()
        except OSError as error:
            raise IrexError(
                f"{tempfile.gettempdir()}: cannot hold the scores while they are counted: "
                f"{error.strerror}; set TMPDIR to a folder with more space"
            ) from None
        self.size += len(rows)

    def blocks(self) -> Iterator[NDArray[Any]]:
        for first in range(0, self.size, BLOCK_ROWS):
            self._file.seek(first * self._row.itemsize)
            yield np.frombuffer(self._file.read(BLOCK_ROWS * self._row.itemsize), self._row)


class ClassSpools:
    """All that is kept of one class."""

    def __init__(self) -> None:
        self.scores = Spool(np.dtype(np.float64))
        self.subjects, self.samples = (Spool(np.dtype((np.int32, 2))) for _ in range(2))


@dataclass(frozen=True, slots=True, eq=False)
class ScoreSet:
    """One matcher's genuine and impostor comparisons, each class in the order of the file.

    `sense_source` tells whether the sense came from the file, the caller or the scores. `names`
    are the subjects and samples as the file spells them: two sets on the same people are aligned
    by these names, not by their places.
    """

    name: str
    files: tuple[Path, ...]
    sense: Sense
    sense_source: SenseSource
    names: tuple[str, ...]
    has_subjects: bool
    has_samples: bool
    failure_values: tuple[float, ...]
    _classes: dict[bool, ClassSpools]
    _account: Account

    def how_read(self) -> dict[str, Any]:
        """Each file's layout and columns, the size of each class, and what was left out."""
        return {
            "files": [each._asdict() for each in self._account.files],
            "genuine": self.count(True),
            "impostor": self.count(False),
            "failed_by_return_code": self._account.failed_by_code,
            "left_out": [{"reason": why, "rows": n} for why, n in self._account.left_out.items()],
        }

    def count(self, genuine: bool) -> int:
        """The number of genuine, or else impostor, comparisons. Failed ones are included."""
        return self._classes[genuine].scores.size

    def scores(self, genuine: bool) -> Scores:
        """A whole class in memory, in the file's own sense. NaN is a failure."""
        return np.concatenate(list(self.score_blocks(genuine)))

    def score_blocks(self, genuine: bool) -> Iterator[Scores]:
        """What `scores` gives, a block at a time."""
        for block in self._classes[genuine].scores.blocks():
            yield without(block, self.failure_values)

    def distances(self, genuine: bool) -> Iterator[Scores]:
        """Blocks for `irex.metrics.evaluate`."""
        return map(self.mirrored, self.score_blocks(genuine))

    def mirrored(self, values: Any) -> Any:
        """From the file's sense to dissimilarities, or back. Negation loses no digit."""
        return 0.0 - values if self.sense == "similarity" else values

    def comparisons(self, genuine: bool) -> Iterator[Comparisons]:
        """Blocks of scores with their ids."""
        spools = self._classes[genuine]
        subjects, samples = spools.subjects.blocks(), spools.samples.blocks()
        for scores in self.score_blocks(genuine):
            yield Comparisons(
                scores,
                next(subjects) if self.has_subjects else None,
                next(samples) if self.has_samples else None,
            )


def without(scores: Scores, failure_values: tuple[float, ...]) -> Scores:
    return np.where(np.isin(scores, failure_values), np.nan, scores) if failure_values else scores

"""Rows and columns, from a file of any kind, before anything is known of what they mean."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from irex.formats.scores.hints import Hints

Texts = Any  # A pyarrow array of strings.
Place = Callable[[int], str]  # From a value's index to its file and line, for a message.

ROWS_AT_ONCE = 1 << 17
MAX_ID_LENGTH = 1024


class Run(NamedTuple):
    """Some rows, as a pyarrow array for each column that was asked for."""

    cells: dict[int, Any]
    place: Place

    @property
    def size(self) -> int:
        return len(next(iter(self.cells.values())))

    def where(self, keep: NDArray[np.bool_]) -> "Run":
        if keep.all():
            return self
        rows = np.flatnonzero(keep)
        cells = {at: values.take(rows) for at, values in self.cells.items()}
        return Run(cells, lambda row: self.place(int(rows[row])))


@dataclass(frozen=True, eq=False)
class Table:
    """`runs` reads some columns from the start, each time that it is called.

    `headings` are empty where there is none. `delimiter` is set for text. `left_out` counts the
    rows that `runs` has held back, by the reason. `titles` name columns that came from elsewhere.
    `lengths` are known for arrays, whose columns may differ in length.
    """

    path: Path
    form: str
    headings: list[str]
    runs: Callable[[Sequence[int]], Iterator[Run]]
    hints: Hints
    delimiter: str | None = None
    left_out: dict[str, int] = field(default_factory=dict)
    titles: dict[int, str] = field(default_factory=dict)
    lengths: dict[int, int] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return len(self.headings)

    def title(self, at: int) -> str:
        heading = f' "{self.headings[at][:60]}"' if self.headings[at] else ""
        return self.titles.get(at, f"column {at + 1}{heading}")


def numbered(path: Path, runs: Iterator[dict[int, Any]]) -> Iterator[Run]:
    """For files that have rows, and no lines."""
    done = 0
    for cells in runs:

        def place(row: int, done: int = done) -> str:
            return f"{path}, row {done + row + 1}"

        if (run := Run(cells, place)).size:
            yield run
            done += run.size


def as_text(values: Any) -> Texts:
    texts = pc.cast(values, pa.string())
    return pc.fill_null(texts, "") if texts.null_count else texts


def coded(values: Any) -> tuple[list[str], NDArray[Any]]:
    """The distinct cells, and which of them each row has. A dictionary is never spelled out."""
    if not pa.types.is_dictionary(values.type):
        values = pc.dictionary_encode(as_text(values))
        return values.dictionary.to_pylist(), values.indices.to_numpy()
    rows = pc.dictionary_encode(values.indices, null_encoding="encode")
    return as_text(values.dictionary.take(rows.dictionary)).to_pylist(), rows.indices.to_numpy()


def rows_with(values: Any, test: Callable[[str], bool]) -> NDArray[np.bool_]:
    distinct, codes = coded(values)
    found: NDArray[np.bool_] = np.array(list(map(test, distinct)), bool)[codes]
    return found


def equal_cells(one: Any, other: Any) -> NDArray[np.bool_]:
    if not (pa.types.is_dictionary(one.type) or pa.types.is_dictionary(other.type)):
        return np.asarray(pc.equal(as_text(one), as_text(other)), bool)
    return np.asarray(np.equal(*common_codes(coded(one), coded(other))))


def common_codes(*columns: tuple[list[str], NDArray[Any]]) -> list[NDArray[np.int64]]:
    """For `coded` columns: a number for each row, which is equal where the cells are."""
    known: dict[str, int] = {}
    return [
        np.array([known.setdefault(cell, len(known)) for cell in distinct], np.int64)[codes]
        for distinct, codes in columns
    ]

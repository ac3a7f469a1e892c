"""What the first rows of a table show of each column."""

import contextlib
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from irex.errors import InputError
from irex.formats.scores.score_set import Scores
from irex.formats.scores.table import Table, coded
from irex.formats.scores.tables.labels import MOST_LABELS, is_class_word, is_label, spelling
from irex.formats.scores.tables.numbers import is_number, rough_value

SAMPLE_ROWS = 20_000
_SAMPLE_CELLS = 60_000
_MOST_COLUMNS = 10_000


class Profile:
    """Of one column, in one file or in two lists of the same shape."""

    def __init__(self, parts: list[Any]) -> None:
        self.parts = parts

    @cached_property
    def cells(self) -> list[str]:
        runs = map(coded, self.parts)
        return [distinct[code] for distinct, codes in runs for code in codes.tolist()]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.cells)

    @cached_property
    def values(self) -> Scores:
        """NaN for a cell that is no number."""
        with contextlib.suppress(pa.ArrowException):
            parts = [part.cast(pa.float64()).to_numpy(zero_copy_only=False) for part in self.parts]
            return np.concatenate(parts)
        known = {cell: rough_value(cell) for cell in self.distinct if is_number(cell)}
        return np.array([known.get(cell, np.nan) for cell in self.cells])

    @cached_property
    def numeric(self) -> bool:
        """Mostly, so that a faulty score is reported, and is no reason to read another column."""
        missing = np.flatnonzero(np.isnan(self.values)).tolist()
        filled = [cell for at in missing if (cell := self.cells[at])]
        words = {cell for cell in set(filled) if not is_number(cell)}
        wrong = sum(cell in words for cell in filled)
        return self.values.size - len(missing) + len(filled) >= max(2 * wrong, 1)

    @cached_property
    def fractional(self) -> bool:
        """Numbers that cannot be ids, labels or codes."""
        return self.numeric and bool((self.values[np.isfinite(self.values)] % 1).any())

    @cached_property
    def whole(self) -> bool:
        return bool(np.isfinite(self.values).all()) and not self.fractional

    @cached_property
    def serial(self) -> bool:
        """Row numbers."""
        steps = np.diff(self.values[: len(self.parts[0])]) if self.whole else np.empty(0)
        return steps.size > 0 and bool((steps > 0 if steps.size > 20 else steps == 1).all())

    @cached_property
    def mostly_zero(self) -> bool:
        """As return codes are."""
        parts = np.split(self.values, np.cumsum([len(part) for part in self.parts[:-1]], dtype=int))
        return self.whole and all(np.mean(part == 0) > 0.5 for part in parts if part.size)

    @cached_property
    def labels(self) -> set[str]:
        """The values, if they are few enough to be labels."""
        if self.fractional or len(self.distinct) > 4 * MOST_LABELS:
            return set()
        labels = set(map(spelling, self.distinct))
        return labels if len(labels) <= MOST_LABELS else set()

    @cached_property
    def class_words(self) -> bool:
        return any(map(is_class_word, self.labels))

    @property
    def known_labels(self) -> bool:
        return all(map(is_label, self.labels))

    def may_be_labels(self, genuine_label: str | None = None) -> bool:
        if genuine_label is not None:
            return spelling(genuine_label) in self.labels or 0 < len(self.labels) <= 2
        return self.class_words or (len(self.labels) <= 3 and any(map(is_label, self.labels)))


def profiles(table: Table) -> list[Profile]:
    if table.width > _MOST_COLUMNS:
        raise InputError(f"{table.path}: beyond the limit of {_MOST_COLUMNS:,} columns")
    wanted = min(SAMPLE_ROWS, max(_SAMPLE_CELLS // max(table.width, 1), 50))
    parts: list[list[Any]] = [[] for _ in range(table.width)]
    for run in table.runs(range(table.width)) if parts else ():
        for at, part in enumerate(parts):
            part.append(run.cells[at][:wanted])
        if (wanted := wanted - run.size) <= 0:
            break
    if not any(parts):
        reasons = " or ".join(reason for reason, rows in table.left_out.items() if rows)
        cause = f"no row is left: in each, {reasons}" if reasons else "no scores were found"
        raise InputError(f"{table.path}: {cause}")
    return [
        Profile([pa.concat_arrays(part)[: table.lengths.get(at)]]) for at, part in enumerate(parts)
    ]

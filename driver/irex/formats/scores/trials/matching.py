"""Which score belongs to which trial."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats.scores.hints import SUBJECTS
from irex.formats.scores.table import Table, coded, common_codes, equal_cells
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.profiles import Profile, profiles

Numbers = NDArray[np.int64]

_MOST_ID_COLUMNS = 4


class Whole:
    """A table in memory."""

    def __init__(self, table: Table) -> None:
        self.table, self.profiles = table, profiles(table)
        parts: list[list[Any]] = [[] for _ in self.profiles]
        self._places, sizes = [], [0]
        for run in table.runs(range(table.width)):
            self._places.append(run.place)
            sizes.append(run.size)
            for at, part in enumerate(parts):
                part.append(run.cells[at])
        self.columns = [self._compact(parts.pop(0), each) for each in self.profiles]
        self._starts = np.cumsum(sizes)
        self.size = int(self._starts[-1])
        self._coded: dict[int, tuple[list[str], NDArray[Any]]] = {}

    @staticmethod
    def _compact(parts: list[Any], profile: Profile) -> Any:
        column = pa.chunked_array(parts)
        repeats = pa.types.is_string(column.type) and not profile.fractional
        return (column.dictionary_encode() if repeats else column).combine_chunks()

    def place(self, row: int) -> str:
        run = int(np.searchsorted(self._starts, row, "right")) - 1
        return self._places[run](int(row - self._starts[run]))

    def coded(self, at: int) -> tuple[list[str], NDArray[Any]]:
        if at not in self._coded:
            self._coded[at] = coded(self.columns[at])
        return self._coded[at]

    def ids(self, taken: Sequence[int]) -> list[int]:
        """The columns that may be ids, or just the two that are stated."""
        stated = self.table.hints.stated
        if stated.get(SUBJECTS[0]):
            return [names.column_of(self.table, stated[side]) for side in SUBJECTS]
        return [
            at
            for at, column in enumerate(self.profiles)
            if at not in taken
            and not (column.fractional or names.names_a_score(self.table.headings[at]))
        ]

    def differs(self, at: int, rows: Numbers, others: Numbers) -> Numbers:
        """Those of the rows whose cell is not that of the other row."""
        column = self.columns[at]
        return np.compress(~equal_cells(column.take(rows), column.take(others)), rows)


def _keys(left: Whole, right: Whole, pairs: Sequence[tuple[int, int]]) -> tuple[Numbers, Numbers]:
    """A number for each row of either file, equal where the ids are."""
    keys: Numbers = np.zeros(left.size + right.size, np.int64)
    for number, (own, other) in enumerate(pairs):
        codes = np.concatenate(common_codes(left.coded(own), right.coded(other)))
        keys = np.unique(keys, return_inverse=True)[1] if number > 1 else keys
        keys = keys * (codes.max() + 1) + codes
    return keys[: left.size], keys[left.size :]


def id_columns(left: Whole, right: Whole, label: int) -> list[tuple[int, int]]:
    """The two on which most rows agree, and any more that are needed to tell trials apart."""
    own, theirs = left.ids([]), right.ids([label])
    shared = [
        (a, b)
        for a in own[:_MOST_ID_COLUMNS]
        for b in theirs[:_MOST_ID_COLUMNS]
        if not set(left.coded(a)[0]).isdisjoint(right.coded(b)[0])
    ]
    headed = [(a, b) for a, b in shared if left.table.headings[a] == right.table.headings[b] != ""]
    shared = headed if len(headed) > 1 else shared
    choices = [[p, q] for p, q in permutations(shared, 2) if p[0] < q[0] and p[1] != q[1]]

    def matches(pairs: list[tuple[int, int]]) -> int:
        mine, other = _keys(left, right, pairs)
        return int(pc.count_distinct(pc.filter(mine, pc.is_in(mine, pa.array(other)))).as_py())

    def distinct(pairs: list[tuple[int, int]]) -> int:
        return sum(len(pc.unique(keys)) for keys in _keys(left, right, pairs))

    # Where all pairs were compared both ways round, the order of the columns decides.
    choices.sort(key=lambda pairs: pairs[0][1] > pairs[1][1])
    counts = [matches(pairs) for pairs in choices]
    if not any(counts):
        raise InputError(
            f"{left.table.path}: no pair of ids is among the trials of {right.table.path}; its "
            f"first row is {_row(left, 0)}, and theirs is {_row(right, 0)}"
        )
    best = choices[counts.index(max(counts))]
    for a, b in shared:  # Such as SRE's side.
        unused = all(a != own and b != other for own, other in best)
        finer = [*best, (a, b)]
        if unused and distinct(finer) > distinct(best) and matches(finer) >= matches(best):
            best = finer
    return best


def _row(whole: Whole, row: int) -> str:
    return '"' + " ".join(str(column[row].as_py())[:60] for column in whole.columns[:6]) + '"'


def matched(
    left: Whole, right: Whole, pairs: list[tuple[int, int]], label: int, left_out: dict[str, int]
) -> tuple[Numbers, Numbers]:
    """The rows of the scores that count, and the trial of each. Every trial counts once."""

    def report(whole: Whole, rows: Numbers, reason: str) -> None:
        if rows.size:
            left_out[reason] = rows.size
            warn(
                f"{whole.table.path}: {rows.size:,} rows are left out where {reason}; the first "
                f"is {_row(whole, rows[0])} ({whole.place(rows[0])})"
            )

    scored = [at for at, each in enumerate(left.profiles) if each.fractional]
    scored = scored[:1] or [at for at in range(left.table.width) if at not in dict(pairs)][-1:]
    firsts = []
    sides = ((left, scored, "score"), (right, [label], "label"))
    for (whole, compared, what), keys in zip(sides, _keys(left, right, pairs), strict=True):
        distinct, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        repeats = np.flatnonzero(first[inverse] != np.arange(keys.size))
        for at in compared:
            if (clashes := whole.differs(at, repeats, first[inverse[repeats]])).size:
                raise InputError(
                    f"{whole.place(clashes[0])}: this trial is repeated with another {what} than "
                    f"at {whole.place(first[inverse[clashes[0]]])}; keep one row for each trial "
                    f"({clashes.size:,} such repeats in all)"
                )
        report(whole, repeats, f"a trial's {what} is repeated")
        firsts.append((distinct, first))
    (own, own_rows), (theirs, their_rows) = firsts
    _, here, there = np.intersect1d(own, theirs, assume_unique=True, return_indices=True)
    report(left, np.sort(np.delete(own_rows, here)), "a score has no trial")
    report(right, np.sort(np.delete(their_rows, there)), "a trial's score is missing")
    order = np.argsort(own_rows[here])
    return own_rows[here][order], their_rows[there][order]

"""Scores in one file and their classes in another, as in Kaldi, VoxCeleb and NIST's SRE."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.hints import SUBJECTS
from irex.formats.scores.table import ROWS_AT_ONCE, Run, Table, coded, common_codes, equal_cells
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.profiles import Profile, profiles

Numbers = NDArray[np.int64]

_MOST_ID_COLUMNS = 4


def label_columns(table: Table, columns: list[Profile]) -> list[int]:
    """The likeliest columns of labels."""
    if stated := table.hints.stated.get("label"):
        return [names.column_of(table, stated)]
    found = [at for at, c in enumerate(columns) if c.may_be_labels(table.hints.genuine_label)]
    named = [at for at in found if names.label_name(table.headings[at]) <= names.LabelName.LABEL]
    known = [at for at in found if columns[at].labels <= {"0", "1", "-1"}]
    return named or [at for at in found if columns[at].class_words] or known or found


class _Whole:
    """A table in memory."""

    def __init__(self, table: Table) -> None:
        self.table, self.profiles = table, profiles(table)
        runs = list(table.runs(range(table.width)))
        self.columns = [pa.chunked_array([r.cells[at] for r in runs]) for at in range(table.width)]
        self.columns = [each.combine_chunks() for each in self.columns]
        self._places = [run.place for run in runs]
        self._starts = np.cumsum([0, *(run.size for run in runs)])
        self.size = int(self._starts[-1])
        self._coded: dict[int, tuple[list[str], NDArray[Any]]] = {}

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


def joined(scores: Table, trials: Table) -> Table:
    """The scores' own columns and then the trials', with a row for each trial that has a score."""
    left, right = _Whole(scores), _Whole(trials)
    label = _label(right)
    stated = {role: column for role, column in scores.hints.stated.items() if role != "label"}
    left_out: dict[str, int] = {}
    if scores.width == 1:
        if left.size != right.size:
            raise InputError(
                f"{scores.path}: {left.size:,} scores without ids, but {trials.path} has "
                f"{right.size:,} trials"
            )
        warn(f"{scores.path}: has no ids, so it is taken to be in the order of {trials.path}")
        rows = partners = np.arange(left.size)
        ids = [scores.width + at for at in right.ids([label])[:2]]
    else:
        pairs = _id_columns(left, right, label)
        ids = [own for own, _ in pairs]
        rows, partners = _matched(left, right, pairs, label, left_out)
    if len(ids) > 1:
        stated |= {side: str(at + 1) for side, at in zip(SUBJECTS, ids, strict=False)}
    stated["label"] = str(scores.width + label + 1)
    if not stated.get("score"):  # The trials' own numbers are no scores.
        free = [at for at in range(scores.width) if at not in ids and left.profiles[at].numeric]
        stated |= {"score": str(free[0] + 1)} if len(free) == 1 else {}
    own = set(map(names.canonical, scores.headings))
    added = ["" if names.canonical(each) in own else each for each in trials.headings]
    added[label] = added[label] or ("" if "label" in own else "label")

    def runs(wanted: Sequence[int]) -> Iterator[Run]:
        for first in range(0, rows.size, ROWS_AT_ONCE):
            mine, theirs = (each[first : first + ROWS_AT_ONCE] for each in (rows, partners))
            cells = {
                at: left.columns[at].take(mine)
                if at < scores.width
                else right.columns[at - scores.width].take(theirs)
                for at in wanted
            }

            def place(row: int, mine: Numbers = mine, theirs: Numbers = theirs) -> str:
                return f"{left.place(mine[row])}, with {right.place(theirs[row])}"

            yield Run(cells, place)

    titles = {
        scores.width + at: f"{trials.title(at)} of {trials.path}" for at in range(trials.width)
    }
    hints = replace(
        scores.hints, stated=stated, width=None, where=scores.hints.where + trials.hints.where
    )
    form = f"{scores.form}, joined with a list of trials"
    return Table(
        scores.path, form, scores.headings + added, runs, hints, scores.delimiter, left_out, titles
    )


def _label(trials: _Whole) -> int:
    table = trials.table
    found = label_columns(table, trials.profiles)
    if len(found) == 1:
        return found[0]
    raise Unclear(
        f"{table.path}: no one column is clearly the trials' label; {names.listed(table)}",
        (
            choice(
                f"The class is in {table.title(at)}", "--columns", f"{table.path}:label={at + 1}"
            )
            for at in found or [at for at, each in enumerate(trials.profiles) if each.labels]
        ),
    )


def _keys(left: _Whole, right: _Whole, pairs: Sequence[tuple[int, int]]) -> tuple[Numbers, Numbers]:
    """A number for each row of either file, equal where the ids are."""
    keys: Numbers = np.zeros(left.size + right.size, np.int64)
    for number, (own, other) in enumerate(pairs):
        codes = np.concatenate(common_codes(left.coded(own), right.coded(other)))
        keys = np.unique(keys, return_inverse=True)[1] if number > 1 else keys
        keys = keys * (codes.max() + 1) + codes
    return keys[: left.size], keys[left.size :]


def _id_columns(left: _Whole, right: _Whole, label: int) -> list[tuple[int, int]]:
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
        return int(np.intersect1d(*_keys(left, right, pairs)).size)

    def distinct(pairs: list[tuple[int, int]]) -> int:
        return sum(np.unique(keys).size for keys in _keys(left, right, pairs))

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


def _row(whole: _Whole, row: int) -> str:
    return '"' + " ".join(str(column[row].as_py())[:60] for column in whole.columns[:6]) + '"'


def _matched(
    left: _Whole, right: _Whole, pairs: list[tuple[int, int]], label: int, left_out: dict[str, int]
) -> tuple[Numbers, Numbers]:
    """The rows of the scores that count, and the trial of each. Every trial counts once."""

    def report(whole: _Whole, rows: Numbers, reason: str) -> None:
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

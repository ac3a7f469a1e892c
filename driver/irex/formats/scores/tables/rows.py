"""The comparisons of a table under one reading."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irex.errors import InputError
from irex.formats.scores.hints import CLASSES, EYES, SUBJECTS
from irex.formats.scores.intake import Mask, classes_by_identity
from irex.formats.scores.score_set import BLOCK_ROWS, Scores
from irex.formats.scores.table import Run, Table, coded, equal_cells, rows_with
from irex.formats.scores.tables.labels import LabelReader, is_failure
from irex.formats.scores.tables.numbers import NumberReader
from irex.formats.scores.tables.roles import Reading

MAX_COUNTED = 2_000_000_000
OPPOSITE_EYES = "one subject's left eye is compared with the right"

_EYES = {"l": -1, "left": -1, "2": -1, "r": 1, "right": 1, "1": 1, "unknown": 0, "": 0}
_ATTACK = re.compile(r"(attack|spoof)(/.*)?", re.IGNORECASE)  # In bob's place of the real id.


class Rows(NamedTuple):
    """`run` has the cells of these very rows, if they are the file's own and not counted."""

    scores: Scores
    genuine: Mask
    impostor: Mask
    run: Run | None = None
    counts: Scores | None = None

    def spelled_out(self) -> Iterator["Rows"]:
        """A row for each comparison that is counted."""
        if self.counts is None:
            yield self
            return
        ends = np.cumsum(self.counts.astype(np.int64))
        for first in range(0, int(ends[-1]), BLOCK_ROWS):
            rows = np.searchsorted(
                ends, np.arange(first, min(first + BLOCK_ROWS, ends[-1])), "right"
            )
            yield Rows(self.scores[rows], self.genuine[rows], self.impostor[rows])


class RowReader:
    """With `genuine` given, every row is of that class."""

    def __init__(self, table: Table, reading: Reading, genuine: bool | None) -> None:
        self.table, self.reading, self._genuine = table, reading, genuine
        self._roles = roles = reading.roles
        self.numbers = NumberReader(table.hints.decimal, doubt_points=table.delimiter == ";")
        self.labels = (
            LabelReader(table, roles["label"], reading.strange_labels) if "label" in roles else None
        )
        self.left_out: Counter[str] = Counter()
        self.failed_by_code = self._done = self._counted = 0
        self._blanks = dict.fromkeys(CLASSES, 0)  # At the end of each class's column, so far.
        self._by_class = {which: roles[role] for which, role in CLASSES.items() if role in roles}
        lengths = {table.lengths.get(at) for at in roles.values()}
        if len(lengths) > 1 and not self._by_class:
            listed = " and ".join(table.title(at) for at in dict.fromkeys(roles.values()))
            raise InputError(f"{table.path}: {listed} differ in length")

    def read(self, run: Run) -> Iterator[Rows]:
        roles = self._roles
        for which, at in self._by_class.items():
            own = self._unpadded(run, at)
            yield from self._class_column(own, at, which) if own.size else ()
        if not self._by_class and (run := self._unpadded(run, min(roles.values()))).size:
            counts = self._counts(run, roles["count"]) if "count" in roles else None
            yield Rows(self._scores(run), *self._classes(run), run, counts)
        self._done += run.size

    def finish(self) -> None:
        if self.labels:
            self.labels.finish()
        self.numbers.finish()
        for which, blanks in self._blanks.items():
            self.left_out[f"the {CLASSES[which]} column is empty to its end"] += blanks

    def _unpadded(self, run: Run, at: int) -> Run:
        return run.where(np.asarray(run.cells[at].is_valid())) if self.table.lengths else run

    def _class_column(self, run: Run, at: int, genuine: bool) -> Iterator[Rows]:
        counts = self._counts(run, at) if self.reading.counted else None
        scores = (
            self.numbers.read(run.cells[at], run.place) if counts is None else self._scores(run)
        )
        if counts is None and self.reading.one_score_a_row:
            self.left_out[f"the {CLASSES[genuine]} column is empty"] += int(np.isnan(scores).sum())
            scores = scores[~np.isnan(scores)]
        elif counts is None and not self.table.lengths:
            # The shorter column is padded. An empty cell is a failure only if a score follows it.
            filled = np.flatnonzero(~np.isnan(scores))
            end = int(filled[-1]) + 1 if filled.size else 0
            earlier = self._blanks[genuine] if end else 0
            self._blanks[genuine] += scores.size - end - earlier
            scores = np.concatenate([np.full(earlier, np.nan), scores[:end]])
        yield Rows(
            scores, np.full(scores.size, genuine), np.full(scores.size, not genuine), None, counts
        )

    def _scores(self, run: Run) -> Scores:
        if "score" not in self._roles:
            return np.arange(self._done, self._done + run.size, dtype=float)
        at = self._roles["score"]
        if "code" not in self._roles:
            return self.numbers.read(run.cells[at], run.place)
        # What a failed call left in the place of its score may be anything.
        good = ~rows_with(run.cells[self._roles["code"]], is_failure)
        scores, scored = np.full(run.size, np.nan), run.where(good)
        scores[good] = self.numbers.read(scored.cells[at], scored.place)
        self.failed_by_code += run.size - scored.size
        return scores

    def _counts(self, run: Run, at: int) -> Scores:
        counts = np.nan_to_num(self.numbers.read(run.cells[at], run.place), posinf=-1, neginf=-1)
        if (wrong := (counts < 0) | (counts % 1 > 0)).any():
            row = int(wrong.argmax())
            raise InputError(
                f'{run.place(row)}: the count is "{run.cells[at][row]}"; expected a whole number'
            )
        self._counted += int(np.minimum(counts, MAX_COUNTED + 1).sum())
        if self._counted > MAX_COUNTED:
            raise InputError(
                f"{self.table.path}: counts beyond the limit of {MAX_COUNTED:,} scores"
            )
        return counts

    def _classes(self, run: Run) -> tuple[Mask, Mask]:
        if self._genuine is not None:
            return np.full(run.size, self._genuine), np.full(run.size, not self._genuine)
        if self.labels:
            return self.labels.read(run.cells[self._roles["label"]], run.place)
        one, other = (run.cells[self._roles[side]] for side in SUBJECTS)
        same = equal_cells(one, other)
        genuine, impostor = classes_by_identity(same, self._opposite_eyes(run))
        self.left_out[OPPOSITE_EYES] += int(np.count_nonzero(~(genuine | impostor)))
        if self.reading.last_is_score:
            attacks = impostor & rows_with(other, lambda cell: bool(_ATTACK.fullmatch(cell)))
            self.left_out["the real id marks an attack"] += int(np.count_nonzero(attacks))
            impostor &= ~attacks
        return genuine, impostor

    def _opposite_eyes(self, run: Run) -> Mask | bool:
        if EYES[0] not in self._roles:
            return False
        sides = []
        for side in EYES:
            distinct, codes = coded(run.cells[self._roles[side]])
            for code, eye in enumerate(distinct):
                if eye.lower() not in _EYES:
                    place = run.place(int((codes == code).argmax()))
                    raise InputError(
                        f'{place}: eye is "{eye[:60]}"; expected left, right or unknown'
                    )
            sides.append(np.array([_EYES[eye.lower()] for eye in distinct])[codes])
        opposite: Mask = sides[0] * sides[1] < 0
        return opposite

"""From the files of each input to its intake."""

import contextlib
import warnings
from collections.abc import Sequence
from pathlib import Path

from irex.errors import InputError
from irex.formats.scores.files.opening import open_tables
from irex.formats.scores.files.source import Source, open_source
from irex.formats.scores.hints import Statements
from irex.formats.scores.intake import Intake
from irex.formats.scores.judging.passes import read_tables
from irex.formats.scores.table import Table
from irex.formats.scores.tables.headings import names_a_score
from irex.formats.scores.tables.profiles import profiles
from irex.formats.scores.text.matrix import TextMatrix, read_text_matrix
from irex.formats.scores.trials.joining import joined, label_columns


class Files:
    """The files of one call. A pipe is copied once, so each can be read any number of times."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        self._stack = stack
        self._sources: dict[Path, Source] = {}

    def source(self, path: Path) -> Source:
        if path not in self._sources:
            self._sources[path] = open_source(path, self._stack)
        return self._sources[path]

    @property
    def size(self) -> int:
        return sum(source.stored.stat().st_size for source in self._sources.values())

    def read(self, paths: Sequence[Path], trials: Path | None, said: Statements) -> Intake:
        """One file of both classes, perhaps with its trials, or a list of each class."""
        if trials:
            scores = self._table(paths[0], said, None)
            return read_tables([joined(scores, self._table(trials, said, None, trials=True))])
        if paths[1:]:
            return read_tables([self._table(paths[at], said, not at) for at in (0, 1)])
        found = open_tables(self.source(paths[0]), said.hints(paths[0]), None, self._stack)
        if isinstance(found[0], TextMatrix):
            if said.hints(paths[0]).where:
                raise InputError(f"{paths[0]}: a matrix has no rows for --where to choose")
            read_text_matrix(found[0], intake := Intake())
            return intake
        return read_tables([each for each in found if isinstance(each, Table)])

    def _table(
        self, path: Path, said: Statements, genuine: bool | None, *, trials: bool = False
    ) -> Table:
        hints = said.hints(path, genuine, trials=trials)
        first, *others = open_tables(self.source(path), hints, genuine, self._stack, trials=trials)
        if others or not isinstance(first, Table):
            raise InputError(f"{path}: says itself which pairs are genuine, so it takes no trials")
        return first

    def trial_lists(self, paths: Sequence[Path], said: Statements) -> list[Path]:
        """Those that have ids and labels but no scores, if there are others that need them."""
        labelled, lists = set(), []
        for path in paths if paths[1:] else ():
            with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
                table = self._table(path, said, None, trials=True)
                columns = profiles(table)
                if not (labels := label_columns(table, columns)):
                    continue
                labelled.add(path)
                rest = [column for at, column in enumerate(columns) if at != labels[0]]
                scored = any(map(names_a_score, table.headings)) or any(c.fractional for c in rest)
                if len(rest) > 1 and not scored:
                    lists.append((path, any(column.numeric for column in rest)))
        # Whole numbers may be ids or scores.
        needed = len(labelled) < len(paths) and len(lists) == 1
        found = [path for path, numbers in lists if needed or not numbers]
        return found if len(found) < len(paths) else []

"""One reading of an input, as it is tried on the rows."""

from collections.abc import Sequence

from irex.errors import InputError
from irex.formats.scores.choices import Choice
from irex.formats.scores.intake import Intake
from irex.formats.scores.judging.evidence import Evidence
from irex.formats.scores.table import Run, Table
from irex.formats.scores.tables.keeper import Keeper
from irex.formats.scores.tables.roles import Reading, choice_of
from irex.formats.scores.tables.rows import RowReader


class Attempt:
    """There is a reading for each table. Rows are kept only if there is an `intake`.

    A `fault` has ended the attempt. A `doubt`, such as an unknown label, was found at the end of
    a table, and matters only if the attempt wins.
    """

    def __init__(
        self, tables: Sequence[Table], readings: Sequence[Reading], intake: Intake | None = None
    ) -> None:
        self.tables, self.readings, self.intake = tables, readings, intake
        # Of two lists, the one that is more in doubt speaks for both.
        self.reading = max(
            readings, key=lambda r: (r.trust, r.score_rank, not r.score_named, len(r.deciding))
        )
        self.rank = sum(each.score_rank for each in readings), self.reading.class_rank
        self.evidence = Evidence()
        self.fault: InputError | None = None
        self.doubt: InputError | None = None
        self.readers: list[RowReader] = []
        self._keepers: list[Keeper] = []

    def start(self, at: int) -> bool:
        """Like `add`, returns whether the attempt goes on."""
        if self.fault:
            return False
        try:
            reader = RowReader(
                self.tables[at], self.readings[at], not at if self.tables[1:] else None
            )
        except InputError as error:
            self.fault = error
            return False
        self.readers.append(reader)
        if self.intake:
            self._keepers.append(Keeper(reader, self.intake))
        return True

    @property
    def columns(self) -> list[int]:
        groups = self._keepers[-1].groups if self.intake else {}
        return [*self.readers[-1].reading.roles.values(), *groups]

    def add(self, run: Run, *, compared: bool) -> bool:
        try:
            for rows in self.readers[-1].read(run):
                self.evidence.add(rows, compared)
                if self.intake:
                    self._keepers[-1].add(rows)
        except InputError as error:
            self.fault = error
        return not self.fault

    def finish(self) -> None:
        try:
            self.readers[-1].finish()
        except InputError as error:
            self.doubt = self.doubt or error

    def kept(self) -> Intake:
        if problem := self.fault or self.doubt:
            raise problem
        assert self.intake
        for keeper in self._keepers:
            keeper.finish()
        return self.intake

    def choice(self, remark: str = "") -> Choice:
        return choice_of(self.tables, self.readings, remark)

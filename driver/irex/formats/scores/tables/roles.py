"""One way to read a table: a role for some of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from irex.formats.scores.choices import Choice
from irex.formats.scores.hints import CLASSES, SUBJECTS
from irex.formats.scores.table import Table
from irex.formats.scores.tables.headings import Roles, reference

LAST_RESORT = 5  # The rank of a column that hardly looks the part.

_MEANINGS = {
    "score": "the score",
    "label": "the class",
    "code": "a return code",
    "count": "a count",
    "genuine": "genuine",
    "impostor": "impostor",
}


class Trust(IntEnum):
    USUAL = 0
    NEEDS_EVIDENCE = 1  # It is used only if its scores clearly tell its classes apart.
    ON_REQUEST = 2


@dataclass(frozen=True, slots=True)
class Reading:
    """A part is `named` if a heading or the user says so. Lower ranks are the likelier.

    If it is `counted`, rows say how often a score occurs; without a score, row k is for score k.
    """

    layout: str
    roles: Roles
    score_named: bool = False
    class_named: bool = False
    ids_named: bool = True
    score_rank: int = 0
    class_rank: int = 0
    trust: Trust = Trust.USUAL
    last_is_score: bool = False
    counted: bool = False
    declined: tuple[str, ...] = ()  # Roles to be stated as absent, unless it has them.
    strange_labels: bool = False
    one_score_a_row: bool = False  # Of a column for each class, the other is then empty.

    def having(self, **roles: int) -> "Reading":
        return replace(self, roles=self.roles | roles)

    @property
    def by_ids(self) -> bool:
        return self.layout != "list" and "label" not in self.roles and SUBJECTS[0] in self.roles

    @property
    def deciding(self) -> Roles:
        """The roles on which the figures depend."""
        roles = [*_MEANINGS, *(SUBJECTS if self.by_ids else ())]
        return {role: self.roles[role] for role in roles if role in self.roles}

    def meaning(self, table: Table) -> str:
        roles = self.deciding
        parts = [f"{table.title(roles[r])} is {_MEANINGS[r]}" for r in roles if r in _MEANINGS]
        if self.by_ids:
            one, other = (table.title(roles[side]) for side in SUBJECTS)
            parts.append(f"{one} and {other} are subjects")
        return ", ".join(parts)

    def statement(self, table: Table) -> str:
        """The value of --columns that asks for this reading."""
        roles = self.deciding
        if not (any(table.headings) or table.titles or table.hints.stated):
            places = {at: role for role, at in (self.roles | roles).items()}
            places |= {at: role for role, at in roles.items()}
            shown = {*roles, *(SUBJECTS if set(SUBJECTS) <= set(self.roles) else ())}
            listed = (places.get(at) for at in range(table.width))
            return ",".join(role if role in shown else "skip" for role in map(str, listed))
        absent = {"label": self.by_ids} | dict.fromkeys(self.declined, True)
        stated = table.hints.stated | {role: "" for role, say in absent.items() if say}
        stated |= {role: reference(table, at) for role, at in roles.items()}
        return ",".join(f"{role}={column}" for role, column in stated.items())


def choice_of(tables: Sequence[Table], readings: Sequence[Reading], remark: str = "") -> Choice:
    """The options that ask for a reading of each of an input's files."""
    pairs = list(zip(tables, readings, strict=True))
    meaning, *others = dict.fromkeys(reading.meaning(table) for table, reading in pairs)
    if others:
        meaning = f"for genuine comparisons {meaning}, and for impostors {others[0]}"
    meaning = meaning[0].upper() + meaning[1:] + (f" ({remark})" if remark else "")
    statements = [reading.statement(table) for table, reading in pairs]
    if len({table.path for table in tables}) < len(tables) and len(set(statements)) > 1:
        # One file is given for both classes.
        both = (f"{CLASSES[not at]}={r.roles.get('score', 0) + 1}" for at, r in enumerate(readings))
        statements = [",".join(both)] * 2
    if tables[0].hints.scope or len(set(statements)) > 1:
        scoped = (f"{table.path}:{text}" for table, text in zip(tables, statements, strict=True))
        return Choice(meaning, tuple(("--columns", text) for text in dict.fromkeys(scoped)))
    terms = [term.partition("=") for term in statements[0].split(",")]
    if all(role in ("score", "label") and column for role, _, column in terms):
        return Choice(meaning, tuple((f"--{role}-column", column) for role, _, column in terms))
    return Choice(meaning, (("--columns", statements[0]),))

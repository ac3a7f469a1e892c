"""The rows that are left out before a table is judged: by `--where`, or as attacks."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from irex.errors import InputError
from irex.formats.scores.table import Run, Table, rows_with
from irex.formats.scores.tables.headings import canonical, column_of, names_an_attack
from irex.formats.scores.tables.profiles import profiles

AN_ATTACK = "marks an attack"

_NO_ATTACK = re.compile(r"|-|0|false|no|none|null|nan?|n/a|bona[ _-]?fide|real|live|genuine")


class _Rule(NamedTuple):
    at: int
    keeps: Callable[[str], bool]
    reason: str


def _plain(cell: str) -> str:
    """1.0 is how a spreadsheet may write 1, and TRUE how it writes true."""
    return re.sub(r"(?<=[0-9])[.,]0+$", "", cell.strip().casefold())


def selected(table: Table) -> Table:
    rules = _rules(table)
    if not rules:
        return table
    left_out = dict(table.left_out)

    def runs(wanted: Sequence[int]) -> Iterator[Run]:
        left_out.update({rule.reason: 0 for rule in rules})
        for run in table.runs(sorted({*wanted, *(rule.at for rule in rules)})):
            for rule in rules:
                keep = rows_with(run.cells[rule.at], rule.keeps)
                left_out[rule.reason] += int(keep.size - keep.sum())
                run = run.where(keep)
            if run.size:
                yield run

    return replace(table, runs=runs, left_out=left_out)


def _parsed(term: str, table: Table) -> tuple[int, bool, str]:
    if not (found := re.fullmatch(r"(.+?)(!=|==?)(.*)", term, re.DOTALL)):
        raise InputError(f'--where is "{term}"; expected COLUMN=VALUE or COLUMN!=VALUE')
    column = found[1].strip()
    if canonical(column) not in map(canonical, table.headings):
        column = table.hints.stated.get(column) or column  # A role, such as label.
    return column_of(table, column), found[2] != "!=", found[3].strip()


def moved(term: str, table: Table, by: int) -> str:
    """The same term, once other columns have been put before the table's own."""
    at, equal, value = _parsed(term, table)
    return f"{at + by + 1}{'=' if equal else '!='}{value}"


def _rules(table: Table) -> list[_Rule]:
    """Values that are asked of one column are alternatives. All else must hold together."""
    stated = table.hints.stated
    terms: dict[tuple[int, bool], list[str]] = {}
    for term in table.hints.where:
        at, equal, value = _parsed(term, table)
        terms.setdefault((at, equal), []).append(value)

    def rule(at: int, equal: bool, values: list[str]) -> _Rule:
        known, verb = set(map(_plain, values)), "is not" if equal else "is"
        reason = f"{table.title(at)} {verb} " + " or ".join(f'"{value}"' for value in values)
        return _Rule(at, lambda cell: (_plain(cell) in known) == equal, reason)

    attacks = [at for at, heading in enumerate(table.headings) if names_an_attack(heading)]
    if attacks:  # Fractions are a detector's scores.
        columns = profiles(table)
        attacks = [at for at in attacks if not columns[at].fractional]
    if "attack" in stated:
        attacks = [column_of(table, stated["attack"])] if stated["attack"] else []
    # A column that the user has spoken of is theirs to judge.
    spoken = {at for at, _ in terms}
    spoken |= {column_of(table, each) for role, each in stated.items() if each and role != "attack"}
    return [rule(at, equal, values) for (at, equal), values in terms.items()] + [
        _Rule(at, _is_no_attack, f"{table.title(at)} {AN_ATTACK}")
        for at in attacks
        if at not in spoken
    ]


def _is_no_attack(cell: str) -> bool:
    return _NO_ATTACK.fullmatch(_plain(cell)) is not None

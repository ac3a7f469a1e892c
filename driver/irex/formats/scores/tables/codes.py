"""Columns that change what a row's score counts for: a return code, or a count."""

import re
from dataclasses import replace

from irex.errors import InputError
from irex.formats.scores.hints import IMAGES
from irex.formats.scores.table import Table
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.profiles import Profile
from irex.formats.scores.tables.reading import Reading

_SUCCESS = re.compile(
    r"|[+-]?0+([.,]0*)?|0x0+|false|none|(.*::)?(ok|success(ful)?|succeeded)", re.I
)


def is_failure(code: str) -> bool:
    return _SUCCESS.fullmatch(code.strip()) is None


def with_codes_and_counts(table: Table, columns: list[Profile], start: Reading) -> list[Reading]:
    """Where a column may be one and may not, both readings are given, as equally likely."""
    hints, headings = table.hints, table.headings
    # bob's images are only where its layout has them, and nothing shows that they are images.
    taken = {at for role, at in start.roles.items() if start.ids_named or role not in IMAGES}
    free = [] if hints.width else [at for at in range(table.width) if at not in taken]
    found = [start]
    if "code" not in hints.stated:
        sure = [at for at in free if _is_code(headings[at], columns[at])]
        found = [start.having(code=at) for at in sure] or found
        doubtful = [at for at in free if _may_be_code(table, at, columns[at], start)]
        found += [] if sure else [start.having(code=at) for at in doubtful]
    if "count" not in hints.stated and "count" not in start.roles:
        counts = [at for at in free if names.names_a_count(headings[at]) and columns[at].whole]
        if hints.histogram and not counts:
            raise InputError(
                f"{table.path}: no column is named as the histogram's counts; name the columns "
                f"with --columns score=COLUMN,count=COLUMN; {names.listed(table)}"
            )
        counted = [each.having(count=at) for each in found for at in counts]
        found = counted if hints.histogram else counted + found
    return [replace(each, counted="count" in each.roles) for each in found]


def _is_code(heading: str, column: Profile) -> bool:
    if names.names_a_code(heading):
        return True
    return names.names_a_status(heading) and any(
        cell[-1:].isalpha() and cell.lower() != "false" and not is_failure(cell)
        for cell in column.labels
    )


def _may_be_code(table: Table, at: int, column: Profile, reading: Reading) -> bool:
    # 0 and 1 may as well be a label, or a decision.
    flag = column.whole and set(column.values) == {0, 1}
    if names.names_a_status(table.headings[at]):
        return column.mostly_zero or (column.whole and not flag and not column.values.all())
    unnamed = not any(table.headings) and (reading.layout == "list" or not flag)
    return unnamed and column.mostly_zero

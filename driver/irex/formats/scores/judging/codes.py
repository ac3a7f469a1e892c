"""Columns that change what a row's score counts for: a return code, or a count."""

import shlex
from dataclasses import replace

import numpy as np

from irex.errors import InputError, warn
from irex.formats.scores.hints import IMAGES
from irex.formats.scores.judging.histogram import shape_of_counts
from irex.formats.scores.table import Table
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.labels import is_failure
from irex.formats.scores.tables.profiles import Profile
from irex.formats.scores.tables.roles import Reading, Trust

_FEWEST_BINS = 5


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
        counts = counts or [at for at in free if _may_be_counts(columns, at, start)]
        if hints.histogram and not counts:
            raise InputError(
                f"{table.path}: no column is named as the histogram's counts; name the columns "
                f"with --columns score=COLUMN,count=COLUMN; {names.listed(table)}"
            )
        counted = [start.having(count=at) for at in counts]
        asked = [replace(each, trust=Trust.ON_REQUEST) for each in counted]
        found = counted if hints.histogram else found + asked
    offered = [role for role in ("code", "count") if any(role in each.roles for each in found)]
    return [replace(each, counted="count" in each.roles, declined=tuple(offered)) for each in found]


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
        failures = sum(map(is_failure, column.cells))
        return 2 * failures < len(column.cells) or (
            column.whole and not flag and not column.values.all()
        )
    unnamed = not any(table.headings) and (reading.layout == "list" or not flag)
    return unnamed and column.mostly_zero


def _may_be_counts(columns: list[Profile], at: int, reading: Reading) -> bool:
    """Whole numbers beside scores that are evenly spaced, or sorted and all different."""
    counts, scores = columns[at], columns[reading.roles["score"]]
    if not counts.whole or counts.serial or counts.values.min() < 0 or counts.values.max() < 2:
        return False
    bins = np.unique(scores.values[np.isfinite(scores.values)])
    if bins.size < _FEWEST_BINS or scores.values.size > 2 * bins.size:
        return False
    if np.ptp(gaps := np.diff(bins)) < gaps.min() / 5:
        return True
    steps = np.diff(scores.values)
    in_order = min(int((steps <= 0).sum()), int((steps >= 0).sum())) <= 1
    in_order = in_order and not counts.mostly_zero
    return in_order and (at == reading.roles["score"] + 1 or shape_of_counts(counts) == "bell")


def warn_of_unused(table: Table, columns: list[Profile], reading: Reading) -> None:
    """Columns that seem to mark rows as attacks or as failures, though no rule here knows them."""
    for at, column in enumerate(columns):
        if at in reading.roles.values() or len(column.labels) < 2:
            continue
        marks = {"attack", "spoof", "fake"}
        marks |= {"0", "false", "no"} if names.names_a_success(table.headings[at]) else set()
        if marked := sorted(cell for cell in column.distinct if cell.lower() in marks):
            where = shlex.quote(f"{table.hints.scope}{names.reference(table, at)}!={marked[0]}")
            warn(
                f'{table.path}: rows where {table.title(at)} is "{marked[0]}" count like any '
                f"other; --where {where} leaves them out"
            )

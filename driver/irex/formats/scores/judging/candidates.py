"""The readings that may fit a table, going by its headings and its first rows."""

from dataclasses import replace

import numpy as np

from irex.errors import InputError
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.hints import CLASSES, SUBJECTS
from irex.formats.scores.judging.classes import class_readings
from irex.formats.scores.judging.codes import with_codes_and_counts
from irex.formats.scores.judging.histogram import shape_of_counts
from irex.formats.scores.table import Table
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.headings import Roles
from irex.formats.scores.tables.profiles import Profile
from irex.formats.scores.tables.roles import LAST_RESORT, Reading, Trust, choice_of


def readings_of(table: Table, columns: list[Profile], genuine: bool | None) -> list[Reading]:
    """With `genuine` given, the table is a list of that class."""
    hints = table.hints
    if hints.width not in (None, table.width):
        raise InputError(
            f"{table.path}: --columns lists {hints.width} columns, but there are {table.width}; "
            'write "skip" for one that is not needed'
        )
    roles = {role: names.column_of(table, each) for role, each in hints.stated.items() if each}
    roles.pop("attack", None)
    if hints.width is None:
        roles = names.named_ids(table) | roles
    if by_class := _column_for_each_class(table, columns, roles, genuine):
        return by_class
    if genuine is not None:
        roles.pop("label", None)
        starts = [Reading("list", roles, class_named=True)]
    else:
        starts = class_readings(table, columns, roles)
    if hints.histogram and genuine is not None and table.width <= 2 and "count" not in roles:
        starts = [starts[0].having(count=table.width - 1)]
    found = [each for start in starts for each in _with_scores(table, columns, start, genuine)]
    return [each for start in found for each in with_codes_and_counts(table, columns, start)]


def _column_for_each_class(
    table: Table, columns: list[Profile], stated: Roles, genuine: bool | None
) -> list[Reading]:
    """With a column of scores beside them, or as a histogram, the two columns are counts."""
    wanted = [role for which, role in CLASSES.items() if genuine in (None, which)]
    roles = {role: stated[role] for role in CLASSES.values() if role in stated}
    if len(roles) == 1:
        raise InputError(f"{table.path}: --columns needs both genuine and impostor, or neither")
    named = not roles
    if named and not {"score", "label", "count"} & set(stated):
        for which, role in CLASSES.items():
            found = [
                at
                for at, heading in enumerate(table.headings)
                if names.class_of(heading) is which
                and (columns[at].numeric or columns[at].distinct == {""})
                and (table.width == 2 or not set(columns[at].values) <= {0, 1})
            ]
            roles |= {role: found[0]} if len(found) == 1 else {}
        roles = roles if len(roles) == 2 else {}
    if not roles:
        return []
    reading = Reading("a column for each class", {role: roles[role] for role in wanted}, True, True)
    one, other = (~np.isnan(columns[at].values) for at in roles.values())
    if one.size == other.size and not (one & other).any():
        reading = replace(reading, one_score_a_row=True)
    counts = replace(reading, layout="histogram", counted=True)
    if "score" in stated:
        return [counts.having(score=stated["score"])]
    bins = [
        counts.having(score=at)
        for at, column in enumerate(columns)
        if named
        and at not in roles.values()
        and all(columns[each].whole for each in roles.values())
        and column.numeric
        and (column.fractional or names.names_a_score(table.headings[at]) or table.width == 3)
        and table.headings[at]
        and not names.names_another_number(table.headings[at])
    ]
    if table.hints.histogram:
        return bins or [counts]
    if named and not bins and any(shape_of_counts(columns[at]) == "bell" for at in roles.values()):
        raise Unclear(
            f"{table.path}: the numbers look like the counts of a histogram, and not like scores",
            [
                choice("Row k, from 0, counts the scores equal to k", "--histogram", "both"),
                choice_of([table], [replace(reading, roles=roles)]),
            ],
        )
    return [*bins, reading]


def _with_scores(
    table: Table, columns: list[Profile], start: Reading, genuine: bool | None
) -> list[Reading]:
    """The reading, once for each column that may be its score."""
    last = table.width - 1
    if "score" in start.roles or ("count" in start.roles and (table.hints.width or not last)):
        return [replace(start, score_named=True)]
    if table.hints.width:
        raise InputError(f"{table.path}: --columns names no score")
    if start.last_is_score:
        rank = 0 if columns[last].fractional else LAST_RESORT if columns[last].serial else 1
        return [replace(start.having(score=last), score_rank=rank)] * columns[last].numeric
    # Whole numbers that were taken for ids only by their looks may be scores after all.
    decided = genuine is not None or "label" in start.roles
    guessed = SUBJECTS if decided and not start.ids_named else ()
    taken = {at for role, at in start.roles.items() if role not in guessed}
    free = [at for at in range(table.width) if at not in taken]
    aside = {at for at in free if names.names_another_number(table.headings[at])}
    named = [at for at in free if names.names_a_score(table.headings[at]) and at not in aside]
    if (start.class_named and table.delimiter != " ") or names.names_classes(table.headings):
        named = [at for at in named if columns[at].numeric] or named
    else:  # The header may be a title.
        named = [at for at in named if columns[at].numeric and not columns[at].may_be_labels()]
    if named:
        for at in named:
            names.column_of(table, table.headings[at])  # Refuses two of one name.
        return [replace(start.having(score=at), score_named=True) for at in named]

    def rank_of(at: int) -> int:
        column = columns[at]
        if at in aside or column.serial or column.mostly_zero or 0 < len(column.labels) <= 2:
            return LAST_RESORT
        if at in start.roles.values():
            return LAST_RESORT - 1
        return 0 if column.fractional else 1 if genuine is None or at == last else 2

    ranks = {at: rank_of(at) for at in free if columns[at].numeric or len(free) == 1}
    ranks = {at: ranks[at] for at in ranks if not columns[at].serial or at == last} or ranks
    several = genuine is None and sum(each < LAST_RESORT - 1 for each in ranks.values()) > 1
    found = []
    for at, each in ranks.items():
        clash = SUBJECTS if at in start.roles.values() else ()
        roles = {role: column for role, column in start.roles.items() if role not in clash}
        may_be_id = genuine is None and table.width > 2 and not columns[at].fractional
        trust = max(start.trust, Trust.NEEDS_EVIDENCE if several or may_be_id else Trust.USUAL)
        found.append(replace(start, roles=roles | {"score": at}, score_rank=each, trust=trust))
    return found

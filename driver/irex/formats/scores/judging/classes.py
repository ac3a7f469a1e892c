"""The columns that may tell genuine from impostor: one of labels, or two of subjects."""

from dataclasses import replace
from itertools import combinations

from irex.formats.scores.hints import IMAGES, SUBJECTS
from irex.formats.scores.table import Table
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.headings import LabelName, Roles
from irex.formats.scores.tables.labels import spelling
from irex.formats.scores.tables.profiles import Profile
from irex.formats.scores.tables.roles import Reading, Trust

_BOB = {4: (0, 1, 0, 2), 5: (0, 2, 1, 3)}  # The columns of the subjects, then of the images.
_MOST_ID_COLUMNS = 8
_UNNAMED = LabelName.NONE + 1  # The rank of classes that no heading names, where others are named.


def class_readings(table: Table, columns: list[Profile], roles: Roles) -> list[Reading]:
    """Readings that still lack their score. `roles` are those that are stated or named."""
    stated, headless = table.hints.stated, not any(table.headings)
    by_ids = [Reading("ids and scores", roles, class_named=True, class_rank=1)]
    by_ids = by_ids if SUBJECTS[0] in roles else []
    if "label" in roles:
        return [Reading("labels and scores", roles, class_named=True)]
    if table.hints.width or ("label" in stated and by_ids):
        return by_ids
    free = [at for at in range(table.width) if at not in roles.values()]
    pairs = [] if SUBJECTS[0] in roles else _id_pairs(table, columns, free)
    found = by_ids
    if "label" not in stated:
        found += _label_readings(table, columns, roles, free, pairs)
    if SUBJECTS[0] in roles:
        return found
    bob = _BOB.get(table.width, ())
    loose = headless or (table.delimiter == " " and not names.names_classes(table.headings))
    if loose and bob and not any(columns[at].fractional or at not in free for at in bob[:2]):
        ids = dict(zip((*SUBJECTS, *IMAGES), bob, strict=True))
        layout = f"bob's {table.width} columns"
        found.append(Reading(layout, ids | roles, ids_named=False, last_is_score=True))
    for pair in pairs:
        ids = dict(zip(SUBJECTS, pair, strict=True))
        guess = Reading("ids and scores", roles | ids, class_rank=1 if loose else _UNNAMED)
        found.append(replace(guess, ids_named=False, trust=Trust.NEEDS_EVIDENCE))
    return found


def _id_pairs(table: Table, columns: list[Profile], free: list[int]) -> list[tuple[int, int]]:
    """Columns that have values in common, as the two sides of a comparison do."""
    ids = [
        at
        for at in free
        if not (columns[at].fractional or columns[at].class_words or "" in columns[at].distinct)
        and not names.names_a_code(table.headings[at])
        and not (columns[at].serial or (columns[at].mostly_zero and columns[at].values.any()))
        and not (len(columns[at].labels) == 2 and set(columns[at].values) <= {-1, 0, 1})
    ]
    return [
        (one, other)
        for one, other in combinations(ids[:_MOST_ID_COLUMNS], 2)
        if columns[one].distinct & columns[other].distinct
    ]


def _label_readings(
    table: Table,
    columns: list[Profile],
    roles: Roles,
    free: list[int],
    pairs: list[tuple[int, int]],
) -> list[Reading]:
    stated = table.hints.genuine_label
    kinds = {at: names.label_name(table.headings[at]) for at in free}
    known = [at for at in free if columns[at].may_be_labels(stated)]
    if stated and (holding := [at for at in known if spelling(stated) in columns[at].labels]):
        free = known = holding
    truths = [at for at in free if kinds[at] <= LabelName.LABEL and not columns[at].fractional]
    truths = [at for at in truths if at in known or len(columns[at].labels) == 2] or truths
    found = []
    for at in free:
        heading, column = table.headings[at], columns[at]
        # Two words that irex does not know. A file that is sorted by class may start with one.
        few = 1 if table.width == 2 or kinds[at] < LabelName.NONE else 2
        strange = stated is None and few <= len(column.labels) <= 2 and not column.known_labels
        if not (at in truths or at in known or strange):
            continue
        if names.names_a_code(heading) or names.names_an_attack(heading):
            continue
        reading = Reading("labels and scores", roles | {"label": at}, strange_labels=strange)
        if at in truths:
            reading = replace(reading, class_named=True)
        elif kinds[at] != LabelName.NONE:
            trust = Trust.ON_REQUEST if kinds[at] == LabelName.DECISION else Trust.USUAL
            reading = replace(reading, class_rank=max(kinds[at], LabelName.VAGUE), trust=trust)
        elif strange and not column.class_words:
            reading = replace(reading, class_rank=_UNNAMED + 1)
        elif heading and table.width > 2 and column.class_words:
            reading = replace(reading, class_rank=LabelName.NONE)
        elif heading and table.width > 2:
            reading = replace(reading, class_rank=_UNNAMED, trust=Trust.NEEDS_EVIDENCE)
        elif SUBJECTS[0] not in roles:
            ids = _likely_ids(columns, [each for each in free if each != at], pairs)
            reading = replace(reading.having(**ids), ids_named=False)
        found.append(reading)
    return found


def _likely_ids(columns: list[Profile], free: list[int], pairs: list[tuple[int, int]]) -> Roles:
    """Beside a label, ids change no count. They are subjects only if the labels bear that out."""
    texts = [at for at in free if not columns[at].numeric and len(columns[at].distinct) > 1]
    for one, other in pairs:
        equal = map(str.__eq__, columns[one].cells, columns[other].cells)
        if {one, other} <= set(free) and any(equal):
            return dict(zip(SUBJECTS, (one, other), strict=True))
    return dict(zip(IMAGES, texts, strict=True)) if len(texts) == 2 else {}

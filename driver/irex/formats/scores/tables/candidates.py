"""The readings that may fit a table, going by its headings and its first rows."""

from dataclasses import replace
from itertools import combinations

from irex.errors import InputError
from irex.formats.scores.hints import CLASSES, IMAGES, SUBJECTS
from irex.formats.scores.table import Table
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.codes import with_codes_and_counts
from irex.formats.scores.tables.headings import LabelName, Roles
from irex.formats.scores.tables.labels import spelling
from irex.formats.scores.tables.profiles import Profile
from irex.formats.scores.tables.reading import LAST_RESORT, Reading, Trust

_BOB = {4: (0, 1, 0, 2), 5: (0, 2, 1, 3)}  # The columns of the subjects, then of the images.
_MOST_ID_COLUMNS = 8
_UNNAMED = LabelName.NONE + 1  # The rank of classes that no heading names, where others are named.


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
        starts = _class_readings(table, columns, roles)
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
    if roles and not set(wanted) <= set(roles):
        raise InputError(f"{table.path}: --columns needs both genuine and impostor, or neither")
    named = not roles
    if named and not {"score", "label", "count"} & set(stated):
        for which, role in CLASSES.items():
            found = [
                at
                for at, heading in enumerate(table.headings)
                if names.class_of(heading) is which
                and columns[at].numeric
                and (table.width == 2 or not set(columns[at].values) <= {0, 1})
            ]
            roles |= {role: found[0]} if len(found) == 1 else {}
        roles = roles if len(roles) == 2 else {}
    if not roles:
        return []
    reading = Reading("a column for each class", {role: roles[role] for role in wanted}, True, True)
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
    return (bins or [counts]) if table.hints.histogram else [*bins, reading]


def _class_readings(table: Table, columns: list[Profile], roles: Roles) -> list[Reading]:
    """Each way to tell genuine from impostor: a column of labels, or two of subjects."""
    stated, headless = table.hints.stated, not any(table.headings)
    by_ids = [Reading("ids and scores", roles, class_named=True, class_rank=1)]
    by_ids = by_ids if SUBJECTS[0] in roles else []
    if "label" in roles:
        return [Reading("labels and scores", roles, class_named=True)]
    if table.hints.width or ("label" in stated and by_ids):
        return by_ids
    free = [at for at in range(table.width) if at not in roles.values()]
    pairs = [] if SUBJECTS[0] in roles else _id_pairs(columns, free)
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


def _id_pairs(columns: list[Profile], free: list[int]) -> list[tuple[int, int]]:
    """Columns that have values in common, as the two sides of a comparison do."""
    ids = [
        at
        for at in free
        if not (columns[at].fractional or columns[at].class_words or "" in columns[at].distinct)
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
    trust = max(start.trust, Trust.NEEDS_EVIDENCE if several else Trust.USUAL)
    found = []
    for at, each in ranks.items():
        clash = SUBJECTS if at in start.roles.values() else ()
        roles = {role: column for role, column in start.roles.items() if role not in clash}
        found.append(replace(start, roles=roles | {"score": at}, score_rank=each, trust=trust))
    return found

"""A file of scores and its list of trials, as one table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from irex.errors import InputError, warn
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.hints import SUBJECTS
from irex.formats.scores.table import Run, Table
from irex.formats.scores.tables import headings as names
from irex.formats.scores.tables.profiles import Profile
from irex.formats.scores.tables.selection import moved
from irex.formats.scores.trials.matching import Numbers, Whole, id_columns, matched

_ROWS_AT_ONCE = 1 << 20


def label_columns(table: Table, columns: list[Profile]) -> list[int]:
    """The likeliest columns of labels."""
    if stated := table.hints.stated.get("label"):
        return [names.column_of(table, stated)]
    found = [at for at, c in enumerate(columns) if c.may_be_labels(table.hints.genuine_label)]
    named = [at for at in found if names.label_name(table.headings[at]) <= names.LabelName.LABEL]
    known = [at for at in found if columns[at].labels <= {"0", "1", "-1"}]
    return named or [at for at in found if columns[at].class_words] or known or found


def joined(scores: Table, trials: Table) -> Table:
    """The scores' own columns and then the trials', with a row for each trial that has a score."""
    left, right = Whole(scores), Whole(trials)
    label = _label(right)
    stated = {role: column for role, column in scores.hints.stated.items() if role != "label"}
    left_out: dict[str, int] = {}
    if scores.width == 1:
        if left.size != right.size:
            raise InputError(
                f"{scores.path}: {left.size:,} scores without ids, but {trials.path} has "
                f"{right.size:,} trials"
            )
        warn(f"{scores.path}: has no ids, so it is taken to be in the order of {trials.path}")
        rows = partners = np.arange(left.size)
        ids = [scores.width + at for at in right.ids([label])[:2]]
    else:
        pairs = id_columns(left, right, label)
        ids = [own for own, _ in pairs]
        rows, partners = matched(left, right, pairs, label, left_out)
    if len(ids) > 1:
        stated |= {side: str(at + 1) for side, at in zip(SUBJECTS, ids, strict=False)}
    stated["label"] = str(scores.width + label + 1)
    if not stated.get("score"):  # The trials' own numbers are no scores.
        free = [at for at in range(scores.width) if at not in ids and left.profiles[at].numeric]
        stated |= {"score": str(free[0] + 1)} if len(free) == 1 else {}
    own = set(map(names.canonical, scores.headings))
    added = ["" if names.canonical(each) in own else each for each in trials.headings]
    added[label] = added[label] or ("" if "label" in own else "label")

    def runs(wanted: Sequence[int]) -> Iterator[Run]:
        for first in range(0, rows.size, _ROWS_AT_ONCE):
            mine, theirs = (each[first : first + _ROWS_AT_ONCE] for each in (rows, partners))
            cells = {
                at: left.columns[at].take(mine)
                if at < scores.width
                else right.columns[at - scores.width].take(theirs)
                for at in wanted
            }

            def place(row: int, mine: Numbers = mine, theirs: Numbers = theirs) -> str:
                return f"{left.place(mine[row])}, with {right.place(theirs[row])}"

            yield Run(cells, place)

    titles = {
        scores.width + at: f"{trials.title(at)} of {trials.path}" for at in range(trials.width)
    }
    hints = replace(
        scores.hints,
        stated=stated,
        width=None,
        where=(
            *scores.hints.where,
            *(moved(term, trials, scores.width) for term in trials.hints.where),
        ),
    )
    form = f"{scores.form}, joined with a list of trials"
    return Table(
        scores.path, form, scores.headings + added, runs, hints, scores.delimiter, left_out, titles
    )


def _label(trials: Whole) -> int:
    table = trials.table
    found = label_columns(table, trials.profiles)
    if len(found) == 1:
        return found[0]
    raise Unclear(
        f"{table.path}: no one column is clearly the trials' label; {names.listed(table)}",
        (
            choice(
                f"The class is in {table.title(at)}", "--columns", f"{table.path}:label={at + 1}"
            )
            for at in found or [at for at, each in enumerate(trials.profiles) if each.labels]
        ),
    )

"""Whether a list of one class may be a histogram, which looks just like a list of whole scores."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from irex.errors import warn
from irex.formats.scores.choices import Choice, Unclear
from irex.formats.scores.hints import CLASSES
from irex.formats.scores.score_set import Scores
from irex.formats.scores.sense import share_higher
from irex.formats.scores.table import Table
from irex.formats.scores.tables.headings import names_a_count, names_classes
from irex.formats.scores.tables.profiles import SAMPLE_ROWS, Profile

_FEWEST_BINS = 5
_STRETCHES = 20
_SMOOTH, _VERY_SMOOTH = 0.4, 0.8  # The correlation of each count with the next.


def refuse_histograms(tables: Sequence[Table], columns: list[list[Profile]]) -> None:
    """Of whole scores. Bins that are fractions cannot be ids, and `codes` proposes their counts."""
    bins = [_bins(table, each) for table, each in zip(tables, columns, strict=True)]
    values = [each[-1].values for each in columns]
    shapes = [
        None if b is None else shape_of_counts(c[-1]) for b, c in zip(bins, columns, strict=True)
    ]
    if not any(shapes):
        return
    counted = [bool(shape) for shape in shapes]
    if bins[0] is not None and bins[1] is not None and np.array_equal(bins[0], bins[1]):
        counted = [True, True]
    if "bell" not in shapes:
        # Counts that only fall look like sorted scores. Which of the two makes more sense?
        spread = [
            _spread(b, v) if is_counted and b is not None else v
            for b, v, is_counted in zip(bins, values, counted, strict=True)
        ]
        reach = max(b.max() for b in bins if b is not None and b.size)
        if max(np.nanmin(each, initial=np.inf) for each in spread) > 2 * reach:
            return
        if abs(share_higher(*spread) - 0.5) <= abs(share_higher(*values) - 0.5):
            for table, shape, counts in zip(tables, shapes, values, strict=True):
                if shape and counts[-1] <= counts.max() / 50:
                    warn(f"{table.path}: read as scores; if it is a histogram, give --histogram")
            return
    found = [table for table, is_counted in zip(tables, counted, strict=True) if is_counted]
    which = "both" if all(counted) else CLASSES[counted[0]]
    as_counts, as_scores = (
        tuple(("--columns", f"{table.path}:{roles[table.width - 1]}") for table in found)
        for roles in (("count", "score,count"), ("score", "skip,score"))
    )
    rule = "Line k, from 0, counts the scores equal to k"
    raise Unclear(
        f"{' and '.join(str(table.path) for table in found)}: the numbers look like the counts of "
        "a histogram, and not like scores",
        [
            Choice(
                rule if found[0].width == 1 else "Each line is a score and its count",
                as_counts if tables[0].hints.scope else (("--histogram", which),),
            ),
            Choice("Each line is one comparison", as_scores),
        ],
    )


def _bins(table: Table, columns: list[Profile]) -> Scores | None:
    """The score that each line would count, if the last column could be counts at all."""
    counts, hints = columns[-1], table.hints
    named = any(map(names_a_count, table.headings)) or names_classes(
        table.headings, as_columns=True
    )
    if hints.stated or hints.histogram or named or table.width > 2 or columns[0].fractional:
        return None
    if not counts.whole or counts.values.size < 2 or counts.values.min() < 0:
        return None
    if table.width == 1:
        return np.arange(counts.values.size, dtype=float)
    steps = np.diff(columns[0].values)
    return columns[0].values if (steps > 0).all() or (steps < 0).all() else None


def shape_of_counts(column: Profile) -> Literal["bell", "slope"] | None:
    """Scores come in any order, or sorted. Counts rise and fall smoothly, and end in a tail."""
    counts = column.values
    if not (column.whole and counts.size and counts.min() >= 0):
        return None
    roots = np.sqrt(counts) - np.sqrt(counts).mean()
    if counts.size < _FEWEST_BINS or not roots.any():
        return None
    smoothness = 1 - np.square(np.diff(roots)).sum() / (2 * np.square(roots).sum())
    steps, partial = np.diff(counts), counts.size >= SAMPLE_ROWS
    ordered = (steps <= 0).all() or (steps >= 0).all()
    has_tail = partial or min(counts[0], counts[-1]) <= counts.max() / 10
    if not has_tail or smoothness < _SMOOTH or (steps >= 0).all() or (ordered and partial):
        return None
    if counts.size >= 2 * _STRETCHES:  # Scores that are sorted within each search rise many times.
        means = np.array([stretch.mean() for stretch in np.array_split(roots, _STRETCHES)])
        if np.abs(np.diff(means)).sum() >= 3 * np.ptp(means):
            return None
    return "bell" if smoothness > _VERY_SMOOTH and not ordered and counts.size >= 12 else "slope"


def _spread(bins: Scores, counts: Scores) -> Scores:
    """An even sample of the scores that a histogram counts."""
    ends = np.cumsum(counts)
    return bins[np.searchsorted(ends, np.linspace(0, ends[-1], 1000, endpoint=False) + 1e-9)]

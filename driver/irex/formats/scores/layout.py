"""The form of a text file, told from its first lines: delimiter, title, header and columns."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from irex.errors import InputError, warn
from irex.formats.scores.cells import SPACE, split_line
from irex.formats.scores.columns import (
    Columns,
    SeveralScores,
    find_columns,
    names_a_score,
    sense_of,
)
from irex.formats.scores.delimiter import Sample, find_delimiter, is_comment
from irex.formats.scores.intake import Hints
from irex.formats.scores.labels import is_label
from irex.formats.scores.numbers import is_number

SAMPLE_LINES = 200
_TITLE_LINES = 20
_WIDEST_HEADLESS = 5
_BOB = {
    4: Columns(score=3, subjects=(0, 1), samples=(0, 2)),
    5: Columns(score=4, subjects=(0, 2), samples=(1, 3)),
}


@dataclass(frozen=True, slots=True)
class Layout:
    """Rows of `width` cells start at line `first`. A matrix has `edge`, its columns' ids.

    A `ragged` file is a list without a header, whose lines may differ in what precedes the score.
    """

    delimiter: str
    first: int
    width: int
    columns: Columns
    edge: list[str] | None = None
    ragged: bool = False


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    text: str
    cells: list[str]  # Without the empty ones at the end.

    @property
    def has_number(self) -> bool:
        return any(map(is_number, self.cells))


def find_layout(path: Path, sample: Sample, hints: Hints, labelled: bool) -> Layout:
    """Without `labelled`, the file is of one class."""
    delimiter = find_delimiter(path, sample, hints, labelled)
    rows = []
    for line, text in sample:
        cells = split_line(text.lstrip("# ") if is_comment(text, delimiter) else text, delimiter)
        while cells and not cells[-1]:
            cells.pop()
        rows.append(_Row(line, text, cells))
    body = [row for row in rows if row.has_number and not is_comment(row.text, delimiter)]
    widths = Counter(len(row.cells) for row in reversed(body))
    width = widths.most_common(1)[0][0] if body else 0

    problem = None
    for row in rows[:_TITLE_LINES]:
        # R's write.table gives its row names no heading.
        numbered = delimiter == SPACE and row.text.startswith('"') and len(row.cells) == width - 1
        headings = [""] * numbered + row.cells
        short = len(headings) < width
        if row.has_number and not hints.score_column:
            continue
        if short and (delimiter == SPACE or not labelled):
            continue
        if len(headings) > width and delimiter == SPACE:
            continue
        try:
            place = f"{path}, line {row.line}"
            columns = find_columns(place, headings, hints, labelled=labelled)
        except InputError as error:
            named = delimiter != SPACE and not is_comment(row.text, delimiter) and width > 1
            if not short and (named or hints.score_column or hints.label_column):
                problem = problem or error
        else:
            return Layout(delimiter, row.line + 1, len(headings), columns)
    if not body:
        raise problem or InputError(f"{path}, line {rows[0].line}: no scores were found")
    if labelled and (matrix := _matrix(rows, body, delimiter, max(widths))):
        return matrix
    # Lists, and a label before a score, are clear whatever is written above them.
    clear = not labelled or (width == 2 and all(is_label(row.cells[0]) for row in body))
    asked = hints.score_column or (labelled and hints.label_column)
    if problem and (asked or not clear or isinstance(problem, SeveralScores)):
        raise problem
    return _headless(path, rows, body, delimiter, width, labelled)


def _matrix(rows: list[_Row], body: list[_Row], delimiter: str, widest: int) -> Layout | None:
    for at, header in enumerate(rows[:_TITLE_LINES]):
        below = [row for row in body if row.line > header.line]
        if len(header.cells) < max(2, widest - 1) or not below or rows[at + 1] is not below[0]:
            continue
        # R, and spaces as delimiters, leave the corner out.
        cornerless = len(header.cells) == widest - 1
        edge = header.cells if cornerless else header.cells[1:]
        corner = "" if cornerless else header.cells[0]
        ids = {row.cells[0] for row in below}
        if (
            len(edge) > 1
            and all(edge)
            and not (is_number(corner) or corner in ids or corner in edge)
            and (not ids.isdisjoint(edge) or len(edge) > 2 * _WIDEST_HEADLESS)
            and all(is_number(cell) for cell in below[0].cells[1:] if cell)
            and not (corner and any(map(names_a_score, edge)))
        ):
            return Layout(delimiter, header.line + 1, len(edge) + 1, Columns(score=1), edge)
    return None


def _headless(
    path: Path, rows: list[_Row], body: list[_Row], delimiter: str, width: int, labelled: bool
) -> Layout:
    data = [row for row in body if len(row.cells) == width]
    place = f"{path}, line {data[0].line}"
    columns = (_both_classes if labelled else _one_class)(place, data)

    def is_data(row: _Row) -> bool:
        if is_comment(row.text, delimiter) or row.cells == ["", "0"]:  # The header of pandas.
            return False
        if row.has_number and len(row.cells) == width:
            return True
        if len(row.cells) == width - 1 and len(split_line(row.text, delimiter)) >= width:
            return width > 2 or is_label(row.cells[0]) or row.has_number  # Its score is empty.
        return not labelled and width > 1 and bool(row.cells) and is_number(row.cells[-1])

    first = next((row for row in rows if is_data(row)), data[0])
    for row in rows[: rows.index(first)]:
        if is_comment(row.text, delimiter):
            continue
        if len(row.cells) == width and names_a_score(heading := row.cells[columns.score]):
            columns = replace(columns, sense=sense_of(heading))
        else:
            warn(f'{path}, line {row.line}: "{row.text[:60]}" is skipped as a title or header')
    scores = [row.cells[columns.score] for row in data]
    if first is data[0] and scores[0].isdigit() and scores[2:] and _all_fractions(scores[1:]):
        warn(
            f'{place}: "{first.text[:60]}" is read as a comparison; if it is a title or a header, '
            'put "# " before it'
        )
    return Layout(delimiter, first.line, width, columns, ragged=not labelled and width > 1)


def _all_fractions(cells: Iterable[str]) -> bool:
    return all(is_number(cell) and re.search("[.,][0-9]*[1-9]", cell) for cell in cells)


def _has_scores(data: list[_Row], at: int) -> bool:
    """Whether a column holds numbers that cannot be ids or labels, since they are not whole."""
    try:
        return any(float(row.cells[at].replace(",", ".")) % 1 > 0 for row in data)
    except ValueError:
        return False


def _one_class(place: str, data: list[_Row]) -> Columns:
    width = len(data[0].cells)
    others = [at for at in range(min(width - 1, _WIDEST_HEADLESS)) if _has_scores(data, at)]
    numbers = all(map(is_number, data[0].cells))
    if numbers and (width > _WIDEST_HEADLESS or (others and len(data) == 1)):
        raise InputError(f"{place}: {width:,} numbers on a line; expected one score a line")
    if others:
        warn(f"{place}: the last column is read as the score, though column {others[0] + 1} may be")
    return Columns(score=width - 1)


def _both_classes(place: str, data: list[_Row]) -> Columns:
    width = len(data[0].cells)
    if width == 1:
        raise InputError(f"{place}: a score with no label; give lists as --genuine and --impostor")
    if width == 2:
        # The label comes first, unless the second column is more like one.
        first, second = (
            sum(is_label(row.cells[at]) + (not is_number(row.cells[at])) for row in data)
            for at in (0, 1)
        )
        return Columns(score=0, label=1) if second > first else Columns(score=1, label=0)
    if width in _BOB and not any(_has_scores(data, at) for at in _BOB[width].subjects or ()):
        return _BOB[width]
    raise InputError(
        f"{place}: {width} columns with no header that names them; add one, such as "
        '"enrollment_subject,verification_subject,score", or give a matrix ids on both edges'
    )

"""The shape of a text file, told from its first lines: its delimiter, title and header."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from irex.errors import InputError, warn
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.hints import Hints
from irex.formats.scores.tables.headings import canonical, names_a_score, names_classes
from irex.formats.scores.tables.labels import is_label
from irex.formats.scores.tables.numbers import is_number, rough_value
from irex.formats.scores.text.cells import SPACE, split_line
from irex.formats.scores.text.delimiter import Sample, find_delimiter, is_comment

_TITLE_LINES = 20
_WIDEST_TABLE = 10
_WIDEST_LIST = 5


@dataclass(frozen=True, slots=True)
class Shape:
    """Rows start at line `first`. There is a heading for each cell, if only an empty one.

    In a `vector` every cell is a score, however they are spread over the lines.
    """

    delimiter: str
    first: int
    headings: list[str]
    matrix: bool = False
    vector: bool = False


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    text: str
    cells: list[str]  # Without the empty ones at the end.
    has_value: bool
    comment: bool


def find_shape(
    path: Path, sample: Sample, hints: Hints, labelled: bool, trials: bool, delimiter: str | None
) -> Shape:
    """Without `labelled`, the file is of one class. A list of `trials` may hold no number."""
    is_value: Callable[[str], bool] = is_number
    if trials:
        is_value = lambda cell: is_number(cell) or is_label(cell)  # noqa: E731
    delimiter = delimiter or find_delimiter(path, sample, hints, labelled, is_value)
    rows = []
    for line, text in sample:
        comment = is_comment(text, delimiter)
        cells = split_line(text.lstrip("# ") if comment else text, delimiter)
        while cells and not cells[-1]:
            cells.pop()
        rows.append(_Row(line, text, cells, any(map(is_value, cells)), comment))
    if trials and rows[1:] and not any(map(is_number, rows[0].cells)):
        # A word such as "target" above a number is a heading, and no label.
        pairs = zip(rows[0].cells, rows[1].cells, strict=False)
        if any(is_label(top) and is_number(below) for top, below in pairs):
            rows[0] = replace(rows[0], has_value=False)
    body = [row for row in rows if row.has_value and not row.comment]
    widths = Counter(len(row.cells) for row in reversed(body))
    width = widths.most_common(1)[0][0] if body else 0

    if body and (hints.every_cell or (not labelled and _is_vector(path, rows, body, hints))):
        return Shape(delimiter, body[0].line, [""], vector=True)
    headers = [
        (row, headings)
        for row in rows[:_TITLE_LINES]
        if (headings := _headings(row, width, delimiter, hints, labelled))
    ]
    for row, headings in headers:
        if _names_enough(headings, hints, labelled):
            return Shape(delimiter, row.line + 1, headings)
    if not body:
        raise InputError(f"{path}, line {rows[0].line}: no scores were found")
    by_place = any(map(str.isdigit, hints.stated.values()))
    if labelled and not by_place and (matrix := _matrix(rows, body, delimiter, max(widths))):
        return matrix
    first = _first_data(rows, body, width, delimiter, labelled)
    above = [row for row in rows if row.line < first.line and not row.comment]
    headings = next((each for row, each in headers if above and row is above[-1]), [])
    if any(headings[width:]) and len(split_line(first.text, delimiter)) < len(headings):
        headings = []
    for row in above[: -1 if headings else None]:
        warn(f'{path}, line {row.line}: "{row.text[:60]}" is skipped as a title or header')
    if not headings and first is body[0] and _is_unlike_the_rest(body, width):
        warn(
            f'{path}, line {first.line}: "{first.text[:60]}" is read as a comparison; if it is a '
            'title or a header, put "# " before it'
        )
    return Shape(delimiter, first.line, headings or [""] * width)


def _is_vector(path: Path, rows: list[_Row], body: list[_Row], hints: Hints) -> bool:
    """Whether a list has its scores side by side, as MATLAB saves a row."""
    *others, last = cells = body[0].cells
    headed = any(len(row.cells) == len(cells) and not row.has_value for row in rows)
    if hints.stated or headed or not others or not all(map(is_number, cells)):
        return False
    wide = len(cells) > _WIDEST_LIST
    if len(body) == 1 and (wide or any(rough_value(cell) % 1 > 0 for cell in others)):
        return True
    if wide or (len(body) == 1 and not rough_value(last) % 1 > 0):
        raise Unclear(
            f"{path}, line {body[0].line}: {len(cells):,} numbers on a line, and no header",
            [
                choice("Every number is a score", "--columns", f"{path}:all"),
                choice(
                    "The last on a line is the score", "--columns", f"{path}:score={len(cells)}"
                ),
            ],
        )
    return False


def _stated_headings(hints: Hints) -> set[str]:
    return {canonical(each) for each in hints.stated.values() if each and not each.isdigit()}


def _headings(row: _Row, width: int, delimiter: str, hints: Hints, labelled: bool) -> list[str]:
    """The row as a header for rows of this width, or nothing if it cannot be one."""
    cells = row.cells
    if row.has_value and _stated_headings(hints).isdisjoint(map(canonical, cells)):
        return []
    if delimiter != SPACE and len(split_line(row.text, delimiter)) >= width > len(cells) > 1:
        cells = cells + [""] * (width - len(cells))
    elif len(cells) == 1 < width:  # It may have been typed in, with another delimiter.
        others = (split_line(cells[0], each) for each in (",", ";", SPACE))
        cells = next((each for each in others if len(each) == width), cells)
        if not (labelled and _names_enough(cells, hints, labelled)):
            return []
    elif delimiter == SPACE and row.text.startswith('"') and len(cells) == width - 1:
        cells = ["", *cells]  # R's write.table gives its row names no heading.
    if len(cells) < width and (delimiter == SPACE or not labelled):
        return []
    if len(cells) > width and delimiter == SPACE and not names_classes(cells, as_columns=True):
        return []
    return cells if len(cells) >= width or _names_enough(cells, hints, labelled) else []


def _names_enough(headings: list[str], hints: Hints, labelled: bool) -> bool:
    """Whether this is surely the header, and no title that happens to have as many words."""
    if stated := _stated_headings(hints):
        return stated <= set(map(canonical, headings))
    if names_classes(headings, as_columns=True):
        return True
    return any(map(names_a_score, headings)) and (not labelled or names_classes(headings))


def _first_data(
    rows: list[_Row], body: list[_Row], width: int, delimiter: str, labelled: bool
) -> _Row:
    def is_data(row: _Row) -> bool:
        if row.comment:
            return False
        if delimiter != SPACE and row is rows[0] and width > 1:  # pandas' header of bare numbers.
            indexed = row.cells[:1] == [""] and _counts_up(row.cells[1:])
            if indexed or (_counts_up(row.cells) and _is_unlike_the_rest(body, width)):
                return False
        if row.has_value and len(row.cells) == width:
            return True
        if len(row.cells) == width - 1 and len(split_line(row.text, delimiter)) >= width:
            # Its score is empty, unless it has words where the others have numbers.
            pairs = zip(row.cells, body[-1].cells, strict=False)
            if not row.has_value and any(top and is_number(cell) for top, cell in pairs):
                return False
            return width > 2 or is_label(row.cells[0]) or row.has_value
        if len(row.cells) > 1 and all(map(is_number, row.cells)):
            return not labelled or len(row.cells) > width
        return not labelled and width > 1 and bool(row.cells) and is_number(row.cells[-1])

    return next((row for row in rows if is_data(row)), body[-1])


def _counts_up(cells: list[str]) -> bool:
    return cells == [str(number) for number in range(len(cells))]


def _is_unlike_the_rest(body: list[_Row], width: int) -> bool:
    """A whole number above a column of fractions, as in "Scores of run 3"."""
    columns = zip(*(row.cells for row in body if len(row.cells) == width), strict=True)
    return any(
        top.isdigit()
        and rest[1:]
        and all(is_number(cell) and re.search("[.,][0-9]*[1-9]", cell) for cell in rest)
        for top, *rest in columns
    )


def _matrix(rows: list[_Row], body: list[_Row], delimiter: str, widest: int) -> Shape | None:
    for at, header in enumerate(rows[:_TITLE_LINES]):
        below = [row for row in body if row.line > header.line]
        if len(header.cells) < max(2, widest - 1) or not below or rows[at + 1] is not below[0]:
            continue
        # R, and spaces as delimiters, leave the corner out.
        cornerless = len(header.cells) == widest - 1
        edge = header.cells if cornerless else header.cells[1:]
        corner = "" if cornerless else header.cells[0]
        ids = {row.cells[0] for row in below}
        if len(ids) > len(edge) <= _WIDEST_LIST and _counts_up(edge):
            continue  # pandas has numbered the rows and the columns of a table.
        if (
            len(edge) > 1
            and all(edge)
            and not (is_number(corner) or corner in ids or corner in edge)
            and (not ids.isdisjoint(edge) or len(edge) > _WIDEST_TABLE)
            and all(is_number(cell) for cell in below[0].cells[1:] if cell)
            and not (corner and any(map(names_a_score, edge)) and ids.isdisjoint(edge))
        ):
            return Shape(delimiter, header.line + 1, ["", *edge], matrix=True)
    return None

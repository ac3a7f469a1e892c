"""The form of a text file, told from its first lines: delimiter, title, header and columns."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from irex.errors import InputError, warn
from irex.formats.scores.cells import SPACE, split_line
from irex.formats.scores.columns import Columns, find_columns, names_a_score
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
_ONE_COMMA = re.compile(r"[+\-−]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?")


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


def is_comment(text: str, delimiter: str) -> bool:
    return re.match(comment_pattern(delimiter), text) is not None


def comment_pattern(delimiter: str) -> str:
    """In a CSV file, #12 is more likely a subject than a comment; #N/A is a missing score."""
    return r"^\s*#([^N]|N[^/]|N?$)" if delimiter == SPACE else r"^\s*#([ #]|$)"


def find_layout(path: Path, sample: list[tuple[int, str]], hints: Hints, labelled: bool) -> Layout:
    """`sample` holds line numbers and lines. Without `labelled`, the file is of one class."""
    delimiter = _delimiter(path, sample, hints, labelled)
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
        if len(row.cells) < width or (row.has_number and not hints.score_column):
            continue
        if len(row.cells) > width and (delimiter == SPACE or not (labelled or row.cells[0])):
            continue
        try:
            place = f"{path}, line {row.line}"
            columns = find_columns(place, row.cells, hints, labelled=labelled)
        except InputError as error:
            named = delimiter != SPACE and not is_comment(row.text, delimiter) and width > 1
            if named or hints.score_column or hints.label_column:
                problem = problem or error
        else:
            return Layout(delimiter, row.line + 1, len(row.cells), columns)
    if not body:
        raise problem or InputError(f"{path}, line {rows[0].line}: no scores were found")
    if labelled and (matrix := _matrix(rows, body, delimiter, max(widths))):
        return matrix
    if problem and (labelled or hints.score_column or "could each" in str(problem)):
        raise problem
    return _headless(path, rows, body, delimiter, width, labelled)


def _delimiter(path: Path, sample: list[tuple[int, str]], hints: Hints, labelled: bool) -> str:
    lines = [text.strip(" ") for _, text in sample if not is_comment(text, ",")]

    def rows_of_data(delimiter: str) -> list[str]:
        split = ((text, split_line(text, delimiter)) for text in lines)
        return [text for text, cells in split if len(cells) > 1 and any(map(is_number, cells))]

    found = {delimiter: rows_of_data(delimiter) for delimiter in ("\t", ";", "|", ",", SPACE)}
    best = max(found, key=lambda delimiter: len(found[delimiter]))
    if best == "\t" and all(SPACE in text for text in found[best]):
        # Columns aligned with both spaces and tabs, and no header that could name them.
        return SPACE if len(found[best]) == len(lines) and not labelled else best
    if best != ",":
        alone = sum(is_number(text.strip('"')) for text in lines)
        return best if len(found[best]) > alone else SPACE
    with_comma = [word for text in found[best] for word in text.split() if "," in word]
    if not all(map(_ONE_COMMA.fullmatch, with_comma)):
        return best
    if len(found[SPACE]) >= len(found[best]):
        return SPACE
    if labelled or any("," in text and not is_number(text) for text in lines):
        return best
    # 12,5 in a list is a score with a decimal comma, or comparison 12 with a score of 5.
    whole = {word.partition(",")[0].lstrip("+-−") for word in with_comma}
    decimal = whole == {"0"} or any(re.search(",0[0-9]", word) for word in with_comma)
    mixed = any(is_number(text) and "," not in text for text in lines)
    grouped = all(re.fullmatch(r".*,[0-9]{3}", word) for word in with_comma)
    if hints.decimal == "comma" or decimal or mixed or (grouped and hints.decimal):
        return SPACE
    if hints.decimal == "point":
        return best
    line = next(line for line, text in sample if with_comma[0] in text)
    raise InputError(
        f'{path}, line {line}: "{with_comma[0]}" may be a decimal, a number of thousands, or an '
        "id and a score; name the decimal mark with --decimal comma or --decimal point"
    )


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
    path: Path,
    rows: list[_Row],
    body: list[_Row],
    delimiter: str,
    width: int,
    labelled: bool,
) -> Layout:
    data = [row for row in body if len(row.cells) == width]
    first = data[0]
    if not labelled:
        # A line of another width is data too, unless it is words above bare numbers: a title.
        ending = (row for row in body if is_number(row.cells[-1]))
        first = next((row for row in ending if width > 1 or len(row.cells) == 1), first)
    place = f"{path}, line {first.line}"
    if not labelled:
        if width > _WIDEST_HEADLESS and all(map(is_number, first.cells)):
            raise InputError(f"{place}: {width:,} numbers on a line; expected one score a line")
        columns = Columns(score=width - 1)
    elif width == 2:
        columns = _label_and_score(data)
    elif width in _BOB:
        columns = _BOB[width]
    elif width == 1:
        raise InputError(f"{place}: a score with no label; give lists as --genuine and --impostor")
    else:
        raise InputError(
            f"{place}: {width} columns with no header that names them; add one, such as "
            '"enrollment_subject,verification_subject,score" or "id,label,score"'
        )
    for row in rows[: rows.index(first)]:
        if is_comment(row.text, delimiter):
            continue
        if len(row.cells) == width and (stated := _stated_sense(row.cells[columns.score])):
            columns = replace(columns, sense=stated.sense)
        else:
            warn(f'{path}, line {row.line}: "{row.text[:60]}" is skipped as a title or header')
    return Layout(delimiter, first.line, width, columns, ragged=not labelled)


def _stated_sense(heading: str) -> Columns | None:
    return find_columns("", [heading], Hints(), labelled=False) if names_a_score(heading) else None


def _label_and_score(data: list[_Row]) -> Columns:
    """The label comes first, unless only the second column can be one."""
    first, second = ([row.cells[at] for row in data] for at in (0, 1))
    if not all(map(is_number, second)) and all(map(is_number, first)) and not is_number(second[0]):
        return Columns(score=0, label=1)
    if all(map(is_label, second)) and not all(map(is_label, first)):
        return Columns(score=0, label=1)
    return Columns(score=1, label=0)

"""Small tables of text cells, as spreadsheets save them."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from irex.errors import InputError, raise_problems, warn
from irex.formats.text.decoding import column_name, read_text

DELIMITERS = ",;\t|"
MAX_COLUMNS = 1000
MAX_LINE = 100_000
_HEADER_WITHIN = 20
# Zero-width characters come with pasted text, and would make two names of one.
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: dict[str, str]


def read_table(
    path: Path, required: tuple[str, ...], canonical: Callable[[str], str] = column_name
) -> tuple[list[str], list[Row]]:
    """The header and the rows. Every cell stays text, trimmed.

    The header is the first row that names the required columns; this also tells the delimiter.
    """
    text = read_text(path).translate(_INVISIBLE)
    for line, content in enumerate(io.StringIO(text), 1):
        if len(content) > MAX_LINE:
            raise InputError(f"{path}, line {line}: past the limit of {MAX_LINE:,} characters")
    delimiter, header_line, names = _find_header(path, text, required, canonical)
    named = [name for name in names if name]
    if len(named) > MAX_COLUMNS:
        raise InputError(f"{path}, line {header_line}: past the limit of {MAX_COLUMNS:,} columns")
    places = {name: place for place, name in enumerate(names) if name}
    width = max(places.values(), default=-1) + 1
    problems = [
        f'{path}, line {header_line}: there are two columns named "{name}"'
        for name in dict.fromkeys(named)
        if named.count(name) > 1
    ]
    rows, unheaded = [], []
    try:
        for line, cells in _rows(text, delimiter, strict=True):
            if line <= header_line:
                continue
            if any(cells[len(names) :]):
                problems.append(
                    f"{path}, line {line}: {len(cells)} cells under {len(names)} headings; "
                    f"put a cell that holds {delimiter!r} in quotes"
                )
            elif any(cells[width:]):
                unheaded.append(line)
            found = {name: cells[at] if at < len(cells) else "" for name, at in places.items()}
            rows.append(Row(line, found))
    except csv.Error as error:
        problems.append(f"{path}, {error}")
    raise_problems(problems)
    if unheaded:
        warn(f"{path}, line {unheaded[0]}: cells after the last heading are ignored")
    return named, rows


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A stray quote would silently swallow the rows after it.
            if strict and any(_swallows_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quoted cell runs on into what looks like the next row")
            if any(trimmed := [cell.strip() for cell in cells]):
                yield line, trimmed
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise csv.Error(f"line {line}: {error}") from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    delimiters = cell.partition("\n")[2].count(delimiter)
    return delimiters > (0 if cell.endswith("\n") else 1)


def _find_header(
    path: Path, text: str, required: tuple[str, ...], canonical: Callable[[str], str]
) -> tuple[str, int, list[str]]:
    candidates = [
        (delimiter, line, [canonical(cell) for cell in cells])
        for delimiter in DELIMITERS
        for line, cells in islice(_rows(text, delimiter, strict=False), _HEADER_WITHIN)
    ]
    if not candidates:
        raise InputError(f"{path}: the file is empty; expected the columns {', '.join(required)}")
    best = max(candidates, key=lambda found: (len(set(required) & set(found[2])), -found[1]))
    if missing := [name for name in required if name not in best[2]]:
        raise InputError(
            f"{path}, line {best[1]}: no column named {' or '.join(missing)}; "
            f"the headings are {', '.join(best[2])[:200]}"
        )
    return best

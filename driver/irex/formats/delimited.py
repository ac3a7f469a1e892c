"""Small tables of text cells, as spreadsheets save them."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from irex.errors import InputError, raise_problems
from irex.formats.text import column_name, read_text

DELIMITERS = ",;\t|"
_HEADER_WITHIN = 20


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
    text = read_text(path)
    delimiter, header_line, names = _find_header(path, text, required, canonical)
    named = [name for name in names if name]
    problems = [
        f'{path}, line {header_line}: there are two columns named "{name}"'
        for name in dict.fromkeys(named)
        if named.count(name) > 1
    ]
    rows = []
    try:
        for line, cells in _rows(text, delimiter, strict=True):
            if line <= header_line:
                continue
            if any(cells[len(names) :]):
                problems.append(
                    f"{path}, line {line}: {len(cells)} cells under {len(names)} headings; "
                    f"put a cell that holds {delimiter!r} in quotes"
                )
            padded = cells + [""] * (len(names) - len(cells))
            rows.append(Row(line, {n: cell for n, cell in zip(names, padded, strict=False) if n}))
    except csv.Error as error:
        problems.append(f"{path}, {error}")
    raise_problems(problems)
    return named, rows


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A stray quote would silently swallow the rows after it.
            if strict and any(cell.count("\n") and cell.count(delimiter) > 1 for cell in cells):
                raise csv.Error("a quote is opened and not closed")
            if any(trimmed := [cell.strip() for cell in cells]):
                yield line, trimmed
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise csv.Error(f"line {line}: {error}") from None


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

"""Lines cut into cells, a whole run at a time."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from irex.errors import InputError
from irex.formats.scores.lines import Lines, Texts

SPACE = " "  # Any run of spaces and tabs.
Place = Callable[[int], str]  # From a value's index to its file and line, for a message.


@dataclass(frozen=True, slots=True)
class Cells:
    """Row i has `widths[i]` trimmed cells, from `flat[starts[i]]` on."""

    path: Path
    flat: Texts
    starts: NDArray[Any]
    widths: NDArray[Any]
    lines: NDArray[np.int64]

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def column(self, index: int | NDArray[Any]) -> Texts:
        return self.flat.take(self.starts + index)

    def require_width(self, width: int) -> None:
        """Empty cells after the last column are a spreadsheet's padding."""
        wrong = self.widths < width
        if (self.widths > width).any():
            filled = np.append(0, np.cumsum(pc.binary_length(self.flat).to_numpy() > 0))
            ends = self.starts + self.widths
            wrong |= filled[ends] > filled[np.minimum(self.starts + width, ends)]
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(f"{self.place(row)}: {self.widths[row]} cells; expected {width}")


def split_line(line: str, delimiter: str) -> list[str]:
    """One line, forgivingly: it may be a title."""
    if '"' not in line:
        cells = line.split(None if delimiter == SPACE else delimiter)
    else:
        try:
            spaced = line.replace("\t", SPACE).strip() if delimiter == SPACE else line
            cells = next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.strip() for cell in cells]


def split_lines(path: Path, lines: Lines, delimiter: str) -> Cells:
    texts = lines.texts
    if delimiter == SPACE:
        texts = pc.utf8_trim_whitespace(texts)
    rows = (
        pc.utf8_split_whitespace(texts)
        if delimiter == SPACE
        else pc.split_pattern(texts, delimiter)
    )
    flat = rows.values if delimiter == SPACE else pc.utf8_trim_whitespace(rows.values)
    if pc.any(pc.starts_with(flat, '"')).as_py():
        # Most quotes enclose a whole cell, and need no parser.
        if pc.all(pc.match_substring_regex(flat, '^("[^"]*"|[^"]*)$')).as_py():
            flat = pc.utf8_trim(flat, '"')
        else:
            rows = _quoted(path, Lines(texts, lines.numbers), delimiter)
            flat = rows.values
        flat = pc.utf8_trim_whitespace(flat)
    offsets = rows.offsets.to_numpy()
    return Cells(path, flat, offsets[:-1], np.diff(offsets), lines.numbers)


def _quoted(path: Path, lines: Lines, delimiter: str) -> Any:
    texts = pc.replace_substring(lines.texts, "\t", SPACE) if delimiter == SPACE else lines.texts
    reader = csv.reader([*texts.to_pylist(), ""], delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        while len(rows) < len(texts):
            cells = next(reader)
            if reader.line_num > len(rows) + 1:
                raise csv.Error("a quote is opened and not closed")
            rows.append(cells)
    except csv.Error as error:
        raise InputError(f"{path}, line {lines.numbers[len(rows)]}: {error}") from None
    return pa.array(rows, pa.list_(pa.string()))

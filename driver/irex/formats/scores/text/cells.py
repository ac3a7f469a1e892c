"""Lines cut into cells, a whole run at a time."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from irex.errors import InputError
from irex.formats.scores.table import Texts
from irex.formats.scores.text.lines import Lines

SPACE = " "  # Any run of spaces and tabs.

_NUMBER = re.compile(r"[+-]?[0-9]*[.,]?[0-9]+(e[+-]?[0-9]+)?", re.IGNORECASE)
_NOT_PLAIN = (b'"', b"#", b"\0", b"\x1a", b"\v", b"\f")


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
        """Empty in a row that has no such cell."""
        absent = (index < 0) | (index >= self.widths)
        if not absent.any():
            return self.flat.take(self.starts + index)
        return pc.fill_null(self.flat.take(pa.array(self.starts + index, mask=absent)), "")

    def require_width(self, width: int, *, or_fewer: bool = False) -> None:
        """Empty cells after the last column are a spreadsheet's padding."""
        wrong = self.widths < (0 if or_fewer else width)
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
        broken = pc.any(pc.match_substring(texts, "\n")).as_py()
        # Most quotes enclose a whole cell, and need no parser.
        if not broken and pc.all(pc.match_substring_regex(flat, '^("[^"]*"|[^"]*)$')).as_py():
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
            if any(_swallows_a_row(cell, len(cells), delimiter) for cell in cells if "\n" in cell):
                raise csv.Error("a quote is opened, and runs on into what looks like another row")
            rows.append(cells)
    except csv.Error as error:
        raise InputError(f"{path}, line {lines.numbers[len(rows)]}: {error}") from None
    return pa.array(rows, pa.list_(pa.string()))


def _swallows_a_row(cell: str, width: int, delimiter: str) -> bool:
    """Two stray quotes would silently make one cell of all the rows between them."""
    rows = (split_line(line, delimiter) for line in cell.split("\n")[1:])
    return any(len(row) == width and any(map(_NUMBER.fullmatch, row)) for row in rows)


def split_plain(
    chunk: bytes, delimiter: str, width: int, wanted: Sequence[int]
) -> dict[int, Texts] | None:
    """The same cells several times as fast, or None unless every line is a full and simple row."""
    if not chunk or not chunk.isascii() or any(mark in chunk for mark in _NOT_PLAIN):
        return None
    spaces, tabs = b" " in chunk, b"\t" in chunk
    if delimiter == SPACE and spaces and tabs:
        return None
    # An empty cell gives away a blank row, and among spaces also one that is aligned.
    filled = range(width) if delimiter == SPACE else [0]
    names = [str(at) for at in range(width)]
    read = [names[at] for at in {*filled, *wanted}]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(chunk),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(chunk) + 1, column_names=names
            ),
            pyarrow.csv.ParseOptions(
                delimiter="\t" if delimiter == SPACE and tabs else delimiter,
                quote_char=False,
                ignore_empty_lines=False,
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(read, pa.string()),
                include_columns=read,
            ),
        )
    except pa.ArrowInvalid:
        return None
    cells = {int(name): table[name].combine_chunks() for name in read}
    if delimiter != SPACE and (spaces or (tabs and delimiter != "\t")):
        cells = {at: pc.ascii_trim_whitespace(texts) for at, texts in cells.items()}
    if any(pc.min(pc.binary_length(cells[at])).as_py() == 0 for at in filled):
        return None
    if any(mark != delimiter and mark.encode() in chunk for mark in ",;|") and (
        pc.min(pc.binary_length(pc.ascii_ltrim(cells[0], ",;|"))).as_py() == 0
    ):
        return None
    return {at: cells[at] for at in wanted}

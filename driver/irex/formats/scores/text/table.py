"""A text file as a table of cells."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats.scores.files.source import Source
from irex.formats.scores.hints import CLASSES, Hints
from irex.formats.scores.table import Place, Run, Table
from irex.formats.scores.tables.headings import names_classes
from irex.formats.scores.tables.numbers import NumberReader
from irex.formats.scores.text.cells import SPACE, Cells, split_lines, split_plain
from irex.formats.scores.text.delimiter import Sample, comment_pattern
from irex.formats.scores.text.lines import EMPTY_CELL, LineReader, Lines
from irex.formats.scores.text.matrix import TextMatrix
from irex.formats.scores.text.shape import Shape, find_shape

_SAMPLE_LINES = 200
_SAMPLE_BYTES = 2**18
_FORMS = {",": "CSV", ";": "CSV with semicolons", "\t": "text with tabs", "|": "text with bars"}


def text_table(source: Source, hints: Hints, labelled: bool, trials: bool) -> Table | TextMatrix:
    """Without `labelled`, the file is a list of one class."""
    path, sheet = source.path, source.kind == "xlsx"
    shape = find_shape(path, _sample(source), hints, labelled, trials, "\t" if sheet else None)
    form = source.member if sheet else source.form(_FORMS.get(shape.delimiter, "text"))
    if shape.matrix:
        rows = (cells for lines in LineReader(source) if (cells := _cells(path, lines, shape)))
        numbers = NumberReader(hints.decimal, doubt_points=shape.delimiter == ";")
        return TextMatrix(path, form, shape.headings[1:], rows, numbers)
    if shape.vector:
        return Table(
            path,
            form,
            [""],
            lambda _: _every_cell(source, shape),
            hints,
            shape.delimiter,
            titles={0: "every cell"},
        )
    # In a list without a header, lines may differ in what precedes the score.
    ragged = not (labelled or any(shape.headings)) and shape.delimiter == SPACE
    uneven = shape.delimiter != SPACE and (
        names_classes(shape.headings, as_columns=True) or CLASSES[True] in hints.stated
    )

    def runs(wanted: Sequence[int]) -> Iterator[Run]:
        reader, width, told = LineReader(source), len(shape.headings), False
        for chunk in reader.chunks():
            simple = reader.line >= shape.first and not reader.unfinished
            if simple and (plain := split_plain(chunk, shape.delimiter, width, wanted)):
                yield (run := Run(plain, _from_line(path, reader.line)))
                reader.line += run.size
            elif cells := _cells(path, reader.split(chunk), shape):
                if ragged and width > 1 and (odd := cells.widths != width).any():
                    if not told:
                        warn(
                            f"{cells.place(int(odd.argmax()))}: {cells.widths[odd][0]} fields, "
                            f"where most lines have {width}; they are counted from the right"
                        )
                    told, shift = True, cells.widths - width
                    yield Run({at: cells.column(at + shift) for at in wanted}, cells.place)
                else:
                    cells.require_width(width, or_fewer=uneven)
                    yield Run({at: cells.column(at) for at in wanted}, cells.place)

    return Table(path, form, shape.headings, runs, hints, shape.delimiter)


def _every_cell(source: Source, shape: Shape) -> Iterator[Run]:
    for lines in LineReader(source):
        if cells := _cells(source.path, lines, shape):
            rows = np.repeat(np.arange(cells.widths.size), cells.widths)
            # Empty cells at the end of a line are padding, and the others are failures.
            filled = np.append(0, np.cumsum(pc.binary_length(cells.flat).to_numpy() > 0))
            keep = filled[(cells.starts + cells.widths)[rows]] > filled[:-1]
            yield Run({0: cells.flat}, _by_row(cells, rows)).where(keep)


def _by_row(cells: Cells, rows: NDArray[np.intp]) -> Place:
    return lambda at: f"{cells.place(rows[at])}, column {at - cells.starts[rows[at]] + 1}"


def _sample(source: Source) -> Sample:
    sample: Sample = []
    size = 0
    for lines in LineReader(source):
        for line, text in zip(lines.numbers, lines.texts[:_SAMPLE_LINES].to_pylist(), strict=False):
            if text != EMPTY_CELL:
                sample.append((int(line), text))
                size += len(text)
            if len(sample) == _SAMPLE_LINES or (size > _SAMPLE_BYTES and len(sample) > 4):
                return sample
    if not sample:
        raise InputError(f"{source.path}: the file is empty; there are no scores")
    return sample


def _from_line(path: Path, first: int) -> Place:
    return lambda row: f"{path}, line {first + row}"


def _cells(path: Path, lines: Lines, shape: Shape) -> Cells | None:
    """Without the header, and the comments."""
    keep = lines.numbers >= shape.first
    if len(shape.headings) > 1:
        keep &= np.asarray(pc.not_equal(lines.texts, EMPTY_CELL), bool)
    if pc.any(pc.starts_with(pc.ascii_ltrim_whitespace(lines.texts), "#")).as_py():
        comments = pc.match_substring_regex(lines.texts, comment_pattern(shape.delimiter))
        keep &= ~comments.to_numpy(zero_copy_only=False)
    return split_lines(path, lines.where(keep), shape.delimiter) if keep.any() else None

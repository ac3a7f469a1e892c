"""Text files of scores: lists, tables, and a matrix with ids on both edges."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from irex.errors import InputError, warn
from irex.formats.scores.cells import SPACE, Cells, split_lines
from irex.formats.scores.delimiter import Sample, comment_pattern
from irex.formats.scores.intake import Intake, classes_by_identity
from irex.formats.scores.layout import SAMPLE_LINES, Layout, find_layout
from irex.formats.scores.lines import EMPTY_CELL, Lines, read_lines
from irex.formats.scores.numbers import NumberReader
from irex.formats.scores.table import TableReader
from irex.formats.text.tidy import restore

_SAMPLE_BYTES = 2**18


def read_text_scores(path: Path, intake: Intake, genuine: bool | None) -> None:
    """With `genuine` given, the file is a list of that class."""
    runs, opening = read_lines(path), []
    sample: Sample = []
    size = 0
    for run in runs:
        opening.append(run)
        for line, text in zip(run.numbers, run.texts[:SAMPLE_LINES], strict=False):
            if full := len(sample) == SAMPLE_LINES or (size > _SAMPLE_BYTES and len(sample) > 4):
                break
            if text.as_py() != EMPTY_CELL:
                sample.append((int(line), text.as_py()))
                size += len(sample[-1][1])
        if full:
            break
    if not sample:
        missing = "" if genuine is None else "genuine " if genuine else "impostor "
        raise InputError(f"{path}: the file is empty; there are no {missing}scores")
    layout = find_layout(path, sample, intake.hints, labelled=genuine is None)
    numbers = NumberReader(intake.hints.decimal, doubt_points=layout.delimiter == ";")
    rows = _rows(path, chain(opening, runs), layout)
    if layout.edge:
        _read_matrix(path, rows, layout.edge, intake, numbers)
    else:
        _read_table(rows, layout, TableReader(path, layout.columns, intake, genuine, numbers))
    if numbers.saw_commas and layout.delimiter == SPACE:
        warn(f"{path}: the commas are read as decimal marks; --decimal states it")


def _rows(path: Path, runs: Iterator[Lines], layout: Layout) -> Iterator[Cells]:
    for run in runs:
        keep = run.numbers >= layout.first
        if layout.width > 1:
            keep &= np.asarray(pc.not_equal(run.texts, EMPTY_CELL))
        if pc.any(pc.starts_with(pc.ascii_ltrim_whitespace(run.texts), "#")).as_py():
            comments = pc.match_substring_regex(run.texts, comment_pattern(layout.delimiter))
            keep &= ~comments.to_numpy(zero_copy_only=False)
        if keep.any():
            yield split_lines(path, run.where(keep), layout.delimiter)


def _read_table(rows: Iterator[Cells], layout: Layout, table: TableReader) -> None:
    told = False
    for cells in rows:
        if layout.ragged and layout.delimiter == SPACE and (cells.widths != layout.width).any():
            if not told:
                row = int((cells.widths != layout.width).argmax())
                warn(
                    f"{cells.place(row)}: {cells.widths[row]} fields, where most lines have "
                    f"{layout.width}; the last of each line is read as its score"
                )
                told = True
            table.add({layout.columns.score: cells.column(cells.widths - 1)}, cells.place)
        else:
            cells.require_width(layout.width)
            table.add({at: cells.column(at) for at in layout.columns.used}, cells.place)
    table.finish()


def _read_matrix(
    path: Path, rows: Iterator[Cells], edge: list[str], intake: Intake, numbers: NumberReader
) -> None:
    """A row is a query and a column a target, as in a BEE matrix. Equal ids are genuine."""
    targets, across = intake.places(map(restore, edge)), np.arange(1, len(edge) + 1)
    diagonal: list[float] = []
    done = blank = 0
    strangers: list[str] = []
    row_ids: Counter[str] = Counter()
    filled_below = filled_above = False
    for cells in rows:
        cells.require_width(len(edge) + 1)
        names = cells.column(0).to_pylist()
        if "" in names:
            raise InputError(f"{cells.place(names.index(''))}: the row has no id")
        texts = cells.flat.take((cells.starts[:, None] + across).ravel())
        blank += int(np.count_nonzero(pc.binary_length(texts).to_numpy() == 0))

        def place(at: int, cells: Cells = cells) -> str:
            return f"{cells.place(at // len(edge))}, column {at % len(edge) + 2}"

        scores = numbers.read(texts, place).reshape(len(names), len(edge))
        queries = intake.places(map(restore, names))[:, None]
        genuine, impostor = classes_by_identity(queries == targets, False)
        intake.add(scores, genuine, impostor, (targets, queries))
        strangers += [names[at] for at in np.flatnonzero(~genuine.any(axis=1))]
        diagonal += scores.diagonal(done)[genuine.diagonal(done)].tolist()
        filled_below |= bool(np.tril(scores, done - 1).any())
        filled_above |= bool(np.triu(scores, done + 1).any())
        row_ids.update(names)
        done += len(names)
    numbers.finish()
    for name in edge:
        stem, _, count = name.rpartition(".")
        if count.isdigit() and name not in row_ids and row_ids[stem] > 1:
            raise InputError(
                f'{path}: the column "{name}" is on no row, but "{stem}" is on several. pandas and '
                "R rename repeated headings so; save the matrix with the subjects' own ids"
            )
    if done == len(edge) > 3 and filled_below != filled_above:
        raise InputError(
            f"{path}: every cell {'above' if filled_below else 'below'} the diagonal is 0, and "
            "would count as a score; fill it in from the other half, or list the pairs in a table"
        )
    if strangers:
        warn(
            f'{path}: {len(strangers):,} rows, such as "{strangers[0][:60]}", have an id that no '
            "column has; all their cells are impostor comparisons"
        )
    if blank:
        warn(f"{path}: {blank:,} empty cells are counted as failed comparisons")
    if len(diagonal) == len(edge) == done and len(set(diagonal)) == 1:
        warn(
            f"{path}: the whole diagonal is {diagonal[0]:g}, and is counted as genuine; if it "
            "compares each image with itself, FNMR is too low"
        )

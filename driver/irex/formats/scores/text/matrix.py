"""A matrix of scores in text, with ids along the top and down the side."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from irex.errors import InputError, warn
from irex.formats.scores.intake import BY_IDS, Intake, classes_by_identity
from irex.formats.scores.tables.numbers import NumberReader
from irex.formats.scores.text.cells import Cells
from irex.formats.text.tidy import restore


class TextMatrix(NamedTuple):
    path: Path
    form: str
    edge: list[str]
    rows: Iterator[Cells]
    numbers: NumberReader


def read_text_matrix(matrix: TextMatrix, intake: Intake) -> None:
    """A row is a query and a column a target, as in a BEE matrix. Equal ids are genuine."""
    path, form, edge, rows, numbers = matrix
    intake.describe(
        path,
        f"matrix, {form}",
        enrollment="the top row",
        verification="column 1",
        **BY_IDS,
    )
    targets, across = intake.subject_places(map(restore, edge)), np.arange(1, len(edge) + 1)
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
        queries = intake.subject_places(map(restore, names))[:, None]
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

"""Scores in Parquet and in NumPy's .npy."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from irex.errors import InputError
from irex.formats.scores.columns import Columns, find_columns, sense_of
from irex.formats.scores.intake import Intake
from irex.formats.scores.numbers import NumberReader
from irex.formats.scores.table import TableReader

_ROWS_AT_ONCE = 1 << 17


def read_parquet(path: Path, intake: Intake, genuine: bool | None) -> None:
    try:
        with pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            names = file.schema_arrow.names
            if genuine is not None and len(names) == 1:
                columns = Columns(score=0, sense=sense_of(names[0]))
            else:
                columns = find_columns(str(path), names, intake.hints, labelled=genuine is None)
            wanted = [names[at] for at in columns.used]
            batches = file.iter_batches(_ROWS_AT_ONCE, columns=wanted, use_threads=False)
            runs = ({at: _checked(batch, names[at]) for at in columns.used} for batch in batches)
            _read_runs(path, runs, columns, intake, genuine)
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {str(error).strip()}") from None


def _checked(batch: Any, name: str) -> Any:
    values = batch.column(name)
    values.validate(full=True)
    return values


def read_npy(path: Path, intake: Intake, genuine: bool | None) -> None:
    """A list of scores, N × 2 labels and scores, or a structured array with named fields."""
    array = _mapped(path)
    if array.dtype.names and array.ndim == 1:
        columns = find_columns(str(path), array.dtype.names, intake.hints, labelled=genuine is None)
    elif array.dtype.kind not in "fiu":
        raise InputError(f"{path}: the array holds {array.dtype}; expected numbers")
    elif genuine is not None and array.size in (*array.shape, 1):
        columns = Columns(score=0)
    elif genuine is None and array.ndim == 2 and array.shape[1] == 2:
        first, second = (np.isin(array[:_ROWS_AT_ONCE, at], (-1, 0, 1)).all() for at in (0, 1))
        columns = Columns(score=0, label=1) if second and not first else Columns(score=1, label=0)
    else:
        raise InputError(
            f"{path}: an array of shape {array.shape}; expected N × 2 labels and scores, or "
            "one-dimensional lists given as --genuine and --impostor"
        )
    count = array.size if genuine is not None else len(array)
    try:
        _read_runs(path, _npy_runs(path, count, columns), columns, intake, genuine)
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"{path}: the array cannot be read as scores: {error}") from None


def _mapped(path: Path) -> NDArray[Any]:
    """Mapping checks the stated shape against the file's length, and never unpickles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            array: NDArray[Any] = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # The header is Python source: its faults are of many types.
        raise InputError(f"{path}: cannot be read as .npy: {error}") from None
    return array


def _npy_runs(path: Path, count: int, columns: Columns) -> Iterator[dict[int, Any]]:
    for first in range(0, count, _ROWS_AT_ONCE):
        array = _mapped(path)  # Anew each time, so that pages which were read are let go.
        names = array.dtype.names
        rows = (array if names else array.reshape(count, -1))[first : first + _ROWS_AT_ONCE]
        parts = {at: rows[names[at]] if names else rows[:, at] for at in columns.used}
        yield {
            at: pa.array(part.astype(float if part.dtype.kind == "f" else _native(part.dtype)))
            for at, part in parts.items()
        }


def _native(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return dtype.newbyteorder("=")


def _read_runs(
    path: Path,
    runs: Iterator[dict[int, Any]],
    columns: Columns,
    intake: Intake,
    genuine: bool | None,
) -> None:
    table = TableReader(path, columns, intake, genuine, NumberReader(intake.hints.decimal))
    done = 0

    def place(row: int) -> str:
        return f"{path}, row {done + row + 1}"

    for run in runs:
        table.add(run, place)
        done += len(run[columns.score])
    table.finish()

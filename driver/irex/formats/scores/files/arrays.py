"""Arrays of NumPy, MATLAB and HDF5. Vectors are columns, under their names."""

import contextlib
import math
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from irex.errors import InputError, IrexError
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.files.source import Source
from irex.formats.scores.hints import Hints
from irex.formats.scores.table import ROWS_AT_ONCE, Table, numbered

Arrays = dict[str, Any]  # Whatever has a shape and a dtype, and can be sliced.
Column = Callable[[slice], NDArray[Any]]

_FORMS = {"npy": ".npy", "npz": ".npz", "mat": "MATLAB", "hdf5": "HDF5"}
_MOST_BYTES = 2**32
_MOST_COLUMNS = 16


def array_table(source: Source, hints: Hints, stack: contextlib.ExitStack) -> Table:
    form = _FORMS[source.kind]
    with _faults(source):
        if source.kind == "hdf5":
            arrays = _hdf5(source, stack)
        else:
            arrays = {"npy": _npy, "npz": _npz, "mat": _mat}[source.kind](source)
        arrays = _chosen(source, arrays, hints)
    columns = [each for name in arrays for each in _columns(source, name, arrays[name], hints)]
    if source.kind != "npy":
        form += f" ({', '.join(arrays)[:200]})"

    def runs(wanted: Sequence[int]) -> Iterator[dict[int, Any]]:
        rows = max(length for _, length, _ in columns)
        with _faults(source):
            for first in range(0, rows, ROWS_AT_ONCE):
                part = slice(first, min(first + ROWS_AT_ONCE, rows))
                yield {at: _arrow(columns[at][2](part), part.stop - first) for at in wanted}

    headings = [heading for heading, _, _ in columns]
    lengths = {at: length for at, (_, length, _) in enumerate(columns)}
    return Table(
        source.path,
        source.form(form),
        headings,
        lambda wanted: numbered(source.path, runs(wanted)),
        hints,
        lengths=lengths,
    )


@contextlib.contextmanager
def _faults(source: Source) -> Iterator[None]:
    try:
        yield
    except IrexError:
        raise
    except Exception as error:  # These libraries meet damage with errors of many types.
        form = _FORMS[source.kind]
        raise InputError(f"{source.path}: cannot be read as {form}: {error}") from None


class _Mapped:
    """Mapping checks the stated shape against the file's length, and never unpickles."""

    def __init__(self, source: Source) -> None:
        self._path = source.stored
        self.shape, self.dtype = self[...].shape, self[...].dtype

    def __getitem__(self, index: Any) -> Any:
        # Anew each time, so that pages which were read are let go.
        with warnings.catch_warnings(action="ignore"):
            return np.load(self._path, mmap_mode="r", allow_pickle=False)[index]


def _npy(source: Source) -> Arrays:
    return {"": _Mapped(source)}


def _npz(source: Source) -> Arrays:
    with zipfile.ZipFile(source.stored) as archive:
        _require_room(source, sum(each.file_size for each in archive.infolist()))
    with np.load(source.stored, allow_pickle=False) as arrays:
        return dict(arrays)


def _mat(source: Source) -> Arrays:
    from scipy import io

    with source.open() as file:
        _require_room(source, sum(8 * math.prod(shape) for _, shape, _ in io.whosmat(file)))
        file.seek(0)
        return dict(_variables(io.loadmat(file, simplify_cells=True)))


def _variables(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}/")
        elif not name.startswith("__") and isinstance(value, np.ndarray | float | int):
            array = np.asarray(value)
            if array.dtype.kind != "O":
                yield prefix + name, np.char.strip(array) if array.dtype.kind == "U" else array
            elif all(isinstance(cell, str) for cell in array.flat):  # A cell array of text.
                yield prefix + name, array.astype(str)


def _hdf5(source: Source, stack: contextlib.ExitStack) -> Arrays:
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"{source.path}: this is HDF5, as MATLAB's -v7.3 is; to read it, install h5py, which "
            "is irex's hdf5 extra: pip install h5py"
        ) from None
    file = stack.enter_context(h5py.File(source.stored, "r"))
    arrays: Arrays = {}

    def visit(name: str, item: Any) -> None:
        if "pandas_type" in item.attrs:
            raise InputError(f"{source.path}: this is a store of pandas; save it with to_parquet")
        # A dataset may point into other files, which nobody asked to have read.
        own = isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)
        if own and item.shape and not name.startswith("#"):
            matlab = item.attrs.get("MATLAB_class")
            if matlab not in (b"char", b"cell"):  # MATLAB stores an array transposed.
                arrays[name] = item[...].T if matlab and min(item.shape) > 1 else item

    file.visititems(visit)
    return arrays


def _require_room(source: Source, size: int) -> None:
    if size > _MOST_BYTES:
        raise InputError(
            f"{source.path}: its arrays take {size:,} bytes, beyond the limit of {_MOST_BYTES:,} "
            "for a file that is held in memory; save them as .npy, HDF5 or Parquet"
        )


def _is_vector(array: Any) -> bool:
    return math.prod(array.shape) in (*array.shape, 1) and not array.dtype.names


def _chosen(source: Source, arrays: Arrays, hints: Hints) -> Arrays:
    """All the vectors, or one array with several columns. A lone number is a setting."""
    if hints.part and source.kind != "npy":
        part = hints.part.strip("/")
        found = {name: each for name, each in arrays.items() if f"{name}/".startswith(f"{part}/")}
        if not found:
            raise InputError(f'{source.path}: no array "{part}"; it has {", ".join(arrays)[:300]}')
        arrays = found
    arrays = {name: each for name, each in arrays.items() if math.prod(each.shape) > 1} or arrays
    if not arrays:
        raise InputError(f"{source.path}: the file holds no array of numbers")
    folders = {name.rpartition("/")[0] for name in arrays}
    if len(arrays) == 1 or (len(folders) == 1 and all(map(_is_vector, arrays.values()))):
        return arrays
    vectors = {name: each for name, each in arrays.items() if _is_vector(each)}
    if len(folders) == 1 and len(vectors) > 1:  # Beside them are templates, or the like.
        return vectors
    parts = dict.fromkeys(name.rpartition("/")[0] if folders - {""} else name for name in arrays)
    raise Unclear(
        f"{source.path}: the scores could be in any of {', '.join(arrays)[:300]}",
        (choice(f"Those in {part}", "--part", hints.scope + part) for part in parts if part),
    )


def _columns(source: Source, name: str, array: Any, hints: Hints) -> list[tuple[str, int, Column]]:
    """Each with its heading and its length."""
    shape, fields = array.shape, array.dtype.names

    def sliced(axis: int, *others: int, field: str | None = None) -> Column:
        def column(rows: slice) -> NDArray[Any]:
            values: NDArray[Any] = array[(*others[:axis], rows, *others[axis:])]
            return values[field] if field else values

        return column

    if fields and len(shape) == 1:
        return [(field, shape[0], sliced(0, field=field)) for field in fields]
    if array.dtype.kind not in "fiubUSO":
        raise InputError(f"{source.path}: the array holds {array.dtype}; expected numbers")
    heading = "" if name.startswith("arr_") else name.rpartition("/")[2]
    if not shape or hints.every_cell:
        cells = np.ravel(array[...])
        return [(heading, cells.size, cells.__getitem__)]
    long = int(np.argmax(shape))
    if _is_vector(array):
        return [(heading, shape[long], sliced(long, *[0] * (len(shape) - 1)))]
    if len(shape) == 2 and min(shape) <= _MOST_COLUMNS and not shape[0] == shape[1] > 2:
        return [("", shape[long], sliced(long, at)) for at in range(min(shape))]
    raise InputError(
        f"{source.path}: an array of shape {shape}; expected a row for each comparison. A matrix "
        "needs ids: save it as CSV, with the subjects along the top and down the side. If it is a "
        "list of one class, --columns all reads every cell"
    )


def _arrow(values: NDArray[Any], rows: int) -> Any:
    """A vector that is shorter than the others is filled with nulls."""
    kind = values.dtype.kind
    array = pa.array(values.astype(float if kind == "f" else values.dtype.newbyteorder("=")))
    if kind in "SO":
        array = array.cast(pa.string())
    return pa.concat_arrays([array, pa.nulls(rows - len(array), array.type)])

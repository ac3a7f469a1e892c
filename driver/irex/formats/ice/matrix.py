"""Similarity matrices of ICE 2006 (Table C) and BEE's masks: a row a query, a column a target."""

import contextlib
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irex.errors import InputError
from irex.files import replacing

Sense = Literal["distance", "similarity"]
ByteOrder = Literal["little", "big"]

GENUINE, IMPOSTOR, IGNORED = 0xFF, 0x7F, 0x00
FLT_MAX = float(np.finfo(np.float32).max)
MAX_NAME_BYTES = 4096

_MAGIC = 0x12345678
_ORDERS: dict[bytes, ByteOrder] = {b"\x78\x56\x34\x12": "little", b"\x12\x34\x56\x78": "big"}
_FIRST_LINE = re.compile(rb"([SDM])2\r?\n")
_NAME = re.compile(rb"([^\n]{0,%d}?)\r?\n" % MAX_NAME_BYTES)
_SHAPE = re.compile(rb"M([FB]) +([0-9]{1,10}) +([0-9]{1,10}) (.{4})(\r?\n)", re.DOTALL)
_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True, slots=True)
class BeeMatrix:
    """A file of scores, or its mask, with a row for each query and a column for each target.

    The format is that of NIST's Biometric Experimentation Environment (BEE), which ICE 2006 uses.
    The header and the length have been checked, and the cells stay on disk until asked for.

    `target` and `query` are the names of the sigsets. A mask has no `sense`.
    """

    path: Path
    sense: Sense | None
    target: str
    query: str
    shape: tuple[int, int]
    byte_order: ByteOrder
    offset: int

    def rows(self) -> Iterator[NDArray[Any]]:
        """Runs of whole rows, about a million cells each, as stored: float32, or a mask's uint8."""
        stored = _cell_type(self.sense is None, self.byte_order)
        queries, targets = self.shape
        step = max(1, _CELLS_AT_ONCE // targets)
        with open(self.path, "rb") as file:
            file.seek(self.offset)
            for first in range(0, queries, step):
                count = min(step, queries - first) * targets
                cells = np.fromfile(file, stored, count)
                if cells.size != count:
                    raise InputError(f"{self.path}: the file was cut short while it was read")
                cells = cells.astype(stored.newbyteorder("="), copy=False).reshape(-1, targets)
                if self.sense is None:
                    _check_mask(self.path, cells, first)
                yield cells

    def cells(self) -> NDArray[Any]:
        """The whole of it in memory."""
        return np.concatenate(list(self.rows()))


def is_bee_matrix(head: bytes) -> bool:
    """Whether a file's first bytes are those of a matrix or a mask."""
    return _FIRST_LINE.match(head) is not None


def read_matrix(path: Path | str) -> BeeMatrix:
    """Open a BEE matrix of similarities or distances, as an ICE 2006 executable writes it.

    Either byte order will do. Cells are read on demand.

    Examples:
        >>> from irex.formats import write_matrix
        >>> write_matrix("run.mtx", [[0.25, 0.5]], "distance", "target.xml", "query.xml")
        >>> matrix = read_matrix("run.mtx")
        >>> matrix.sense, matrix.cells().tolist()
        ('distance', [[0.25, 0.5]])
    """
    matrix = _read_header(Path(path))
    if matrix.sense is None:
        raise InputError(f"{path}: this is a mask (MB); expected a matrix of scores (MF)")
    return matrix


def read_mask(path: Path | str) -> BeeMatrix:
    """Open a BEE mask, which says which cells of a score matrix are genuine or impostor.

    A cell is 0xFF for genuine, 0x7F for impostor, or 0 to be ignored. Cells are read on demand.
    """
    mask = _read_header(Path(path))
    if mask.sense is not None:
        raise InputError(f"{path}: this is a matrix of scores (MF); expected a mask (MB)")
    return mask


def _read_header(path: Path) -> BeeMatrix:
    try:
        with open(path, "rb") as file:
            head, size = file.read(2 * MAX_NAME_BYTES + 128), os.fstat(file.fileno()).st_size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    name = f"a sigset's name of at most {MAX_NAME_BYTES:,} bytes"
    expected = ("S2, D2 or M2", name, name, '"MF", the rows, the columns and the byte-order mark')
    lines: list[re.Match[bytes]] = []
    offset = 0
    for pattern, what in zip((_FIRST_LINE, _NAME, _NAME, _SHAPE), expected, strict=True):
        if not (found := pattern.match(head, offset)):
            raise InputError(f"{path}, line {len(lines) + 1}: not a BEE matrix; expected {what}")
        lines.append(found)
        offset = found.end()
    letter, (kind, rows, columns, magic, _) = lines[0][1], lines[3].groups()
    if magic not in _ORDERS:
        raise InputError(f"{path}, line 4: the byte-order mark is {magic.hex()}, not {_MAGIC:x}")
    if (letter, kind) == (b"M", b"F"):
        raise InputError(f"{path}, line 1: M2 marks a mask; scores need S2 or D2")
    shape = int(rows), int(columns)
    if 0 in shape:
        raise InputError(f"{path}, line 4: the matrix is empty, {shape[0]} × {shape[1]}")
    needed = shape[0] * shape[1] * (4 if kind == b"F" else 1)
    if size - offset != needed:
        raise InputError(
            f"{path}: {shape[0]:,} × {shape[1]:,} cells need {needed:,} bytes, but "
            f"{size - offset:,} follow the header; the file is cut short, or was altered as text"
        )
    sense: Sense | None = None if kind == b"B" else "distance" if letter == b"D" else "similarity"
    target, query = (os.fsdecode(line[1]) for line in lines[1:3])
    return BeeMatrix(path, sense, target, query, shape, _ORDERS[magic], offset)


def _check_mask(path: Path, cells: NDArray[Any], first_row: int) -> None:
    wrong = (cells != GENUINE) & (cells != IMPOSTOR) & (cells != IGNORED)
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(
            f"{path}, row {first_row + row + 1}, column {column + 1}: the mask holds "
            f"{int(cells[row, column]):#04x}; expected 0xff genuine, 0x7f impostor or 0x00 ignore"
        )


def _cell_type(mask: bool, byte_order: ByteOrder) -> np.dtype[Any]:
    return np.dtype("u1" if mask else "<f4" if byte_order == "little" else ">f4")


@contextlib.contextmanager
def writing_rows(
    path: Path | str,
    shape: tuple[int, int],
    sense: Sense | None,
    target: str,
    query: str,
    byte_order: ByteOrder = "little",
) -> Iterator[Callable[[ArrayLike], None]]:
    """Give a function that appends one row or several. With no `sense`, the file is a mask.

    The file appears only if exactly `shape` was written.
    """
    names = [os.fsencode(name) for name in (target, query)]
    if any(len(name) > MAX_NAME_BYTES or re.search(rb"[\r\n]", name) for name in names):
        raise InputError(f"{path}: a sigset's name must be one line of {MAX_NAME_BYTES:,} bytes")
    letter = {"similarity": b"S", "distance": b"D", None: b"M"}[sense]
    stored, written = _cell_type(sense is None, byte_order), 0

    def append(rows: ArrayLike) -> None:
        nonlocal written
        cells = np.atleast_2d(rows)
        if cells.ndim != 2 or cells.shape[1] != shape[1]:
            raise InputError(f"{path}: rows of shape {cells.shape} in a matrix of {shape}")
        if sense is None:
            _check_mask(Path(path), cells, written)
        with np.errstate(over="ignore"):
            file.write(cells.astype(stored, copy=False).tobytes())
        written += len(cells)

    with replacing(Path(path)) as file:
        file.write(b"%b2\n%b\n%b\n" % (letter, *names))
        file.write(b"M%b %d %d " % (b"F" if sense else b"B", *shape))
        file.write(_MAGIC.to_bytes(4, byte_order) + b"\n")
        yield append
        if written != shape[0] or 0 in shape:
            raise InputError(f"{path}: {written:,} rows were given for a matrix of {shape}")


def write_matrix(
    path: Path | str,
    scores: ArrayLike,
    sense: Sense,
    target: str,
    query: str,
    byte_order: ByteOrder = "little",
) -> None:
    """Save scores as a BEE matrix of float32, with a row for each query.

    There is a column for each target. `target` and `query` name the sigsets.
    """
    cells = np.atleast_2d(scores)
    with writing_rows(path, (len(cells), cells.shape[1]), sense, target, query, byte_order) as add:
        add(cells)


def write_mask(
    path: Path | str, mask: ArrayLike, target: str, query: str, byte_order: ByteOrder = "little"
) -> None:
    """Save a BEE mask, with a row for each query and a column for each target.

    A cell is 0xFF for genuine, 0x7F for impostor, or 0 to be ignored. `target` and `query` name the
    sigsets.
    """
    cells = np.atleast_2d(mask)
    with writing_rows(path, (len(cells), cells.shape[1]), None, target, query, byte_order) as add:
        add(cells)

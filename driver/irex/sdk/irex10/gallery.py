"""A gallery's files: what finalizing is given, and what is kept.

A gallery's folder holds `enrollment/`, which is the library's, and `order`, which it cannot read.
"""

import contextlib
import hashlib
import itertools
import os
import shutil
import stat
import tempfile
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import xxhash
from numpy.typing import NDArray

from irex.errors import IrexError
from irex.sandbox.bundle.contents import stamp as stamp_of
from irex.sandbox.bundle.contents import walk
from irex.sandbox.limits import Failure
from irex.sandbox.machine import faults_named

ENROLLMENT, _ORDER = "enrollment", "order"
_ORDER_VERSION = 1
# Ids count on from here, so that a library that gives an entry's index for its id is found out.
FIRST_ID = 100_000_001
_ID_DIGITS = len(str(FIRST_ID))
_PARTS, _BUFFER = 32, 2**18
_PART_WIDTH = 2**64 // _PARTS


@dataclass(frozen=True, slots=True, eq=False)
class Order:
    """For each entry of the EDB, the caller's place and whether it failed; and the EDB's size.

    Its file is numbers of 64 bits, little-endian: a version, `bytes`, and `places`, with the bits
    inverted in those that failed.
    """

    places: NDArray[np.int64]
    failed: NDArray[np.bool_]
    bytes: int

    @property
    def size(self) -> int:
        return len(self.places)

    def write(self, folder: Path) -> None:
        places = np.where(self.failed, ~self.places, self.places)
        numbers = np.concatenate([[_ORDER_VERSION, self.bytes], places])
        (folder / _ORDER).write_bytes(numbers.astype("<i8").tobytes())

    @classmethod
    def read(cls, folder: Path) -> Self:
        with faults_named(folder):
            numbers = np.fromfile(folder / _ORDER, "<i8")
        if len(numbers) < 2 or numbers[0] != _ORDER_VERSION:
            raise IrexError(f"{folder} is damaged, or is the gallery of a later irex")
        places = numbers[2:]
        return cls(np.maximum(places, ~places), places < 0, int(numbers[1]))


def index_of(name: bytes) -> int:
    """Where in the EDB the entry with this id would be. Negative for what is no id of ours."""
    return int(name) - FIRST_ID if len(name) == _ID_DIGITS and name.isdigit() else -1


@dataclass(frozen=True, slots=True)
class Inputs:
    """The templates end to end, which NIST calls the EDB, and a line `id size offset` for each."""

    folder: Path
    edb: Path
    manifest: Path
    order: Order


def write_inputs(templates: Iterable[bytes | None], folder: Path) -> Inputs:
    """Only a few templates are in memory at once. A failed one has 0 bytes.

    They wait in files by the first bits of their hashes. Each file becomes one stretch of the EDB
    and is then deleted, so reading stays local and the disk holds the templates about once.
    """
    edb, manifest = folder / "edb", folder / "manifest"
    sizes, starts, hashes, ends = array("q"), array("q"), array("Q"), [0] * _PARTS
    failed = bytearray()
    with faults_named(folder), contextlib.ExitStack() as stack:
        opened = (tempfile.TemporaryFile(buffering=_BUFFER, dir=folder) for _ in ends)  # noqa: SIM115
        spools = list(map(stack.enter_context, opened))
        for template in templates:
            failed.append(template is None)
            hashes.append(xxhash.xxh3_64_intdigest(template or b""))
            part = hashes[-1] // _PART_WIDTH
            starts.append(ends[part])
            sizes.append(spools[part].write(template or b""))
            ends[part] += sizes[-1]
        places = _shuffled(np.array(hashes, "<u8"))
        parts = np.array(hashes, np.uint64)[places] // _PART_WIDTH
        joined, lines = (stack.enter_context(open(p, "wb", _BUFFER)) for p in (edb, manifest))
        names, offset = itertools.count(FIRST_ID), 0
        for part, spool in enumerate(spools):
            spool.flush()
            some = places[parts == part]
            for size, start in zip(
                *(np.asarray(a)[some].data for a in (sizes, starts)), strict=True
            ):
                lines.write(b"%d %d %d\n" % (next(names), size, offset))
                offset += joined.write(os.pread(spool.fileno(), size, start))
            spool.close()
    return Inputs(
        folder, edb, manifest, Order(places, np.frombuffer(failed, np.bool_)[places], offset)
    )


def _shuffled(hashes: NDArray[np.uint64]) -> NDArray[np.int64]:
    """By the templates' hashes, which tell a library nothing that the templates do not.

    A seeded shuffle could be undone by anyone who reads this code. It serves only among equal
    templates, with a seed that depends on the hidden order.
    """
    lots = np.frombuffer(hashlib.shake_128(hashes.tobytes()).digest(hashes.nbytes), "<u8")
    return np.lexsort((lots, hashes))


def make_empty(folder: Path) -> None:
    if folder.exists():
        _open_up(folder)
        shutil.rmtree(folder)
    folder.mkdir()


def stamp(folder: Path) -> bytes:
    """Differs once another gallery lies there."""
    return stamp_of(folder / _ORDER, links_count=False)


def bytes_in(folder: Path) -> int:
    with faults_named(folder):
        return sum(status.st_size for _, status in walk(folder))


def make_plain(enrollment: Path) -> Failure | None:
    """Leave only files and folders that can be read. A link to one of its files becomes a copy."""
    _open_up(enrollment)
    for place, status in list(walk(enrollment)):
        if stat.S_ISDIR(status.st_mode) or stat.S_ISREG(status.st_mode):
            continue
        path = enrollment / place
        target = Path(os.path.realpath(path))
        if not (target.is_relative_to(enrollment) and target.is_file()):
            what = f"{place!a} in the enrollment folder is no file, nor a link to a file there"
            return Failure("invalid gallery", what)
        path.unlink()
        shutil.copyfile(target, path)
    return None


def _open_up(folder: Path) -> None:
    for place, status in walk(folder):
        needed = 0o700 if stat.S_ISDIR(status.st_mode) else 0o600
        if not stat.S_ISLNK(status.st_mode) and status.st_mode & needed != needed:
            os.chmod(folder / place, status.st_mode | needed)

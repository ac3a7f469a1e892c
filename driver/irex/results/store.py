"""Finished units of work, each in a file named by a hash of all that determines it.

A file is the magic, a checksum of the rest, the length of a JSON header, that header, and then
the binary parts, each starting on a multiple of 8 bytes.
"""

import contextlib
import functools
import json
import os
import shutil
import struct
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import xxhash
from numpy.typing import DTypeLike, NDArray
from pydantic import TypeAdapter

from irex.errors import IrexError
from irex.files import PARTIAL_SUFFIX, replacing, write_bytes

T = TypeVar("T")
Part = bytes | NDArray[Any] | None

# NFS remembers for up to a minute that a name was missing (acdirmax).
SHARED_PATIENCE_SECONDS = 65.0
_MAGIC = b"IREXunit"
_HEAD = struct.Struct("<8sQ")
_LENGTH = struct.Struct("<Q")
_CHECKED = "checked"  # Every unit that last changed before this file did is known to be whole.
_UNFLUSHED_NS = 120 * 10**9  # But a young one may have been whole only in memory.
_MEND = "run the campaign again to remake it"


class DamagedUnit(IrexError):
    """A unit is missing, or is not what was written."""


@functools.cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def to_plain(content: Any) -> Any:
    """A dataclass as what `json` writes."""
    return _adapter(type(content)).dump_python(content, warnings=False)  # type: ignore[arg-type]


def from_plain(kind: type[T], plain: Any) -> T:
    return _adapter(kind).validate_python(plain)  # type: ignore[arg-type, no-any-return]


@dataclass(frozen=True, slots=True)
class Unit:
    _content: dict[str, Any]
    parts: list[memoryview | None]

    def content(self, kind: type[T]) -> T:
        """What it holds beside its parts, as one of the types of `results.units`."""
        return from_plain(kind, self._content)

    def blobs(self) -> list[bytes | None]:
        return [None if part is None else bytes(part) for part in self.parts]

    def array(self, index: int, dtype: DTypeLike = "<f8") -> NDArray[Any]:
        return np.frombuffer(self.parts[index] or b"", dtype)


@dataclass(frozen=True, slots=True)
class Store:
    """`patience` is how many seconds to wait for a file that another machine has written."""

    folder: Path
    patience: float = 0

    @property
    def scratch(self) -> Path:
        """For the temporary files of SDKs, such as an ICE executable's copies of the images."""
        return self.folder / "scratch"

    def has(self, key: str) -> bool:
        return (self.folder / key).exists()

    def save(self, key: str, content: object = None, parts: Sequence[Part] = ()) -> None:
        views = [None if part is None else _bytes_of(part) for part in parts]
        sizes = [None if view is None else len(view) for view in views]
        plain = {} if content is None else to_plain(content)
        header = json.dumps({"key": key, "sizes": sizes, "facts": plain}).encode()
        pieces: list[bytes | memoryview] = [_LENGTH.pack(len(header))]
        for view in (memoryview(header), *filter(None, views)):
            pieces += [view, bytes(-len(view) % 8)]
        checksum = xxhash.xxh3_64()
        for piece in pieces:
            checksum.update(piece)
        with replacing(self.folder / key) as file:
            file.writelines([_HEAD.pack(_MAGIC, checksum.intdigest()), *pieces])

    def read(self, key: str, kind: type[T]) -> T:
        return self.load(key).content(kind)

    def load(self, key: str) -> Unit:
        if (content := self.once_visible(key, Path.read_bytes)) is None:
            raise DamagedUnit(f"{self.folder / key} is missing; {_MEND}")
        if (unit := _parsed(key, memoryview(content))) is None:
            # Removed, so that the next run sees that it is wanted, and checks all the others.
            for name in (_CHECKED, key):
                with contextlib.suppress(OSError):
                    (self.folder / name).unlink()
            raise DamagedUnit(f"{self.folder / key} was damaged; {_MEND}")
        return unit

    def once_visible(self, name: str, read: Callable[[Path], T]) -> T | None:
        """Read what another machine may just have written. None if it is not there."""
        path, deadline, pause = self.folder / name, time.monotonic() + self.patience, 0.0
        while True:
            with contextlib.suppress(FileNotFoundError):
                return read(path)
            if pause and time.monotonic() >= deadline:
                return None
            time.sleep(pause)
            pause = min(2 * pause + 0.05, 2)
            # Opening a folder makes an NFS client ask whether it has changed.
            for folder in reversed(path.parents[: len(Path(name).parts) + 1]):
                with contextlib.suppress(OSError):
                    os.close(os.open(folder, os.O_RDONLY | os.O_DIRECTORY))

    def discard_partial_files(self) -> None:
        """What a killed run was writing."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        for path in self.folder.glob(f"*/*/.*{PARTIAL_SUFFIX}"):
            path.unlink(missing_ok=True)

    def discard_damaged_units(self) -> int:
        """Check each unit that has changed since the last check, and return how many went.

        Units are not flushed one by one, so a power cut can leave some that are cut short.
        """
        if not self.folder.is_dir():
            return 0
        checked, started = self.folder / _CHECKED, self.folder / f"{_CHECKED}-next"
        since = checked.stat().st_mtime_ns - _UNFLUSHED_NS if checked.exists() else 0
        write_bytes(started, b"")  # Its time is by the clock that the units' times are by.
        damaged = 0
        for path in self.folder.glob("*/??/[0-9a-f]*"):
            if path.is_file() and path.stat().st_ctime_ns >= since:
                key = path.relative_to(self.folder).as_posix()
                if _parsed(key, memoryview(path.read_bytes())) is None:
                    path.unlink()
                    damaged += 1
        os.replace(started, checked)
        return damaged


def _parsed(key: str, content: memoryview) -> Unit | None:
    body = content[_HEAD.size :]
    if content[: _HEAD.size] != _HEAD.pack(_MAGIC, xxhash.xxh3_64_intdigest(body)):
        return None
    offset = _LENGTH.size + _LENGTH.unpack_from(body)[0]
    header = json.loads(bytes(body[_LENGTH.size : offset]))
    if header["key"] != key:
        return None
    parts: list[memoryview | None] = []
    for size in header["sizes"]:
        offset += -offset % 8
        parts.append(None if size is None else body[offset : offset + size])
        offset += size or 0
    return Unit(header["facts"], parts)


def _bytes_of(part: bytes | NDArray[Any]) -> memoryview:
    if isinstance(part, np.ndarray):
        return np.ascontiguousarray(part).reshape(-1).view(np.uint8).data
    return memoryview(part)

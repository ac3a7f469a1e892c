"""Finished units of work, each in a file named by a hash of all that determines it.

A file is the magic, a checksum of the rest, the length of a JSON header, that header, and then
the binary parts, each starting on a multiple of 8 bytes.
"""

import contextlib
import hashlib
import json
import shutil
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xxhash
from numpy.typing import DTypeLike, NDArray

from irex.errors import IrexError
from irex.files import PARTIAL_SUFFIX, replacing

_MAGIC = b"IREXunit"
_HEAD = struct.Struct("<8sQ")
_LENGTH = struct.Struct("<Q")
# Raise a stage's number when the same inputs would give it another result.
_RECIPES = {
    "images": 2,
    "trial": 1,
    "regions": 1,
    "records": 1,
    "production": 1,
    "recut": 1,
    "compressed": 1,
    "fidelity": 1,
    "templates": 1,
    "scores": 1,
    "accuracy": 1,
    "repeats": 1,
    "fusion": 1,
    "ice-trial": 1,
}

Part = bytes | NDArray[Any] | None


def digest(*facts: Any) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:32]


def unit_key(stage: str, *facts: Any) -> str:
    """The unit's path within the store."""
    name = digest(stage, _RECIPES[stage], *facts)
    return f"{stage}/{name[:2]}/{name[2:]}"


class DamagedUnit(IrexError):
    """A unit is missing, or is not what was written."""


@dataclass(frozen=True, slots=True)
class Unit:
    facts: dict[str, Any]
    parts: list[memoryview | None]

    def blobs(self) -> list[bytes | None]:
        return [None if part is None else bytes(part) for part in self.parts]

    def array(self, index: int, dtype: DTypeLike = "<f8") -> NDArray[Any]:
        return np.frombuffer(self.parts[index] or b"", dtype)


@dataclass(frozen=True, slots=True)
class Store:
    folder: Path

    @property
    def scratch(self) -> Path:
        """Where an ICE executable runs, with its copies of the images."""
        return self.folder / "scratch"

    def has(self, key: str) -> bool:
        return (self.folder / key).exists()

    def save(self, key: str, facts: dict[str, Any], parts: Sequence[Part] = ()) -> None:
        views = [None if part is None else _bytes_of(part) for part in parts]
        sizes = [None if view is None else len(view) for view in views]
        header = json.dumps({"key": key, "sizes": sizes, "facts": facts}).encode()
        pieces: list[bytes | memoryview] = [_LENGTH.pack(len(header))]
        for view in (memoryview(header), *filter(None, views)):
            pieces += [view, bytes(-len(view) % 8)]
        checksum = xxhash.xxh3_64()
        for piece in pieces:
            checksum.update(piece)
        with replacing(self.folder / key) as file:
            file.writelines([_HEAD.pack(_MAGIC, checksum.intdigest()), *pieces])

    def load(self, key: str) -> Unit:
        path = self.folder / key
        try:
            content = memoryview(path.read_bytes())
        except FileNotFoundError:
            raise DamagedUnit(f"{path} is missing; run the campaign again to remake it") from None
        body = content[_HEAD.size :]
        if content[: _HEAD.size] != _HEAD.pack(_MAGIC, xxhash.xxh3_64_intdigest(body)):
            raise _discarded(path)
        offset = _LENGTH.size + _LENGTH.unpack_from(body)[0]
        header = json.loads(bytes(body[_LENGTH.size : offset]))
        if header["key"] != key:
            raise _discarded(path)
        parts: list[memoryview | None] = []
        for size in header["sizes"]:
            offset += -offset % 8
            parts.append(None if size is None else body[offset : offset + size])
            offset += size or 0
        return Unit(header["facts"], parts)

    def discard_partial_files(self) -> None:
        """What a killed run was writing."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        for path in self.folder.glob(f"*/*/.*{PARTIAL_SUFFIX}"):
            path.unlink(missing_ok=True)

    def discard_damaged_units(self) -> None:
        """Units are not flushed one by one, so a power cut can leave a few that are cut short."""
        for path in self.folder.glob("*/??/[0-9a-f]*"):
            with contextlib.suppress(DamagedUnit):
                self.load(path.relative_to(self.folder).as_posix())


def _discarded(path: Path) -> DamagedUnit:
    """Removed, so that the next run sees that it is wanted."""
    with contextlib.suppress(OSError):
        path.unlink()
    return DamagedUnit(f"{path} was damaged; run the campaign again to remake it")


def _bytes_of(part: bytes | NDArray[Any]) -> memoryview:
    if isinstance(part, np.ndarray):
        return np.ascontiguousarray(part).reshape(-1).view(np.uint8).data
    return memoryview(part)

"""The names of stored units. Whatever could give a unit another content gives it another name."""

import functools
import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, Self

import irex
from irex.binding import native_file
from irex.files import flush, write_bytes

# These stages call SDKs or codecs, or feed those that do, so an upgrade must not repeat them
# without cause. Raise a stage's number when the same inputs would give it another result.
# tests/results/test_recipes.py pins each number to the stage's output.
RECIPES = {
    "trial": 1,
    "ice-trial": 1,
    "regions": 1,
    "records": 1,
    "production": 1,
    "recut": 1,
    "compressed": 1,
    "fidelity": 1,
    "templates": 1,
    "scores": 1,
    "repeats": 1,
    "gallery": 1,
    "searches": 1,
}
# These are cheap, and are made again after any change to the code.
_BY_CODE = ("images", "accuracy", "fusion", "ranked", "identification")
_RETRIED = "retried.txt"


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:32]


def unit_key(stage: str, *inputs: Any) -> str:
    """The unit's path within the store."""
    name = digest(stage, analysis_code() if stage in _BY_CODE else RECIPES[stage], *inputs)
    return f"{stage}/{name[:2]}/{name[2:]}"


@dataclass(frozen=True, slots=True)
class Keys:
    """`unit_key` for one store. A unit that is tried again gets a new name, and so does all that
    is made from it. Nothing has to be deleted, so a run that is cut short leaves nothing stale.
    """

    retried: frozenset[str] = frozenset()

    @classmethod
    def of(cls, store: Path) -> Self:
        path = store / _RETRIED
        return cls(frozenset(path.read_text("ascii", "replace").split() if path.exists() else ()))

    def __call__(self, stage: str, *inputs: Any) -> str:
        key = unit_key(stage, *inputs)
        while key in self.retried:
            key = unit_key(stage, key)
        return key

    def retry(self, store: Path, keys: Iterable[str]) -> None:
        write_bytes(store / _RETRIED, "\n".join(sorted({*self.retried, *keys})).encode())
        flush(store / _RETRIED)


@functools.cache
def own_code() -> str:
    """A hash of the package's Python source and compiled parts."""
    native = native_file("irex.h").parent
    files = [*sorted(Path(irex.__file__).parent.rglob("*.py")), *sorted(native.rglob("*"))]
    return hashlib.sha256(b"".join(f.read_bytes() for f in files if f.is_file())).hexdigest()


@functools.cache
def analysis_code() -> str:
    return digest(own_code(), [metadata.version(name) for name in ("numpy", "scipy", "pillow")])

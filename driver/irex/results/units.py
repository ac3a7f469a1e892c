"""What the stored units hold beside their binary parts.

These are stored formats: a field keeps its name, and a new one needs a default. Places count a
unit's own images.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

# The parts of a unit of scores. Each lists its cells row by row; NaN is a failure.
GENUINE, IMPOSTOR = 0, 1
# The row of a block's failure that is a whole call's. Its column numbers the call.
WHOLE_CALL = -1
NO_CORNER = (-32768, -32768)

# By type of machine: total and longest nanoseconds, then bins of time and the calls in each.
Timings = dict[str, tuple[int, int, list[int], list[int]]]


class ImageFailure(NamedTuple):
    place: int
    outcome: str
    detail: str


class CellFailure(NamedTuple):
    row: int
    column: int
    outcome: str
    detail: str


class TrialFailure(NamedTuple):
    places: list[int]
    outcome: str
    detail: str


class Deviation(NamedTuple):
    place: int
    clause: str
    seen: str


@dataclass(frozen=True, kw_only=True)
class CallLog:
    """What every unit keeps of its calls into an SDK. A breach is as in `sdk.interface.Breach`.

    `blocked` is only read: it has the blocked attempts of units that have no `breaches`.
    """

    timing: Timings = field(default_factory=dict)
    breaches: list[tuple[str, str, str]] = field(default_factory=list)
    blocked: list[str] = field(default_factory=list)

    @property
    def all_breaches(self) -> list[tuple[str, str, str]]:
        older = [("7.4.5", "an attempt was blocked", each) for each in self.blocked]
        return [*self.breaches, *older]


@dataclass(frozen=True)
class Trial:
    """The calls and breaches of each operation that was given up on, and a block's sense."""

    given_up: dict[str, list[TrialFailure]]
    sense: Literal["distance", "similarity"] | None = None
    breaches: dict[str, list[tuple[str, str, str]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Regions:
    """For each image the left, top, rows and columns of a window. Its part has the bits."""

    windows: list[tuple[int, int, int, int] | None]


@dataclass(frozen=True)
class Made(CallLog):
    """Templates, a part for each; records that the driver cut, with their sizes; or searches."""

    failures: list[ImageFailure]
    bytes: list[int | None] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Produced(Made):
    """About a producer's records, which lie in a unit of their own.

    A quality is a score, its vendor and its algorithm.
    """

    fingerprints: list[str]
    corners: list[tuple[int, int]]
    quality: list[tuple[int, int, int] | None]
    deviations: list[Deviation]


@dataclass(frozen=True, kw_only=True)
class Gallery(Made):
    """`folder` is its name among `results.galleries`, and empty if it could not be built."""

    folder: str


@dataclass(frozen=True)
class Streams:
    encode_ns: list[int]


@dataclass(frozen=True)
class Damage:
    """What coding did to one record. Signals and errors are mean squares."""

    bytes: int
    bpp: float
    signal: float
    error: float
    iris_signal: float
    iris_error: float
    ssim: float
    encode_ns: int
    decode_ns: int


@dataclass(frozen=True)
class Fidelity:
    images: list[Damage | None]
    unreachable: list[int]


@dataclass(frozen=True)
class Compared(CallLog):
    """A block of scores. See `sdk.interface.Block`.

    `skipped` cells lacked a template. `repeated` counts the comparisons that were made again in
    other company: those that differed, and all.
    """

    failures: list[CellFailure]
    single_timing: Timings = field(default_factory=dict)
    skipped: int = 0
    qualities: tuple[list[float | None], list[float | None]] | None = None
    repeated: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Repeats:
    """By operation: the repeated calls that gave another result, and all of them."""

    differing: dict[str, tuple[int, int]]

"""The one interface between a campaign and an SDK of any kind.

A campaign asks an SDK what it can do, and never what it is. An adapter says so in `Abilities`, and
its session has a method for each. docs/development.md shows how to add one.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, Literal, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from irex.formats import Record
from irex.formats.ice.matrix import Sense
from irex.imaging.capture import Capture, SourceImage
from irex.sandbox.confinement import Confinement
from irex.sandbox.limits import Failure, Limits
from irex.sdk.timing import Timing

T = TypeVar("T")
Role = Literal["enrollment", "verification"]
Category = Literal["record", "template", "comparison", "run", "gallery", "search"]
# What one template is made from: one eye, or a person's left and then right eye. Each holds pixels,
# and a polar record has been turned into kind 48.
Sample = tuple[Record, ...]
Cells = NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Entry:
    """An SDK as an experiment gives it. `table` is "sdks" or "ice". Paths start at `base`.

    `private` holds the real paths that it must not read, each with a word for what it is.
    """

    name: str
    path: str = ""
    table: str = "sdks"
    base: Path = Path()
    limits: Limits = field(default_factory=Limits)
    read: Sequence[Path] = ()
    private: Mapping[Path, str] = field(default_factory=dict)
    seconds: float | None = None
    python: str = ""
    interpreter: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    source: str = ""  # The code of a Python class that has no module of its own.


@dataclass(frozen=True, slots=True)
class Operation:
    """One kind of call. `name` stands in the tables' column `function`, and `label` in the report.

    `limit_ms` is what `limit_source` allows on the mean. `limit_bytes` is the size that a template
    is promised to keep to, with the clause that says so.
    """

    name: str
    label: str
    category: Category
    limit_ms: float | None = None
    limit_source: str = ""
    limit_bytes: tuple[int, str] | None = None

    def with_two_eyes(self) -> "Operation":
        """Calls on both eyes are counted and timed apart. A template's limit is for an image."""
        limit = self.limit_ms and self.limit_ms * (2 if self.category == "template" else 1)
        name, label = (f"{each} (both eyes)" for each in (self.name, self.label))
        return replace(self, name=name, label=label, limit_ms=limit)


@dataclass(frozen=True, slots=True)
class Abilities:
    """What an SDK can do, each with the operation that does it."""

    records: Mapping[int, Operation] = field(default_factory=dict)  # By kind.
    templates: Mapping[Role, Operation] = field(default_factory=dict)
    two_eyes: bool = False  # Whether one template can be made from both eyes.
    # Without `templates`, it compares raw images itself, and takes part in the baseline alone.
    comparison: Operation | None = None
    block: Operation | None = None  # One call that makes many comparisons.
    gallery: Operation | None = None
    search: Operation | None = None
    # Whether its blocks come with each image's quality. Records carry their own.
    quality: bool = False

    @property
    def operations(self) -> list[Operation]:
        single = self.comparison, self.block, self.gallery, self.search
        found = (*self.records.values(), *self.templates.values(), *filter(None, single))
        twice = (
            op for op in found if self.two_eyes and op.category in ("template", "gallery", "search")
        )
        return list(dict.fromkeys([*found, *map(Operation.with_two_eyes, twice)]))

    @property
    def compares_images(self) -> bool:
        return bool(self.comparison and not self.templates)

    @property
    def matching(self) -> set[str]:
        """The names of the operations that it needs in order to be a matcher."""
        return {each.name for each in self.operations if each.category != "record"}


@dataclass(frozen=True, slots=True)
class Description:
    """What campaign.json and the report say of an SDK.

    `readable` is what it may read beyond its own code and the system. A report quotes `details`,
    and never `paths`. `reversed_scores` is advice for when its genuine pairs score worse than its
    impostors, and `diagnosis` says where to look when it fails.
    """

    interface: str
    confinement: Confinement = field(default_factory=Confinement)
    readable: tuple[Path, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    paths: Mapping[str, Any] = field(default_factory=dict)
    reversed_scores: str = ""
    diagnosis: str = "`irex validate`"


class Breach(NamedTuple):
    """A rule that an SDK broke without failing a call.

    Paths and the SDK's own words go in `detail`, which a report shows only on request.
    """

    clause: str
    what: str
    detail: str = ""


@dataclass(frozen=True, slots=True)
class Batch(Generic[T]):
    """A result for each call. `timing` is of those that returned."""

    results: Sequence[T]
    timing: Timing
    breaches: Sequence[Breach] = ()


@dataclass(frozen=True, slots=True)
class Produced:
    """`fingerprint` is equal for two calls that gave the same. `corner` is a crop's place."""

    record: Record | Failure
    fingerprint: str
    corner: tuple[int, int] | None = None
    deviations: Sequence[Breach] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """The dissimilarities of the wanted cells, row by row. NaN is a failure.

    `timing` is of the block operation if the SDK has one, and `single_timing` then of comparisons
    that it made one by one. `failures` are by row and column; `failed_calls` are of the block
    operation. `sense` is given by an SDK that states it anew each time. `qualities` are of the rows
    and of the columns, from 0 to 100 or NaN.
    """

    scores: NDArray[np.float64]
    timing: Timing
    failures: Mapping[tuple[int, int], Failure] = field(default_factory=dict)
    failed_calls: Sequence[Failure] = ()
    single_timing: Timing | None = None
    breaches: Sequence[Breach] = ()
    sense: Sense | None = None
    qualities: tuple[Sequence[float | None], Sequence[float | None]] | None = None


class Candidates(NamedTuple):
    """One search's answer, best first: places in the gallery, and their dissimilarities."""

    entries: NDArray[np.int64]
    scores: NDArray[np.float64]


class SdkSession:
    """Calls into one SDK from one worker. Override what its `Abilities` promise.

    What is the SDK's fault comes back as a `Failure`. What may be the machine's is raised, as an
    `IrexError`, so that it is never stored.
    """

    def produce(
        self, kind: int, captures: Sequence[Capture], polar_samples: tuple[int, int]
    ) -> Batch[Produced]:
        raise NotImplementedError

    def make_templates(self, role: Role, samples: Sequence[Sample]) -> Batch[bytes | Failure]:
        raise NotImplementedError

    def compare(
        self,
        verification: Sequence[bytes | None],
        enrollment: Sequence[bytes | None],
        wanted: Cells,
    ) -> Block:
        """A row for each verification template. A failed one, None, scores NaN without a call."""
        raise NotImplementedError

    def compare_images(
        self,
        verification: Sequence[SourceImage],
        enrollment: Sequence[SourceImage],
        wanted: Cells,
        sense: Sense | None,
    ) -> Block:
        """`sense` is what its earlier blocks stated."""
        raise NotImplementedError

    def build_gallery(
        self, templates: Iterable[bytes | None], folder: Path
    ) -> Batch[Failure | None]:
        """Leave in an empty folder all that searches need. Entries are known by their places.

        A failed template is None, and is still an entry. The folder is moved afterwards.
        """
        raise NotImplementedError

    def search(
        self, gallery: Path, size: int, templates: Sequence[bytes], candidates: int
    ) -> Batch[Candidates | Failure]:
        """`gallery` is a folder from `build_gallery`, of `size` entries."""
        raise NotImplementedError

    def restart(self) -> None:
        """Have the next call go to a fresh process, which remembers no earlier one."""

    def close(self) -> None:
        self.restart()


@dataclass(frozen=True, eq=False)
class SdkAdapter(ABC):
    """A loaded SDK. It holds no process, and is pickled to the workers.

    `digest` is a hash of all of the SDK that can change a result.
    """

    name: str
    digest: str
    limits: Limits
    abilities: Abilities
    description: Description

    @property
    def identity(self) -> tuple[Any, ...]:
        """What the keys of its stored work are made from. Limits decide which calls fail."""
        limits = self.limits
        return self.digest, (
            limits.call_seconds, limits.match_seconds, limits.memory_mb, limits.confine,
        )  # fmt: skip

    @abstractmethod
    def start(self, scratch: Path) -> SdkSession:
        """`scratch` is a folder for temporary files. It may not exist yet, and is shared."""

    def on_this_machine(self) -> Self:
        """As a cluster's worker has it. The caller checks that its digest is the same."""
        return self

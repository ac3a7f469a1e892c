"""What a task needs from the process that runs it: the store, and a session with each SDK."""

import contextlib
import functools
import platform
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from irex.results.store import Store
from irex.results.units import ImageFailure, Timings
from irex.sandbox.limits import Failure
from irex.sdk.interface import SdkAdapter, SdkSession
from irex.sdk.timing import Timing

_KEPT_BYTES = 48 * 2**20


@dataclass
class Worker:
    store: Store
    # On another machine: from the driver's SDK to the same SDK there.
    own_copy: Callable[[SdkAdapter], SdkAdapter] | None = None
    _sessions: dict[tuple[Any, ...], SdkSession] = field(default_factory=dict)
    _panels: dict[tuple[str, ...], tuple[list[bytes | None], int]] = field(default_factory=dict)

    def session(self, sdk: SdkAdapter) -> SdkSession:
        if (key := (sdk.name, *sdk.identity)) not in self._sessions:
            own = self.own_copy(sdk) if self.own_copy else sdk
            self._sessions[key] = own.start(self.store.scratch)
        return self._sessions[key]

    def templates(self, keys: tuple[str, ...]) -> list[bytes | None]:
        """Those of one panel. The latest are kept, as a panel is in many blocks."""
        if keys in self._panels:
            self._panels[keys] = self._panels.pop(keys)
        else:
            panel = [template for key in keys for template in self.store.load(key).blobs()]
            self._panels[keys] = panel, sum(map(sys.getsizeof, panel))
            while len(self._panels) > 2 and sum(n for _, n in self._panels.values()) > _KEPT_BYTES:
                del self._panels[next(iter(self._panels))]
        return self._panels[keys][0]

    def close(self) -> None:
        while self._sessions:
            self._sessions.popitem()[1].close()


class Task(Protocol):
    """Work that stores its own result, and so can run in any process."""

    @property
    def weight(self) -> int:
        """Its share of the stage, in the unit that the progress bar shows."""

    def run(self, worker: Worker) -> None: ...


def stored_timing(timing: Timing | None) -> Timings:
    if timing is None:
        return {}
    return {machine_type(): tuple(timing.to_json())}


def summed_timings(stored: Iterable[Timings]) -> dict[str, Timing]:
    """Times from different types of machine are never mixed."""
    total: dict[str, Timing] = {}
    for machine, timing in (item for each in stored for item in each.items()):
        total.setdefault(machine, Timing()).add(Timing.from_json(list(timing)))
    return total


def image_failures(results: Iterable[object], places: Sequence[int]) -> list[ImageFailure]:
    placed = zip(places, results, strict=True)
    return [ImageFailure(at, *each) for at, each in placed if isinstance(each, Failure)]


@functools.cache
def machine_type() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return " ".join(found[1].split())
    return platform.machine()

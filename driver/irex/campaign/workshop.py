"""What a task needs from the process that runs it: the store, and a session with each SDK."""

import contextlib
import functools
import platform
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from irex.campaign.store import Store
from irex.sdk import Limits, Sdk
from irex.sdk.irex08.calls import Reply
from irex.sdk.irex08.session import Session
from irex.sdk.timing import Timing


@dataclass
class Workshop:
    store: Store
    limits: Limits
    # On another machine: from the driver's SDK to the same SDK there.
    own_copy: Callable[[Sdk], Sdk] | None = None
    _sessions: dict[Sdk, Session] = field(default_factory=dict)
    _panels: dict[tuple[str, ...], list[bytes | None]] = field(default_factory=dict)

    def session(self, sdk: Sdk) -> Session:
        if sdk not in self._sessions:
            self._sessions[sdk] = Session(self.own_copy(sdk) if self.own_copy else sdk, self.limits)
        return self._sessions[sdk]

    def templates(self, keys: tuple[str, ...]) -> list[bytes | None]:
        """Those of one panel. The last two are kept, as the next block shares one."""
        panel = self._panels.pop(keys, None)
        if panel is None:
            panel = [template for key in keys for template in self.store.load(key).blobs()]
        self._panels = dict([*list(self._panels.items())[-1:], (keys, panel)])
        return panel

    def close(self) -> None:
        while self._sessions:
            self._sessions.popitem()[1].close()


class Task(Protocol):
    """Work that stores its own result, and so can run in any process."""

    @property
    def weight(self) -> int:
        """Its share of the stage, in the unit that the progress bar shows."""

    def run(self, workshop: Workshop) -> None: ...


def call_facts(session: Session, timing: Timing) -> dict[str, Any]:
    """What every unit keeps about its calls into an SDK."""
    blocked = sorted(map(str, session.take_conduct().attempts))
    return {"timing": {machine_type(): timing.to_json()}, "blocked": blocked}


def add_timings(total: dict[str, Timing], stored: dict[str, Any]) -> None:
    """Times from different types of machine are never mixed."""
    for machine, timing in stored.items():
        total.setdefault(machine, Timing()).add(Timing.from_json(timing))


@functools.cache
def machine_type() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return " ".join(found[1].split())
    return platform.machine()


def timing_of(replies: Iterable[Reply]) -> Timing:
    return Timing.of(reply.wall_ns for reply in replies if not reply.fault)

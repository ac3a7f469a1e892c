"""Calls into the SDK under test, one at a time, with a note of all that each did."""

import time
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

from irex.sandbox.confinement import Conduct
from irex.sandbox.limits import TIMEOUT
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Call, Reply
from irex.sdk.irex08.session import Session

# So that a slow SDK has its answer soon too, a function gets only essential calls after this.
FUNCTION_SECONDS = 12.0


@dataclass(frozen=True, slots=True, eq=False)
class Observation:
    """`label` says what the input was."""

    label: str
    call: Call
    reply: Reply
    conduct: Conduct

    @property
    def place(self) -> str:
        return f"{self.call.function} on {self.label}" if self.label else self.call.function


class Problem(NamedTuple):
    """A broken "shall", or else "should". `calls`, made in order, show it again."""

    clause: str
    seen: str
    mend: str
    shall: bool = True
    calls: tuple[Call, ...] = ()


def problem(at: Observation, clause: str, seen: str, mend: str, shall: bool = True) -> Problem:
    return Problem(clause, f"{at.place}: {seen}", mend, shall, (at.call,))


class Verdict(NamedTuple):
    """What a check found. `summary` says what held, or if `skipped`, why nothing was checked."""

    summary: str
    problems: tuple[Problem, ...] = ()
    skipped: bool = False


class Bench:
    def __init__(self, session: Session) -> None:
        self.session, self.sdk = session, session.sdk
        self.log: list[Observation] = []
        self.left_out: Counter[str] = Counter()
        self._seconds: dict[str, float] = dict.fromkeys(calls.FUNCTIONS, 0.0)
        self._hangs: Counter[str] = Counter()
        session.live_host()
        self.loading = session.take_conduct()

    def call(self, label: str, call: Call, essential: bool = False) -> Observation | None:
        """None when the call was left out for lack of time."""
        function = call.function
        if self._hangs[function] > 1 or (
            self._seconds[function] > FUNCTION_SECONDS and not essential
        ):
            self.left_out[function] += 1
            return None
        self.session.live_host()
        self.session.take_conduct()  # Loading was noted once.
        call, start = replace(call, inspect=True), time.monotonic()
        reply = self.session.run([call])[0]
        if reply.fault and reply.fault.outcome == TIMEOUT:
            self._hangs[function] += 1
        else:
            self._seconds[function] += time.monotonic() - start
        self.log.append(Observation(label, call, reply, self.session.take_conduct()))
        return self.log[-1]

    def again(self, before: Observation, essential: bool, **changes: object) -> Observation | None:
        """Repeat a call that returned. A function that hangs on other input still gets it."""
        hangs = self._hangs.pop(before.call.function, 0) if essential else 0
        after = self.call(before.label, replace(before.call, **changes), essential)  # type: ignore[arg-type]
        self._hangs[before.call.function] += hangs
        return after

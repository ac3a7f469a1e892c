"""Calls into the SDK under test, one at a time, with a note of all that each did."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from irex.sandbox.confinement import Conduct
from irex.sandbox.limits import TIMEOUT
from irex.sandbox.supervisor import Unloading
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Call, Reply
from irex.sdk.irex08.session import Session
from irex.validation.conduct import LOADING, UNLOADING, Step
from irex.validation.verdicts import Problem

# A function that is slower than the plan allows gets only essential calls after this long.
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


def problem(at: Observation, clause: str, seen: str, mend: str, shall: bool = True) -> Problem:
    return Problem(clause, f"{at.place}: {seen}", mend, shall, (at.call,))


class Bench:
    """`on_eyes` holds each function's calls on images of eyes, by which its speed is judged."""

    def __init__(self, session: Session) -> None:
        self.session, self.sdk = session, session.sdk
        self.log: list[Observation] = []
        self.on_eyes: dict[str, list[Observation]] = {}
        self.left_out: Counter[tuple[str, str]] = Counter()
        self._seconds: dict[str, float] = dict.fromkeys(calls.FUNCTIONS, 0.0)
        self._hangs: Counter[str] = Counter()
        self.loading = session.load()
        self.unloading = Unloading(None, Conduct())
        self.before_unloading: tuple[Call, ...] = ()

    def call(
        self, label: str, call: Call, essential: bool = False, on_eye: bool = False
    ) -> Observation | None:
        """None when the call was left out for lack of time."""
        function = call.function
        if reason := self._why_left_out(function, essential):
            self.left_out[function, reason] += 1
            return None
        host = self.session.live_host()
        self.session.take_conduct()  # Loading was noted once.
        call, start = replace(call, inspect=True), time.monotonic()
        reply = self.session.run([call])[0]
        if reply.fault and reply.fault.outcome == TIMEOUT:
            self._hangs[function] += 1
        else:
            self._seconds[function] += time.monotonic() - start
        conduct = self.session.take_conduct()
        if not host.alive:  # The call may have had a second try, for which the SDK loaded again.
            conduct = _without(conduct, self.loading)
        self.log.append(at := Observation(label, call, reply, conduct))
        if on_eye and not reply.fault:
            self.on_eyes.setdefault(function, []).append(at)
        return at

    def _why_left_out(self, function: str, essential: bool) -> str:
        if self._hangs[function] > 1:
            return "hangs"
        if essential or self._seconds[function] <= FUNCTION_SECONDS:
            return ""
        times = [at.reply.wall_ns / 1e6 for at in self.on_eyes.get(function, ())]
        is_slow = times and fmean(times) > calls.mean_limit_ms(function)
        return "is slower than 7.4.1 allows" if is_slow else ""

    def unload(self, after: Sequence[Observation] = ()) -> None:
        """End the host as a program ends. `after` are made again, to start what they start."""
        for each in after:
            self.again(each, essential=True)
        self.before_unloading = tuple(each.call for each in after)
        self.unloading = self.session.unload()

    def steps(self) -> list[Step]:
        failure, conduct = self.unloading
        return [
            Step(LOADING, self.loading, True, tuple(at.call for at in self.log[:1])),
            *(Step(at.place, at.conduct, not at.reply.fault, (at.call,)) for at in self.log),
            Step(UNLOADING, conduct, not failure, self.before_unloading),
        ]

    def again(self, before: Observation, essential: bool, **changes: object) -> Observation | None:
        """Repeat a call that returned. A function that hangs on other input still gets it."""
        hangs = self._hangs.pop(before.call.function, 0) if essential else 0
        after = self.call(before.label, replace(before.call, **changes), essential)  # type: ignore[arg-type]
        self._hangs[before.call.function] += hangs
        return after


def _without(conduct: Conduct, part: Conduct) -> Conduct:
    return Conduct(
        conduct.stdout.replace(part.stdout, b"", 1),
        conduct.stderr.replace(part.stderr, b"", 1),
        conduct.read_stdin and not part.read_stdin,
        conduct.attempts - part.attempts,
    )

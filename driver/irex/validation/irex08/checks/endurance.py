"""Crashes, hangs, leaks and speed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from irex.sandbox.limits import MEMORY, TIMEOUT
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session
from irex.validation.conduct import UNLOADING
from irex.validation.irex08.bench import Observation, problem
from irex.validation.irex08.checks.buffers import is_a_bounds_fault
from irex.validation.irex08.checks.scores import FAILED
from irex.validation.irex08.evidence import Evidence
from irex.validation.verdicts import Problem, Verdict

_WINDOW_NS = 250_000_000
_LEAK_BYTES = 200_000  # The heap grows in steps of 132 KB, and the host allocates a little too.
_MEND = "check sizes and lengths before using them, and return 4 or 8 instead"


def no_crash(evidence: Evidence) -> Verdict:
    huge = {made.specimen.name for made in evidence.made if made.specimen.huge}
    huge |= {each.at.label for each in evidence.extracted if each.specimen and each.specimen.huge}
    problems = []
    for at in evidence.bench.log:
        fault = at.reply.fault
        if fault and not is_a_bounds_fault(at) and FAILED not in at.label:
            # Limits that suit an ordinary image may be tight for one forty times its size.
            excused = at.label in huge and fault.outcome in (TIMEOUT, MEMORY)
            problems.append(problem(at, "7.4.4", str(fault), _MEND, shall=not excused))
    if failure := evidence.bench.unloading.failure:
        mend = "let destructors and exit handlers return at once; wait for no thread or lock there"
        seen = f"{UNLOADING}: {failure}"
        problems.append(Problem("7.4.4", seen, mend, True, evidence.bench.before_unloading))
    problems += _leaks(evidence)
    summary = f"{len(evidence.bench.log)} calls returned, memory did not grow, and it unloaded"
    return Verdict(summary, tuple(problems))


def _leaks(evidence: Evidence) -> Iterator[Problem]:
    session = evidence.bench.session
    for function, observed in evidence.repeatable().items():
        # Success and failure take different ways out of a function.
        for at in {bool(at.reply.code): at for at in reversed(observed)}.values():
            most = 20_000 if function == calls.MATCH else 100
            count = int(np.clip(_WINDOW_NS // max(at.reply.wall_ns, 1), 1, most))
            session.restart()
            growth = _growth(session, at, count)
            if growth > _LEAK_BYTES:
                seen = f"{at.place}: memory grows by about {growth // count:,} bytes a call"
                mend = "free all that a call allocates, on every way out"
                yield Problem("7.4.5 and 7.4.6", seen, mend, True, (at.call,) * min(20, 3 * count))


def _growth(session: Session, at: Observation, count: int) -> int:
    """The lesser growth of two runs of calls, after a first that may fill caches and pools."""
    host, sizes = session.live_host(), []
    for calls_made in (min(count, 4), count, count):
        if at.call.function == calls.MATCH:
            verification, enrollment = at.call.inputs
            wanted = np.arange(count).reshape(-1, 1) < calls_made
            session.match([verification] * count, [enrollment], wanted)
        else:
            # Not inspected, so that only the record itself comes back, and not all its buffer.
            session.run([replace(at.call, inspect=False)] * calls_made)
        if session.live_host() is not host:  # Memory ran out, or the calls crash now and then.
            return 0
        sizes.append(host.memory_bytes("VmData"))
        if len(sizes) == 2 and sizes[1] - sizes[0] <= _LEAK_BYTES:
            return 0
    return int(min(np.diff(sizes)))


def speed(evidence: Evidence) -> Verdict:
    timed = evidence.bench.on_eyes
    if not timed:
        return Verdict("no call returned", skipped=True)
    lines, problems = [], []
    for function, observed in timed.items():
        wall, cpu = np.mean([(at.reply.wall_ns, at.reply.cpu_ns) for at in observed], axis=0) / 1e6
        threads = f", so about {cpu / wall:.1f} threads" if cpu > 1.3 * wall + 0.05 else ""
        lines.append(f"{function}: {wall:.4g} ms wall, {cpu:.4g} ms CPU{threads}")
        if wall > (limit := calls.mean_limit_ms(function)):
            seen = f"{lines[-1]}; the mean should be within {limit:,.0f} ms"
            mend = "make it faster; a lab accepts more, but reports the time"
            problems.append(Problem("7.4.1", seen, mend, False, (observed[0].call,)))
    return Verdict("\n".join(lines), tuple(problems))

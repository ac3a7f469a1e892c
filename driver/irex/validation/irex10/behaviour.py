"""Threads, streams, files, crashes, leaks, and the libraries that it leans on."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from irex.sandbox.confinement import is_in_system
from irex.sdk.irex10 import calls
from irex.sdk.irex10.candidates import CLAUSE
from irex.sdk.irex10.stages import Stage
from irex.validation import conduct
from irex.validation.irex10.evidence import FAILED, ODD, Evidence
from irex.validation.irex10.lists import problem
from irex.validation.irex10.runs import CANDIDATES, Call, succeeded
from irex.validation.irex10.variations import NOT_TRIED
from irex.validation.verdicts import Problem, Verdict

T = TypeVar("T")
# Wherever a C++ program runs, these are installed.
_RUNTIMES = re.compile(r"(lib(c|m|mvec|dl|rt|pthread|util|gcc_s|stdc\+\+)|ld-.*)([-.\d]*)\.so")
_WINDOW_NS = 250_000_000
_LEAK_BYTES = 200_000  # The heap grows in steps of 132 KB, and the host allocates a little too.
_MOST_CALLS = {calls.TEMPLATE: 30, calls.SEARCH: 200}


def dependencies(evidence: Evidence) -> Verdict:
    names = sorted(file.name for file in evidence.first.files if is_in_system(file))
    mend = "put it in lib/, as NIST's machines and a lab's may not have it"
    problems = tuple(
        Problem(CLAUSE, f"loading: it takes {name} from this machine", mend, False)
        for name in names
        if name.startswith("lib") and not _RUNTIMES.match(name)
    )
    content = evidence.library.submission.library.read_bytes()
    needs = [
        f"{family}_{max(found, key=lambda each: list(map(int, each.split(b'.')))).decode()}"
        for family in ("GLIBC", "GLIBCXX")
        if (found := re.findall(rb"\0%b_(\d+(?:\.\d+)+)(?=\0)" % family.encode(), content))
    ]
    summary = "it brings all but the C and C++ runtimes"
    summary += f", so any Linux with {' and '.join(needs)} should load it" if needs else ""
    return Verdict(summary, problems)


def threads(evidence: Evidence) -> Verdict:
    mend = (
        "work in the caller's thread. NIST sets no variable such as OMP_NUM_THREADS, so ask each "
        "runtime yourself: omp_set_num_threads(1), cv::setNumThreads(0), at::set_num_threads(1), "
        "or ONNX Runtime's SetIntraOpNumThreads(1)"
    )
    problems = []
    for function in (calls.TEMPLATE, calls.FINALIZE, calls.SEARCH):
        replies = [call.reply for run in evidence.runs(ODD, FAILED) for call in run.of(function)]
        if share := calls.share_of_other_threads(replies):
            seen = f"{function}: other threads did {share:.0%} of the work"
            problems.append(Problem(CLAUSE, seen, mend, False))
    idle = evidence.first.threads - 1
    summary = "it works in the caller's thread"
    summary += f"; it has {idle} more, but idle threads are tolerated" if idle else ""
    return Verdict(summary, tuple(problems))


def _steps(evidence: Evidence) -> list[conduct.Step]:
    log = [call for run in evidence.runs(ODD, FAILED) for call in run.log]
    return [conduct.Step(call.place, call.conduct, not call.died) for call in log]


def _of_irex10(verdict: Verdict) -> Verdict:
    return verdict._replace(problems=tuple(p._replace(clause=CLAUSE) for p in verdict.problems))


def quiet(evidence: Evidence) -> Verdict:
    return _of_irex10(conduct.quiet(_steps(evidence)))


def no_external_io(evidence: Evidence) -> Verdict:
    library = evidence.library
    confinement = library.description.confinement
    verdict = _of_irex10(conduct.no_external_io(_steps(evidence), confinement, library.entry.read))
    mend = (
        "read only configDir and enrollmentDir, write only in enrollmentDir and only while "
        "finalizing, and use no socket or other process"
    )
    return verdict._replace(problems=tuple(p._replace(mend=mend) for p in verdict.problems))


def no_crash(evidence: Evidence) -> Verdict:
    log = [call for run in evidence.ordinary for call in run.log]
    mend = (
        "return a code instead, and catch every exception; if it is only slow, see --call-seconds"
    )
    problems = tuple(problem(call, call.reply.fault, mend) for call in log if call.died)
    return Verdict(f"{len(log)} ordinary steps returned, from loading to unloading", problems)


def leaks(evidence: Evidence) -> Verdict:
    if not evidence.varied:
        return NOT_TRIED
    return Verdict("memory did not grow over repeated calls", tuple(_leaks(evidence)))


def _leaks(evidence: Evidence) -> Iterator[Problem]:
    first = evidence.first
    made = succeeded(first.templates("verification"))
    search = succeeded(first.of(calls.SEARCH))[0]
    template = next(call.reply.output for call in made if call.sample is search.sample)
    # Success and failure take different ways out of a function.
    refused = [call for call in evidence.varied[ODD].templates("verification") if call.reply.code]
    with evidence.new_run().finalized(first.entries) as stage:
        if not stage:
            return
        for call in (made[0], *refused[:2]):
            assert call.sample
            yield from _leak(stage, call, stage.make_templates, call.sample.images)
        yield from _leak(stage, search, partial(stage.search, length=CANDIDATES), template)


def _leak(
    stage: Stage, call: Call, make: Callable[[list[T]], object], given: T
) -> Iterator[Problem]:
    """By the lesser growth of two runs of calls, after a first that may fill caches and pools."""
    count = int(np.clip(_WINDOW_NS // max(call.reply.wall_ns, 1), 1, _MOST_CALLS[call.function]))
    host, sizes = stage.live_host(), []
    for calls_made in (min(count, 4), count, count):
        make([given] * calls_made)
        if stage.live_host() is not host:  # Memory ran out, or the calls crash now and then.
            return
        sizes.append(host.memory_bytes("VmData"))
        if len(sizes) > 1 and sizes[-1] - sizes[-2] <= _LEAK_BYTES:
            return
    seen = f"memory grows by about {int(min(np.diff(sizes))) // count:,} bytes a call"
    yield problem(call, seen, "free all that a call allocates, on every way out")

"""Standard streams and the world outside the process, over every call that was made."""

from collections.abc import Iterator

from irex.sandbox.confinement import Conduct
from irex.sdk.irex08.calls import Call
from irex.validation.bench import Bench, Problem, Verdict
from irex.validation.evidence import Evidence


def _episodes(bench: Bench) -> Iterator[tuple[str, Conduct, bool, tuple[Call, ...]]]:
    """Where, what was done, whether the call returned, and the call."""
    yield "while the library loads", bench.loading, True, tuple(at.call for at in bench.log[:1])
    for at in bench.log:
        yield at.place, at.conduct, not at.reply.fault, (at.call,)


def _excerpt(output: bytes) -> str:
    return repr(output.decode(errors="replace").strip()[:60])


def quiet(evidence: Evidence) -> Verdict:
    problems = []
    for place, conduct, returned, calls in _episodes(evidence.bench):
        if conduct.read_stdin:
            seen = f"{place}: it read standard input"
            problems.append(Problem("7.4.2", seen, "never ask for input", True, calls))
        if conduct.stdout:
            seen = f"{place}: it wrote {_excerpt(conduct.stdout)} to standard output"
            problems.append(Problem("7.4.3", seen, "report through return codes", True, calls))
        # The C library announces an abort there, which is a crash and not chatter.
        if conduct.stderr and returned:
            seen = f"{place}: it wrote {_excerpt(conduct.stderr)} to standard error"
            problems.append(Problem("7.4.3", seen, "report through return codes", False, calls))
    return Verdict(f"{len(evidence.bench.log)} calls used no standard stream", tuple(problems))


def no_external_io(evidence: Evidence) -> Verdict:
    confinement = evidence.bench.sdk.confinement
    if not confinement.names_attempts:
        reason = "; ".join(confinement.gaps) or "this system blocks attempts but cannot name them"
        return Verdict(reason, skipped=True)
    mend = "use only memory: build models and settings into the library, and check no licence"
    problems = tuple(
        Problem("7.4.5", f"{place}: blocked, {attempt}", mend, attempt.topic != "other", calls)
        for place, conduct, _, calls in _episodes(evidence.bench)
        for attempt in conduct.attempts
    )
    summary = f"{len(evidence.bench.log)} calls reached for no file, socket or process"
    return Verdict(summary, problems)

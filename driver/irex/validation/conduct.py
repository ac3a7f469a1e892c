"""Standard streams and the world outside the process, for any kind of SDK."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from irex.errors import warn
from irex.sandbox.confinement import Attempt, Conduct, Confinement
from irex.validation.verdicts import Problem, Verdict

LOADING, UNLOADING = "while the SDK loads", "while the SDK unloads"


class Step(NamedTuple):
    """Loading, a call, or unloading. `calls` show its conduct again."""

    place: str
    conduct: Conduct
    returned: bool = True
    calls: tuple[Any, ...] = ()


def warn_of_gaps(confinement: Confinement) -> None:
    for gap in confinement.gaps:
        warn(f"the SDK is not fully confined: {gap}")


def _excerpt(output: bytes) -> str:
    return repr(output.decode(errors="replace").strip()[:60])


def quiet(steps: Sequence[Step]) -> Verdict:
    problems = []
    for place, conduct, returned, calls in steps:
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
    return Verdict(
        f"{len(steps)} steps from loading to unloading used no standard stream", tuple(problems)
    )


def no_external_io(
    steps: Sequence[Step], confinement: Confinement, readable: Sequence[Path]
) -> Verdict:
    """`readable` is what the user allowed it to read."""
    if not confinement.names_attempts:
        reason = "; ".join(confinement.gaps) or "this system blocks attempts but cannot name them"
        return Verdict(reason, skipped=True)
    problems = tuple(
        Problem("7.4.5", f"{place}: blocked, {each}", _mend(each), each.topic != "other", calls)
        for place, conduct, _, calls in steps
        for each in conduct.attempts
    )
    summary = f"{len(steps)} steps from loading to unloading reached for no file, socket or process"
    if readable:
        summary += f"\nexcept, as it was allowed, for {', '.join(map(str, readable))}"
        summary += "; the plan allows no reading, so ask the lab"
    return Verdict(summary, problems)


def _mend(attempt: Attempt) -> str:
    if attempt.read:
        flag = shlex.join(["--read", attempt.read])
        return f"build the file into the SDK, or if the lab allows it, give {flag}"
    return "use only memory: build models and settings into the SDK, and check no licence"

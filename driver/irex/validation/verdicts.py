"""What the checks of any kind of SDK find, and how that is put to the user."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

_FAULTS_SHOWN = 5


class Problem(NamedTuple):
    """A broken "shall", or else "should". `calls`, made in order, show it again.

    `seen` is "where: what". The calls are in whatever form their kind of SDK saves.
    """

    clause: str
    seen: str
    mend: str
    shall: bool = True
    calls: tuple[Any, ...] = ()


class Verdict(NamedTuple):
    """What a check found. `summary` says what held, or if `skipped`, why nothing was checked."""

    summary: str
    problems: tuple[Problem, ...] = ()
    skipped: bool = False


@dataclass(frozen=True, slots=True)
class Check:
    """The verdict on one rule, from `validate_sdk`.

    `message` is what was seen, and `mend` what to do about it. `repeat` is a command that makes the
    first faulty call again.
    """

    id: str
    status: Literal["pass", "warn", "fail", "skip"]
    clause: str
    message: str
    mend: str = ""
    repeat: str = ""


def conclude(
    name: str, clause: str, verdict: Verdict, repeating: Callable[[tuple[Any, ...]], str]
) -> Check:
    """`repeating` saves calls, and gives the command that makes them again."""
    if not verdict.problems:
        return Check(name, "skip" if verdict.skipped else "pass", clause, verdict.summary)
    # One line for each sort of fault, however many inputs showed it.
    sorts: dict[tuple[str, str], list[Problem]] = {}
    for each in sorted(verdict.problems, key=lambda each: not each.shall):
        wording = re.sub(r"[-\d.,]+", "", each.seen.split(": ", 1)[-1])
        sorts.setdefault((each.clause, wording), []).append(each)
    lines = [
        f"{first.seen} ({first.clause}{f'; {len(more)} more like it' if more else ''})"
        for first, *more in list(sorts.values())[:_FAULTS_SHOWN]
    ]
    if len(sorts) > _FAULTS_SHOWN:
        lines.append(f"and {len(sorts) - _FAULTS_SHOWN} other faults")
    shown = [group[0] for group in sorts.values()][:_FAULTS_SHOWN]
    repeat = next((repeating(each.calls) for each in shown if each.calls), "")
    mend = "\n".join(dict.fromkeys(each.mend for each in shown))
    status: Literal["fail", "warn"] = "fail" if shown[0].shall else "warn"
    return Check(name, status, shown[0].clause, "\n".join(lines), mend, repeat)

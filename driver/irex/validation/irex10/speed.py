"""Times against NIST's limits. Those of its large gallery are projected from two small ones."""

from collections.abc import Sequence

import numpy as np

from irex.sdk.irex10 import calls
from irex.sdk.irex10.candidates import CLAUSE
from irex.validation.irex10.evidence import Evidence
from irex.validation.irex10.runs import ENTRIES, Call, repeated, succeeded
from irex.validation.irex10.variations import NOT_TRIED
from irex.validation.verdicts import Problem, Verdict

# The larger gallery is as large as these allow.
_MOST_ENTRIES, _MOST_BYTES, _MOST_SEARCH_SECONDS = 2000, 2**26, 2.0
_SEARCHES = 3


def speed(evidence: Evidence) -> Verdict:
    if not evidence.varied:
        return NOT_TRIED
    made = succeeded([call for run in evidence.ordinary for call in run.of(calls.TEMPLATE)])
    images = sum(len(call.eyes) for call in made)
    mean = sum(call.reply.wall_ns for call in made) / images / 1e9
    times = [(calls.TEMPLATE, mean, "an image", calls.IMAGE_SECONDS), *_projected(evidence)]
    lines, problems = [], []
    for function, seconds, per, limit in times:
        lines.append(f"{function}: {_shown(seconds)} s {per}, where NIST allows {limit:,g} s")
        if seconds > limit:
            mend = "make it faster, or try a faster machine; a campaign only reports the time"
            problems.append(Problem(CLAUSE, lines[-1], mend, False))
    lines.append("each is the clock's time around the call alone, on this machine")
    return Verdict("\n".join(lines), tuple(problems))


def _shown(seconds: float) -> str:
    return (
        f"{seconds:,.0f}"
        if seconds >= 100
        else f"{seconds:.2g}"
        if seconds >= 0.001
        else "under 0.001"
    )


def _projected(evidence: Evidence) -> list[tuple[str, float, str, float]]:
    """Along a straight line, so a library with an index will do better."""
    enrolled, searched = (_of_most_eyes(evidence.first.templates(role)) for role in calls.ROLES)
    if not (small := _seconds(evidence, repeated(enrolled), searched)):
        return []
    affordable = _MOST_SEARCH_SECONDS / max(small[1], 1e-9) * ENTRIES
    room = _MOST_BYTES / max(len(enrolled[0].reply.output), 1)
    size = int(max(min(affordable, room, _MOST_ENTRIES), 2 * ENTRIES))
    if not (large := _seconds(evidence, repeated(enrolled, size), searched)):
        return []
    each = np.maximum(np.subtract(large, small), 0) / (size - ENTRIES)
    finalizing, searching = (large + each * (calls.PEOPLE - size)).tolist()
    per = f"for {calls.PEOPLE:,} people (projected from {size:,})"
    return [
        (calls.FINALIZE, finalizing, per, calls.FINALIZE_SECONDS),
        (calls.SEARCH, searching, per, calls.SEARCH_SECONDS),
    ]


def _of_most_eyes(made: Sequence[Call]) -> list[Call]:
    return [max(succeeded(made), key=lambda call: len(call.eyes))]


def _seconds(
    evidence: Evidence, entries: Sequence[Call], searched: list[Call]
) -> tuple[float, float] | None:
    """To finalize, and for the quickest search, which other work disturbed the least."""
    run = evidence.new_run()
    with run.finalized(entries) as stage:
        run.search_with(stage, searched * _SEARCHES)
    if not (searches := succeeded(run.of(calls.SEARCH))):
        return None
    quickest = min(call.reply.wall_ns for call in searches)
    return run.of(calls.FINALIZE)[0].reply.wall_ns / 1e9, quickest / 1e9

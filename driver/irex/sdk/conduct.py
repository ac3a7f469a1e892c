"""What a campaign tells of an SDK's confinement, and of what it did against the rules."""

import textwrap

from irex.errors import Private, warn
from irex.sandbox.confinement import Conduct
from irex.sdk.interface import Breach, Description

BLOCKED = "7.4.5"  # The clause of a blocked attempt.
_QUOTED = 120


def announce_access(name: str, description: Description) -> None:
    for gap in description.confinement.gaps:
        warn(f"{name} is not fully confined: {gap}")
    if description.readable:
        paths = ", ".join(map(str, description.readable))
        warn(f"{name}: beyond its own code and the system, it may read ", Private(paths))


def breaches_of(conduct: Conduct) -> list[Breach]:
    """Each distinct blocked attempt, and any printing (IREX 08, 7.4.2, 7.4.3 and 7.4.5)."""
    found = [
        Breach(
            BLOCKED,
            "an attempt was blocked",
            f"{attempt}; {attempt.read_line} in its entry would allow it"
            if attempt.read
            else str(attempt),
        )
        for attempt in sorted(conduct.attempts)
    ]
    for stream, text in (("output", conduct.stdout), ("error", conduct.stderr)):
        if text:
            last = text.decode(errors="replace").strip().rpartition("\n")[2]
            words = textwrap.shorten(last, _QUOTED) if len(last) > _QUOTED else last
            found.append(Breach("7.4.3", f"it printed to standard {stream}", ascii(words)))
    if conduct.read_stdin:
        found.append(Breach("7.4.2", "it read standard input"))
    return found

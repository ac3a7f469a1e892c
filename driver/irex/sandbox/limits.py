"""What a call into foreign code may take, and how it can fail."""

from dataclasses import dataclass
from typing import NamedTuple

# Outcomes in which the host died or was stopped.
CRASH, EXIT, TIMEOUT, MEMORY = FAULTS = ("crash", "exit", "timeout", "memory")


@dataclass(frozen=True, slots=True)
class Limits:
    """What one call may take before its host is stopped, and whether the host is confined."""

    call_seconds: float = 25.0
    match_seconds: float = 5.0
    memory_mb: int = 2048
    confine: bool = True


class Failure(NamedTuple):
    """`outcome` is one of the few words of failures.csv, and `detail` says the rest."""

    outcome: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.outcome} ({self.detail})" if self.detail else self.outcome

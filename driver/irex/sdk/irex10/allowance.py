"""When a host is stopped. This is far beyond NIST's limits, which are only reported."""

from dataclasses import dataclass, replace

from irex.sandbox.limits import Limits

_LEAST_STARTING_SECONDS = 10.0
# A library may hold the file that it read, a copy that it parsed, and an index.
_COPIES, _BYTES_AN_ENTRY = 4, 1024


@dataclass(frozen=True, slots=True)
class Allowance:
    """For work on a gallery of so many `entries`, which take so many `bytes`."""

    limits: Limits
    entries: int = 0
    bytes: int = 0

    @property
    def starting_seconds(self) -> float:
        """To load the library, or its models."""
        return max(4 * self.limits.call_seconds, _LEAST_STARTING_SECONDS)

    @property
    def finalizing_seconds(self) -> float:
        """Also to load the finished gallery."""
        return self.starting_seconds + self.entries * self.limits.call_seconds / 100

    @property
    def search_seconds(self) -> float:
        return self.limits.call_seconds + self.entries * self.limits.match_seconds / 100

    @property
    def host_limits(self) -> Limits:
        more = _COPIES * self.bytes + _BYTES_AN_ENTRY * self.entries
        return replace(self.limits, memory_mb=self.limits.memory_mb + more // 2**20)

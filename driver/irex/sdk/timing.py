"""Call times, in a form that adds up across units of work."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

# As in block.c: a bin is the top 16 bits of the time in nanoseconds as a float32.
_FIRST_BIN = 127 << 7


@dataclass
class Timing:
    """The sum and the maximum are exact. Quantiles come from bins that are under 0.8% wide."""

    total_ns: int = 0
    longest_ns: int = 0
    bins: Counter[int] = field(default_factory=Counter)

    @classmethod
    def of(cls, nanoseconds: Iterable[int]) -> Self:
        is_array = isinstance(nanoseconds, np.ndarray)
        times = np.asarray(nanoseconds if is_array else list(nanoseconds), np.int64)
        bits = np.maximum(times.astype(np.float32), 1).view(np.uint32)
        counts = np.bincount((bits >> 16) - _FIRST_BIN)
        used = np.flatnonzero(counts)
        bins = Counter(dict(zip(used.tolist(), counts[used].tolist(), strict=True)))
        return cls(int(times.sum()), int(times.max(initial=0)), bins)

    def add(self, other: "Timing") -> None:
        self.total_ns += other.total_ns
        self.longest_ns = max(self.longest_ns, other.longest_ns)
        self.bins.update(other.bins)

    @property
    def calls(self) -> int:
        return self.bins.total()

    @property
    def mean_ms(self) -> float:
        return self.total_ns / self.calls / 1e6 if self.calls else float("nan")

    def quantile_ms(self, share: float) -> float:
        """The time within which that share of the calls returned."""
        if not self.bins:
            return float("nan")
        bins, counts = np.array(sorted(self.bins.items())).T
        found = bins[np.searchsorted(np.cumsum(counts), share * self.calls)]
        middle = np.uint32((found + _FIRST_BIN) << 16 | 0x8000).view(np.float32)
        return min(float(middle), self.longest_ns) / 1e6

    def to_json(self) -> list[Any]:
        return [self.total_ns, self.longest_ns, list(self.bins), list(self.bins.values())]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        total, longest, bins, counts = stored
        return cls(total, longest, Counter(dict(zip(bins, counts, strict=True))))

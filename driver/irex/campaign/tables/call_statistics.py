"""The tables about calls: which failed, how long they took, and what rules they broke."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

from irex.campaign.design.conditions import Variant
from irex.campaign.stages.worker import summed_timings
from irex.campaign.tables.calls import Calls
from irex.corpus import Entry
from irex.results.names import ANY_OUTCOME
from irex.results.tables import Row
from irex.sdk.conduct import BLOCKED
from irex.sdk.interface import Breach, Operation
from irex.sdk.timing import Timing

_QUANTILES = (0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999)
# Blocked attempts of one operation. Of any other breach, the first stands for all.
_MOST_ATTEMPTS = 20


def failure_rows(every: Iterable[Calls], entries: Sequence[Entry]) -> Iterator[Row]:
    for calls in every:
        variant, survey = calls.variant, calls.variant.survey
        shared = {
            **(calls.condition.columns() if calls.condition else {}),
            "sdk": calls.sdk,
            "function": calls.operation.name,
            "producer": variant.producer,
            **variant.columns(),
            "survey": f"{survey.parameter}={survey.label}" if survey else "",
        }
        for images, failure in calls.failures:
            row = shared | failure._asdict()
            for prefix, image in zip(("", "other_"), images, strict=False):
                row[f"{prefix}image"], row[f"{prefix}line"] = (
                    entries[image].path,
                    entries[image].line,
                )
            yield row


@dataclass
class _Totals:
    """Of one operation of one SDK."""

    timing: dict[str, Timing] = field(default_factory=dict)
    comparisons: int = 0
    sizes: Counter[int] = field(default_factory=Counter)
    breaches: Counter[Breach] = field(default_factory=Counter)
    deviations: dict[str, tuple[Breach, int]] = field(default_factory=dict)

    def add(self, calls: Calls) -> None:
        for machine, timing in summed_timings([calls.timing]).items():
            self.timing.setdefault(machine, Timing()).add(timing)
        self.comparisons += calls.comparisons
        self.sizes.update(calls.sizes)
        for breach in map(Breach._make, calls.breaches):
            alike = [each for each in self.breaches if each[:2] == breach[:2]]
            is_listed = breach in alike or len(alike) < (
                _MOST_ATTEMPTS if breach.clause == BLOCKED else 1
            )
            self.breaches[breach if is_listed else alike[-1]] += 1
        for breach in calls.deviations:
            first, count = self.deviations.get(breach.clause, (breach, 0))
            self.deviations[breach.clause] = first, count + 1


@dataclass(frozen=True)
class CallStatistics:
    totals: dict[tuple[str, Operation], _Totals]
    counts: Counter[tuple[str, Operation, Variant]]
    outcomes: dict[tuple[str, Operation, Variant], Counter[str]]

    @classmethod
    def of(cls, every: Iterable[Calls]) -> Self:
        found = cls(defaultdict(_Totals), Counter(), defaultdict(Counter))
        for calls in every:
            found.totals[calls.sdk, calls.operation].add(calls)
            place = calls.sdk, calls.operation, calls.variant
            found.counts[place] += calls.count
            found.outcomes[place].update(each.failure.outcome for each in calls.failures)
        return found

    @property
    def has_failures(self) -> bool:
        return any(self.outcomes.values())

    def failure_rate_rows(self) -> Iterator[Row]:
        for (sdk, operation, variant), count in self.counts.items():
            outcomes = self.outcomes[sdk, operation, variant]
            for outcome, failures in [(ANY_OUTCOME, outcomes.total()), *sorted(outcomes.items())]:
                if count and not variant.survey:
                    yield {
                        "sdk": sdk,
                        "function": operation.name,
                        "producer": variant.producer,
                        **variant.columns(),
                        "outcome": outcome,
                        "failures": failures,
                        "calls": count,
                        "rate": failures / count,
                    }

    def _each_timing(self, order: Sequence[str]) -> Iterator[tuple[Row, Timing]]:
        places = (place for place in self.totals if place[0] in order)
        for sdk, operation in sorted(places, key=lambda at: (order.index(at[0]), at[1].name)):
            totals = self.totals[sdk, operation]
            row = {"sdk": sdk, "function": operation.name, "limit_ms": operation.limit_ms}
            if totals.comparisons and (calls := sum(t.calls for t in totals.timing.values())):
                row["mean_comparisons"] = totals.comparisons / calls
            for machine, timing in sorted(totals.timing.items()):
                if timing.calls:
                    yield row | {"machine": machine}, timing

    def timing_rows(self, order: Sequence[str]) -> Iterator[Row]:
        for row, timing in self._each_timing(order):
            yield row | {
                "calls": timing.calls,
                "mean_ms": timing.mean_ms,
                "median_ms": timing.quantile_ms(0.5),
                "p95_ms": timing.quantile_ms(0.95),
                "max_ms": timing.longest_ns / 1e6,
            }

    def quantile_rows(self, order: Sequence[str]) -> Iterator[Row]:
        for row, timing in self._each_timing(order):
            yield from (row | {"quantile": q, "ms": timing.quantile_ms(q)} for q in _QUANTILES)
            yield row | {"quantile": 1, "ms": timing.longest_ns / 1e6}

    def template_rows(self) -> Iterator[Row]:
        for (sdk, operation), totals in self.totals.items():
            if sizes := totals.sizes:
                yield {
                    "sdk": sdk,
                    "function": operation.name,
                    "templates": sizes.total(),
                    "mean_bytes": sum(size * n for size, n in sizes.items()) / sizes.total(),
                    "max_bytes": max(sizes),
                    "over_8192": sum(n for size, n in sizes.items() if size > 8192),
                }

    def breaches(self) -> Iterator[tuple[str, Operation, Breach, int]]:
        """Each with its SDK, its operation and how often it was seen."""
        for (sdk, operation), totals in self.totals.items():
            found = [*totals.breaches.items(), *totals.deviations.values()]
            if operation.limit_bytes:
                most, clause = operation.limit_bytes
                if over := sum(n for size, n in totals.sizes.items() if size > most):
                    what = f"a template has {max(totals.sizes):,} bytes; {most:,} are promised"
                    found.append((Breach(clause, what), over))
            yield from ((sdk, operation, breach, count) for breach, count in found)

"""One pass over every stored call: which failed, how long they took, and what they broke."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from irex.campaign.conditions import Condition, Variant
from irex.campaign.images import Chunk
from irex.campaign.plan import Plan
from irex.campaign.settings import DRIVER
from irex.campaign.stages.analysis import AnalysisTask
from irex.campaign.stages.ice import COMPARISON, RUN, WHOLE_RUN, IceTrialTask
from irex.campaign.stages.trial import TrialTask
from irex.campaign.tables.accuracy import Analyses
from irex.campaign.tables.schema import Row
from irex.campaign.workshop import add_timings
from irex.sandbox.limits import FAULTS
from irex.sdk.irex08 import calls
from irex.sdk.timing import Timing

ANY_OUTCOME = "any"
_QUANTILES = (0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999)


class Ledger:
    """Exhaust the three generators of failures before asking for the other tables."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._timings: dict[tuple[str, str], dict[str, Timing]] = defaultdict(dict)
        self._sizes: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
        self._calls: Counter[tuple[str, str, Variant]] = Counter()
        self._outcomes: dict[tuple[str, str, Variant], Counter[str]] = defaultdict(Counter)
        self._breaches: dict[tuple[str, str, str], tuple[int, str]] = {}

    def _failure(
        self,
        sdk: str,
        function: str,
        variant: Variant,
        images: list[int],
        outcome: str,
        detail: str,
    ) -> Row:
        self._outcomes[sdk, function, variant][outcome] += 1
        entries = [self._plan.inputs.entries[image] for image in images]
        paths = [entry.path for entry in entries]
        survey = variant.survey
        return {
            "sdk": sdk,
            "function": function,
            "producer": variant.producer,
            **variant.columns(),
            **dict(zip(("image", "other_image"), paths, strict=False)),
            "outcome": outcome,
            "detail": detail,
            **{
                name: entry.line
                for name, entry in zip(("line", "other_line"), entries, strict=False)
            },
            "survey": f"{survey.parameter}={survey.label}" if survey else "",
        }

    def breach(self, sdk: str, function: str, clause: str, seen: str, count: int = 1) -> None:
        before, first = self._breaches.get((sdk, function, clause), (0, seen))
        self._breaches[sdk, function, clause] = before + count, first

    def _note(self, sdk: str, function: str, facts: dict[str, Any]) -> None:
        add_timings(self._timings[sdk, function], facts.get("timing", {}))
        for attempt in facts.get("blocked", ()):
            self.breach(sdk, function, "7.4.5", f"an attempt was blocked: {attempt}")
        for _, clause, seen in facts.get("deviations", ()):
            self.breach(sdk, function, clause, seen)

    def trial_failures(self, trials: Mapping[str, TrialTask | IceTrialTask]) -> Iterator[Row]:
        kinds = {function: int(kind) for kind, function in calls.PRODUCE.items()}
        for name, given_up in self._plan.given_up.items():
            for function, faults in given_up.items():
                variant = Variant(name if function in kinds else DRIVER, kinds.get(function, 1))
                self._calls[name, function, variant] += len(faults)
                for places, outcome, detail in faults:
                    images = [trials[name].images[place].index for place in places]
                    yield self._failure(name, function, variant, images, outcome, detail)

    def image_failures(self) -> Iterator[Row]:
        chunks = {variant: self._plan.chunks_of(variant) for variant in self._plan.variants}
        for variant in self._plan.variants:  # A kind that is only surveyed is still produced.
            chunks.setdefault(Variant(variant.producer, variant.kind), chunks[variant])
        for variant in chunks:
            for chunk in chunks[variant]:
                for sdk, function, count, facts in self._units(variant, chunk):
                    self._calls[sdk, function, variant] += count
                    self._note(sdk, function, facts)
                    for place, outcome, detail in facts["failures"]:
                        images = [chunk.images[place].index]
                        yield self._failure(sdk, function, variant, images, outcome, detail)

    def _units(self, variant: Variant, chunk: Chunk) -> Iterator[tuple[str, str, int, Any]]:
        """Who was called, the function, the number of calls, and the stored facts."""
        plan, load = self._plan, self._plan.store.load
        if coding := plan.coding(variant, chunk):
            facts = load(coding.fidelity_key).facts
            failures = [[place, "unreachable", ""] for place in facts["unreachable"]]
            count = len(failures) + sum(map(bool, facts["images"]))
            yield DRIVER, "compress", count, {"failures": failures}
        elif recut := plan.recut(variant, chunk):
            yield DRIVER, "recut", len(chunk.images), load(recut.key).facts
        elif production := plan.production(variant, chunk):
            facts = load(production.facts_key).facts
            yield variant.producer, calls.PRODUCE[variant.kind], len(chunk.images), facts
        for extraction in plan.extractions(variant, chunk):
            unit, place = load(extraction.key), (extraction.sdk.name, extraction.function)
            sizes = [len(part) for part in unit.parts if part is not None]
            self._sizes[place].update(sizes)
            yield *place, len(sizes) + len(unit.facts["failures"]), unit.facts

    def match_failures(
        self, tasks: Mapping[Condition, AnalysisTask], analyses: Analyses
    ) -> Iterator[Row]:
        for condition, analysis in analyses.items():
            name, variant = condition.matcher, condition.enrollment
            if name in self._plan.inputs.participants:
                yield from self._ice_failures(name, variant, tasks[condition], analysis)
                continue
            self._note(name, calls.MATCH, analysis)
            timed = sum(Timing.from_json(each).calls for each in analysis["timing"].values())
            self._calls[name, calls.MATCH, variant] += timed
            for number in analysis["failed_in"]:
                key, pairs = tasks[condition].blocks[number]
                for row, column, outcome, detail in self._plan.store.load(key).facts["failures"]:
                    self._calls[name, calls.MATCH, variant] += outcome in FAULTS
                    images = [pairs.enrollment.images[column], pairs.verification.images[row]]
                    failure = self._failure(name, calls.MATCH, variant, images, outcome, detail)
                    yield condition.columns() | failure

    def _ice_failures(
        self, name: str, variant: Variant, task: AnalysisTask, analysis: dict[str, Any]
    ) -> Iterator[Row]:
        self._note(name, RUN, analysis)
        self._calls[name, RUN, variant] += sum(t.calls for t in self._timings[name, RUN].values())
        self._calls[name, COMPARISON, variant] += sum(task.census.totals)
        for key, pairs in (task.blocks[number] for number in analysis["failed_in"]):
            for row, column, outcome, detail in self._plan.store.load(key).facts["failures"]:
                if row == WHOLE_RUN:
                    self._calls[name, RUN, variant] += 1
                    yield self._failure(name, RUN, variant, [], outcome, detail)
                else:
                    images = [pairs.enrollment.images[column], pairs.verification.images[row]]
                    yield self._failure(name, COMPARISON, variant, images, outcome, detail)

    def failure_rate_rows(self) -> Iterator[Row]:
        for (sdk, function, variant), count in self._calls.items():
            outcomes = self._outcomes[sdk, function, variant]
            for outcome, failures in [(ANY_OUTCOME, outcomes.total()), *sorted(outcomes.items())]:
                if count and not variant.survey:
                    yield {
                        "sdk": sdk,
                        "function": function,
                        "producer": variant.producer,
                        **variant.columns(),
                        "outcome": outcome,
                        "failures": failures,
                        "calls": count,
                        "rate": failures / count,
                    }

    def _each_timing(self) -> Iterator[tuple[Row, Timing]]:
        names = [*self._plan.inputs.sdks, *self._plan.inputs.participants]
        order = sorted(
            self._timings, key=lambda at: (at[0] not in names or names.index(at[0]), at[1])
        )
        for sdk, function in order:
            for machine, timing in sorted(self._timings[sdk, function].items()):
                if timing.calls:
                    yield {"sdk": sdk, "function": function, "machine": machine}, timing

    def timing_rows(self) -> Iterator[Row]:
        for row, timing in self._each_timing():
            yield row | {
                "calls": timing.calls,
                "mean_ms": timing.mean_ms,
                "median_ms": timing.quantile_ms(0.5),
                "p95_ms": timing.quantile_ms(0.95),
                "max_ms": timing.longest_ns / 1e6,
                "limit_ms": None
                if row["function"] == RUN
                else calls.mean_limit_ms(row["function"]),
            }

    def quantile_rows(self) -> Iterator[Row]:
        for row, timing in self._each_timing():
            yield from (row | {"quantile": q, "ms": timing.quantile_ms(q)} for q in _QUANTILES)
            yield row | {"quantile": 1, "ms": timing.longest_ns / 1e6}

    def template_rows(self) -> Iterator[Row]:
        for (sdk, function), sizes in self._sizes.items():
            if sizes:
                yield {
                    "sdk": sdk,
                    "function": function,
                    "templates": sizes.total(),
                    "mean_bytes": sum(size * n for size, n in sizes.items()) / sizes.total(),
                    "max_bytes": max(sizes),
                    "over_8192": sum(n for s, n in sizes.items() if s > calls.TEMPLATE_PROMISED),
                }

    def conformance_rows(self) -> Iterator[Row]:
        for row in self.template_rows():
            if row["over_8192"]:
                seen = f"a template has {row['max_bytes']:,} bytes; 8,192 are promised"
                yield row | {"clause": "Table 11", "count": row["over_8192"], "seen": seen}
        for (sdk, function, clause), (count, seen) in self._breaches.items():
            yield {"sdk": sdk, "function": function, "clause": clause, "count": count, "seen": seen}

"""Whether an SDK keeps within its buffers, and leaves its inputs alone."""

from collections.abc import Iterator

from irex.sdk.irex08 import calls
from irex.validation.irex08.bench import Bench, Observation, problem
from irex.validation.irex08.evidence import Evidence, content_of
from irex.validation.verdicts import Problem, Verdict

_FILL = 0xA5
_MEND = "use no byte outside the sizes that the call gives"


def buffer_bounds(evidence: Evidence) -> Verdict:
    """Calls that returned with room to spare are repeated with each buffer against a guard page."""
    problems: list[Problem] = []
    bench, before = evidence.bench, len(evidence.bench.log)
    for function, observed in evidence.repeatable().items():
        if function in calls.PRODUCE.values():
            problems += _small_allocations(bench, observed)
        # Comparisons are many and alike.
        for place, ordinary in enumerate(observed[:8] if function == calls.MATCH else observed):
            for guard in ("end", "start") if place < 2 else ("end",):
                if at := bench.again(ordinary, place == 0, guard=guard, fill=_FILL):
                    problems += _guarded(at, ordinary)
    if len(bench.log) == before:
        return Verdict("no call returned", skipped=True)
    summary = f"{len(bench.log) - before} calls stayed between guard pages"
    return Verdict(summary, tuple(problems))


def _guarded(at: Observation, ordinary: Observation) -> Iterator[Problem]:
    function, reply = at.call.function, at.reply
    if reply.fault:
        if _hit_guard(at):
            side = "past the end" if at.call.guard == "end" else "before the start"
            seen = f"it read or wrote {side} of a buffer ({reply.fault.detail} at a guard page)"
            # A buffer that ends at a page starts at any address.
            yield problem(at, "7.2", seen, f"{_MEND}, and assume no alignment of a buffer")
    elif function == calls.PID and reply.written > calls.ADDRESS_PROMISED:
        seen = f"it wrote {reply.written} bytes of address; 64 are promised"
        yield problem(at, "Table 13", seen, "keep the address to 63 characters and a NUL")
    elif "template" in function and function != calls.MATCH:
        size, most = len(ordinary.reply.output), calls.TEMPLATE_PROMISED
        if size > most:
            seen = f"the template has {size:,} bytes; {most:,} are promised"
            yield problem(
                at, "Table 11", seen, "shrink it, or agree more with the lab", shall=False
            )
        elif reply.written > most:
            seen = f"it wrote {reply.written:,} bytes, more than the {most:,} that are promised"
            yield problem(at, "Table 11", seen, _MEND)


def _hit_guard(at: Observation) -> bool:
    return at.reply.fault is not None and at.reply.fault.detail.startswith(("SIGSEGV", "SIGBUS"))


def _small_allocations(bench: Bench, observed: list[Observation]) -> Iterator[Problem]:
    success = next((each for each in observed if not each.reply.code), None)
    needed = len(content_of(success.reply.output)) if success else 46
    mend = "compare the record's length with allocated_bytes first, and fail if it does not fit"
    for place, size in enumerate(size for size in (needed - 1, 200, 46, 45, 0) if size < needed):
        ordinary = success or observed[0]
        arguments = ordinary.call.arguments | {"allocated": size}
        at = bench.again(ordinary, place == 0, guard="end", arguments=arguments)
        if at and _hit_guard(at):
            yield problem(at, "Tables 8 to 10", f"it wrote past {size:,} allocated bytes", mend)
        elif at and not at.reply.failure and int.from_bytes(at.reply.output[9:13]) > size:
            seen = f"it returned 0 for a record that does not fit {size:,} allocated bytes"
            yield problem(at, "Tables 8 to 10", seen, mend)


def is_a_bounds_fault(at: Observation) -> bool:
    return bool(at.call.guard) and _hit_guard(at)


def input_unchanged(evidence: Evidence) -> Verdict:
    returned = [at for at in evidence.bench.log if at.call.inputs and not at.reply.fault]
    if not returned:
        return Verdict("no call returned", skipped=True)
    mend = "work on a copy; the caller uses its buffer again"
    changed = (at for at in returned if at.reply.input_changed)
    problems = tuple(
        problem(at, "Tables 8 to 12", "it changed a const input", mend) for at in changed
    )
    return Verdict(f"{len(returned)} calls left their inputs as they were", problems)

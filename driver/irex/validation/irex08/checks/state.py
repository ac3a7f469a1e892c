"""The same input gives the same output, whatever came before (7.4.6)."""

from irex.sdk.irex08 import calls
from irex.validation.irex08.bench import Observation
from irex.validation.irex08.evidence import Evidence, content_of
from irex.validation.verdicts import Problem, Verdict

_CALLS_REPEATED = 8
_STATE = "keep nothing between calls, and use no clock, random seed or uninitialised memory"


def result_of(at: Observation) -> tuple[object, ...]:
    """What a caller would use of a call."""
    function, reply = at.call.function, at.reply
    if function == calls.MATCH:
        return reply.code, repr(reply.score)
    if reply.code:
        return (reply.code,)
    if function == calls.PID:
        return reply.code, reply.pid, reply.output.split(b"\0")[0]
    if function in calls.PRODUCE.values():
        length = int.from_bytes(reply.output[9:13])
        return reply.code, reply.corner_x, reply.corner_y, length, content_of(reply.output)[:length]
    return reply.code, reply.output


def _difference(first: Observation, second: Observation) -> str:
    a, b = result_of(first), result_of(second)
    if a[0] != b[0]:
        return f"returned {a[0]} and then {b[0]}"
    if isinstance(a[-1], bytes) and isinstance(b[-1], bytes) and a[-1] != b[-1]:
        differing = (
            at for at, pair in enumerate(zip(a[-1], b[-1], strict=False)) if len({*pair}) > 1
        )
        return f"the output differs from byte {next(differing, min(len(a[-1]), len(b[-1])))}"
    return f"gave {a[1:4]} and then {b[1:4]}" if len(a) > 3 else f"gave {a[1]} and then {b[1]}"


def stateless(evidence: Evidence) -> Verdict:
    bench, problems, count = evidence.bench, [], 0
    chosen, everything = [], []
    for function, observed in evidence.repeatable().items():
        marked = [(place == 0, at) for place, at in enumerate(observed)]
        chosen += marked[:: max(1, len(marked) // _CALLS_REPEATED)]
        # Only one input may leave bytes unwritten, such as the one that needs padding.
        everything += [
            each for each in marked if function != calls.MATCH and not each[1].reply.code
        ]
    twice = [each for each in chosen if each[0] for _ in range(2)]
    rounds = (
        ("when repeated in another order", chosen[::-1], 0, _STATE),
        ("when repeated at once", twice, 0, _STATE),
        ("in a fresh process", chosen[::-1], 0, _STATE),
        (
            "when the buffer was filled otherwise",
            everything,
            0xFF,
            "write every byte of the output",
        ),
    )
    for circumstance, order, fill, mend in rounds:
        if "fresh" in circumstance:
            bench.session.restart()
        for essential, first in order:
            second = bench.again(first, essential, fill=fill)
            count += second is not None
            if second and not second.reply.fault and result_of(first) != result_of(second):
                seen = f"{first.place}: {_difference(first, second)} {circumstance}"
                other = next(
                    at.call for _, at in order[::-1] if at.call.function == first.call.function
                )
                problems.append(
                    Problem("7.4.6", seen, mend, True, (first.call, other, second.call))
                )
    if not count:
        return Verdict("no call returned", skipped=True)
    summary = f"{count} calls gave the same when reordered, repeated, restarted and pre-filled"
    return Verdict(summary, tuple(problems))

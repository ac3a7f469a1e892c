"""A whole class of Table 4, one template option, and get_pid."""

import re
from collections import defaultdict
from collections.abc import Iterator

from irex.formats import Kind
from irex.sdk import Sdk, calls
from irex.sdk.library import why_missing
from irex.validation.bench import Observation, Problem, Verdict, problem
from irex.validation.evidence import Evidence

_REFUSES_KIND = 2


def exports(evidence: Evidence) -> Verdict:
    sdk = evidence.bench.sdk
    problems = (*_missing(sdk), *_identification(evidence.identification), *_refusals(evidence))
    option = f", template option {sdk.template_option}" if sdk.template_option else ""
    return Verdict(f"class {' and '.join(sdk.classes)}{option}", problems)


def _missing(sdk: Sdk) -> Iterator[Problem]:
    def absent(clause: str, function: str, reason: str) -> Problem:
        mend = why_missing(sdk.path, [function]) or "export it, as irex.h declares it"
        return Problem(clause, f"{function} is not exported, {reason}", mend)

    roles = set(calls.ROLE_TEMPLATE.values())
    has_templates = bool(sdk.exports & {calls.TEMPLATE, *roles})
    if Kind.CROPPED not in sdk.kinds:
        yield absent("Table 4", calls.PRODUCE[Kind.CROPPED], "but every class needs it")
    if calls.PID not in sdk.exports:
        yield absent("7.2.10", calls.PID, "but every SDK needs it")
    if calls.TEMPLATE in sdk.exports and sdk.exports & roles:
        yield Problem("7.2.7", "both template options are exported", "keep one of the two")
    elif len(sdk.exports & roles) == 1:
        yield absent("Table 11", min(roles - sdk.exports), "but option 2 needs both functions")
    if has_templates or calls.MATCH in sdk.exports or set(sdk.kinds) - {Kind.CROPPED}:
        if not has_templates:
            yield absent("Table 4", calls.TEMPLATE, "but classes Y and Z need templates")
        if calls.MATCH not in sdk.exports:
            yield absent("Table 4", calls.MATCH, "but classes Y and Z need it")
        if not set(sdk.kinds) - {Kind.CROPPED}:
            reason = "nor the polar function, so the SDK completes neither class Y nor Z"
            yield absent("Table 4", calls.PRODUCE[Kind.MASKED], reason)._replace(shall=False)


def _identification(at: Observation | None) -> Iterator[Problem]:
    if at is None or at.reply.fault:
        return
    address = at.reply.output.split(b"\0")[0]
    if at.reply.code:
        yield problem(at, "Table 13", f"returned {at.reply.code}", "return 0")
    elif not re.fullmatch(rb"[ -~]+", address):
        seen = f"the address is {address[:70]!r}, not a string of ASCII"
        yield problem(at, "Table 13", seen, "write a contact's email address, ending in NUL")


def _refusals(evidence: Evidence) -> Iterator[Problem]:
    """A function that fails on every clean eye leaves the other checks with nothing to look at."""
    tried: dict[tuple[str, int], list[Observation]] = defaultdict(list)
    for made in evidence.made:
        if made.specimen.identity is not None and not made.at.reply.fault:
            tried[made.at.call.function, made.kind].append(made.at)
    for each in evidence.extracted:
        if each.specimen and each.specimen.identity is not None and not each.at.reply.fault:
            tried[each.at.call.function, each.kind].append(each.at)
    for (function, kind), observed in tried.items():
        codes = {at.reply.code for at in observed}
        if codes == {_REFUSES_KIND} and function not in calls.PRODUCE.values():
            seen = f"returned 2, refusing kind {kind:d}"
            yield problem(observed[0], "Table 11", seen, "make templates from kinds 1, 3, 7 and 48")
        elif 0 not in codes:
            seen = f"returned {observed[0].reply.code}, and no eye succeeded as kind {kind:d}"
            mend = "make it find a clean eye; if it needs real images, give some with --images"
            yield problem(observed[0], "Table 4", seen, mend, shall=False)

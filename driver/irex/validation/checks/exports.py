"""A whole class of Table 4, one template option, and get_pid."""

import re
from collections import defaultdict
from collections.abc import Iterator

from irex.formats import Kind
from irex.sdk import Sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.library import why_missing
from irex.validation.bench import Observation, Problem, Verdict, problem
from irex.validation.evidence import WITH_BOUNDARIES, Evidence

_REFUSES_KIND, _CANNOT_PARSE = 2, 8


def exports(evidence: Evidence) -> Verdict:
    sdk = evidence.bench.sdk
    problems = (
        *_missing(sdk),
        *_identification(evidence.identification),
        *_refusals(evidence),
        *_misread_boundaries(evidence),
    )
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
        first, reads = observed[0], function not in calls.PRODUCE.values()
        others_work = any(
            f == function and not at.reply.code for (f, _), each in tried.items() for at in each
        )
        if reads and codes <= {_REFUSES_KIND, _CANNOT_PARSE}:
            seen = f"returned {first.reply.code}, refusing kind {kind:d}"
            yield problem(first, "Table 11", seen, "make templates from kinds 1, 3, 7 and 48")
        elif 0 not in codes:
            seen = f"returned {first.reply.code}, and no eye succeeded as kind {kind:d}"
            mend = "make it find a clean eye; if it needs real images, give some with --images"
            if others_work:
                mend = "other kinds work; allow for this kind's masks, padding or black surround"
            yield problem(first, "Table 4", seen, mend, shall=False)


def _misread_boundaries(evidence: Evidence) -> Iterator[Problem]:
    """Another vendor's record may hold chain codes, though this SDK writes none."""
    plain = evidence.eyes[0].name
    mend = "find the image after both chain codes, at byte 107 + NP + NS"
    extracted = {(each.at.call.function, each.at.label): each.at for each in evidence.extracted}
    for (function, label), at in extracted.items():
        without = extracted.get((function, plain))
        if (
            label == plain + WITH_BOUNDARIES
            and at.reply.code
            and without
            and not without.reply.failure
        ):
            yield problem(at, "6.7", f"returned {at.reply.code}, but 0 without them", mend)
    # Against the plain image, the same pixels should score nearer to it than another eye does.
    scored = {each.at.label: each.at for each in evidence.compared if not each.at.reply.failure}
    same, other, bounded = (
        scored.get(f"{plain} against {name}")
        for name in (plain, evidence.eyes[1].name, plain + WITH_BOUNDARIES)
    )
    if same and other and bounded:
        near, far = (abs(bounded.reply.score - each.reply.score) for each in (same, other))
        if far < near:
            yield problem(bounded, "6.7", "the same pixels score like another eye", mend, False)

"""A whole class of Table 4, one template option, get_pid, and the libraries that they need."""

import re
from collections import defaultdict
from collections.abc import Iterator

from irex.formats import Kind
from irex.sdk import Sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.library import borrowed_libraries, why_missing
from irex.validation.irex08.bench import Observation, problem
from irex.validation.irex08.evidence import WITH_BOUNDARIES, Evidence, Extracted
from irex.validation.verdicts import Problem, Verdict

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


def dependencies(evidence: Evidence) -> Verdict:
    if not (needed := borrowed_libraries(evidence.bench.sdk)):
        return Verdict("it needs only the C library and what it brings")
    seen = f"it needs libraries of this machine that it does not bring: {', '.join(needed)}"
    mend = "put them beside it, or link them statically; the lab's machine may lack them"
    return Verdict("", (Problem("7.3.2", seen, mend, shall=False),))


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
    for function, observed in evidence.bench.on_eyes.items():
        if function == calls.MATCH:
            continue
        if any(not at.reply.code for at in observed):
            yield from _refused_kinds([e for e in evidence.extracted if e.at in observed])
            continue
        codes = " or ".join(map(str, sorted({at.reply.code for at in observed})))
        seen = f"{function} never succeeds; it returned {codes} on all {len(observed)} eyes"
        mend = (
            "make it find the iris in a clean image; in the starter, fill in the parts marked "
            '"Yours"\nif it works only on real eyes, give some with --images'
        )
        yield Problem("Table 4", seen, mend, True, (observed[0].call,))


def _refused_kinds(extracted: list[Extracted]) -> Iterator[Problem]:
    """Kinds 3, 7 and 48 are made of synthetic eyes, on which an SDK may fail in any form."""
    by_kind: dict[int, list[Extracted]] = defaultdict(list)
    for each in extracted:
        by_kind[each.kind].append(each)
    found = {each.specimen for each in extracted if not each.at.reply.code}
    for kind, tried in by_kind.items():
        codes, first = {each.at.reply.code for each in tried}, tried[0].at
        if codes <= {_REFUSES_KIND, _CANNOT_PARSE}:
            seen = f"returned {first.reply.code}, refusing kind {kind:d}"
            yield problem(first, "Table 11", seen, "make templates from kinds 1, 3, 7 and 48")
        elif 0 not in codes and any(each.specimen in found for each in tried):
            seen = f"returned {first.reply.code}, and no eye succeeded as kind {kind:d}"
            mend = "other kinds work; allow for this kind's masks, padding or black surround"
            yield problem(first, "Table 11", seen, mend)
        elif 0 not in codes:
            seen = f"kind {kind:d} could not be judged, as these synthetic eyes fail in every kind"
            mend = "try that kind on real eyes, with `irex run`"
            yield problem(first, "Table 11", seen, mend, shall=False)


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

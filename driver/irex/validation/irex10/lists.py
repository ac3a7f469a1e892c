"""Whether the stages succeed, and what the candidate lists hold."""

from collections.abc import Callable, Iterator

from irex.sdk.irex10 import calls, candidates
from irex.sdk.irex10.candidates import CLAUSE
from irex.validation.irex10.evidence import FAILED, ODD, Evidence
from irex.validation.irex10.runs import CANDIDATES, Call, Run, succeeded
from irex.validation.verdicts import Problem, Verdict

Finder = Callable[[Run, Call, bool], Iterator[Problem]]


def problem(call: Call, seen: object, mend: str, shall: bool = True) -> Problem:
    return Problem(CLAUSE, f"{call.place}: {seen}", mend, shall)


def stages(evidence: Evidence) -> Verdict:
    """A template may be refused, but not all those of one role and number of eyes."""
    first, problems = evidence.first, []
    for role in calls.ROLES:
        for eyes, mend in ((1, "make a template of a clear eye"), (2, "take both eyes at once")):
            made = [call for call in first.templates(role) if len(call.eyes) == eyes]
            if not succeeded(made):
                problems += [problem(c, c.reply.failure, mend) for c in made if not c.died]
    problems += [
        problem(call, call.reply.failure, "return Success for an ordinary gallery and search")
        for run in evidence.ordinary
        for call in run.log
        if call.reply.failure and not call.died and call.function != calls.TEMPLATE
    ]
    made = [call for run in evidence.ordinary for call in run.of(calls.TEMPLATE)]
    summary = (
        f"{len(succeeded(made))} of {len(made)} templates of one eye and two were made, "
        "enrolled and searched"
    )
    return Verdict(summary, tuple(problems)) if problems or evidence.went_through else _no_list()


def _no_list() -> Verdict:
    return Verdict("no search went through", skipped=True)


def _each_list(evidence: Evidence, held: str, finder: Finder) -> Verdict:
    """The finder is told whether enough entries could be compared to fill the list."""
    lists = [
        (run, call, any(run is each for each in evidence.ordinary))
        for run in evidence.runs(ODD, FAILED)
        for call in succeeded(run.of(calls.SEARCH))
    ]
    problems = tuple(found for each in lists for found in finder(*each))
    return Verdict(f"{len(lists)} lists {held}", problems) if lists else _no_list()


def list_length(evidence: Evidence) -> Verdict:
    def find(_: Run, call: Call, full: bool) -> Iterator[Problem]:
        if (length := len(call.reply.listed)) != CANDIDATES:
            seen = f"{length} candidates, where {CANDIDATES} were asked for"
            seen += "" if full else ", when few entries may be comparable"
            mend = "give candidateListLength of them, and fill up with unassigned ones"
            yield problem(call, seen, mend, full or length > CANDIDATES)

    return _each_list(evidence, f"had the {CANDIDATES} candidates that were asked for", find)


def list_order(evidence: Evidence) -> Verdict:
    def find(_: Run, call: Call, full: bool) -> Iterator[Problem]:
        if not candidates.invalid_score(call.assigned) and candidates.descends(call.assigned):
            mend = "put the smallest distance first; only lists of faces descend"
            yield problem(call, "a score is lower than the one before it", mend)

    return _each_list(evidence, "ascended", find)


def candidate_ids(evidence: Evidence) -> Verdict:
    def find(run: Run, call: Call, full: bool) -> Iterator[Problem]:
        if failure := candidates.unknown_id(call.assigned, len(run.entries)):
            yield problem(call, failure, "give each id as the manifest has it")
        elif failure := candidates.repeated_id(call.assigned):
            yield problem(call, failure, "list an entry once, even if both its eyes match")
        elif candidates.repeated_id(call.reply.listed):
            mend = "give each an id of its own, or NIST's validation stops at such a list"
            yield problem(call, "unassigned candidates share an id", mend, False)

    return _each_list(evidence, "named only entries of the gallery, each once", find)


def score_range(evidence: Evidence) -> Verdict:
    def find(run: Run, call: Call, full: bool) -> Iterator[Problem]:
        if run is not evidence.varied.get(FAILED) and (
            failure := candidates.invalid_score(call.assigned)
        ):
            yield problem(call, failure, "give a finite distance of at least 0, or unassign it")

    verdict = _each_list(evidence, "had finite scores of at least 0", find)
    searches = succeeded(evidence.first.of(calls.SEARCH))
    told = [found for call in searches for found in _mate_is_nearest(evidence.first, call)]
    if sum(told) < len(told) / 2 and not verdict.problems:
        seen = f"{calls.SEARCH}: a mate was the nearest in {sum(told)} of {len(told)} lists"
        mend = "for iris a score is a distance, lower for more alike, and not a similarity"
        return verdict._replace(problems=(Problem(CLAUSE, seen, mend, False),))
    return verdict


def _mate_is_nearest(run: Run, call: Call) -> Iterator[bool]:
    """Among single eyes, as a pair is the mate of two. Nothing if the list has none of those."""
    singles = [
        (each.score, entry.eyes != call.eyes)
        for each in call.assigned
        if (entry := run.entry(each)) and len(entry.eyes) == len(call.eyes) == 1
    ]
    if singles:
        yield not min(singles)[1]

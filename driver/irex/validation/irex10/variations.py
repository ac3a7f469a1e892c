"""What changes when one thing is done the way that NIST may do it."""

from collections.abc import Iterator

from irex.sdk.irex10 import calls, candidates
from irex.validation.irex10.evidence import (
    AGAIN,
    FAILED,
    FORKED,
    MOVED,
    ODD,
    OTHER_NAME,
    RENAMED,
    Evidence,
)
from irex.validation.irex10.lists import problem
from irex.validation.irex10.runs import UNLOADING, Call, Run, succeeded
from irex.validation.verdicts import Problem, Verdict

NOT_TRIED = Verdict("not tried, as the ordinary calls did not go through", skipped=True)


def _new_failures(evidence: Evidence, run: Run) -> list[Call]:
    failed_before = {call.place for call in evidence.first.log if call.reply.failure}
    return [call for call in run.log if call.reply.failure and call.place not in failed_before]


def _other_outputs(evidence: Evidence, run: Run) -> list[Call]:
    before = {call.place: call.reply.output for call in succeeded(evidence.first.log)}
    return [c for c in succeeded(run.log) if before.get(c.place, c.reply.output) != c.reply.output]


def _same_as_before(evidence: Evidence, name: str, held: str, mend: str) -> Verdict:
    if not (run := evidence.varied.get(name)):
        return NOT_TRIED
    # NIST's children end as any program does, but a thread pool may then wait for lost threads.
    problems = [
        problem(call, call.reply.failure, mend, call.function != UNLOADING)
        for call in _new_failures(evidence, run)
    ]
    if not problems and not _other_outputs(evidence, evidence.varied[AGAIN]):
        problems = [problem(c, "it gave other output", mend) for c in _other_outputs(evidence, run)]
    return Verdict(held, tuple(problems))


def renamed_config(evidence: Evidence) -> Verdict:
    if not evidence.library.submission.config:
        return Verdict("it has no config folder", skipped=True)
    held = f"it works the same with its config folder elsewhere, named {OTHER_NAME}"
    mend = "build every path from configDir, whose name and place NIST chooses"
    return _same_as_before(evidence, RENAMED, held, mend)


def inputs_gone(evidence: Evidence) -> Verdict:
    held = "it searches the same with the EDB and manifest deleted, and the enrollment folder moved"
    mend = "copy all that searches need into enrollmentDir; keep no link, and no full path"
    return _same_as_before(evidence, MOVED, held, mend)


def fork(evidence: Evidence) -> Verdict:
    held = "a child that is forked after initializing makes the same templates and lists"
    mend = (
        "a forked child has none of its parent's other threads, so it waits for ever on their "
        "locks and pools; start no thread while initializing, and set runtimes to one thread"
    )
    return _same_as_before(evidence, FORKED, held, mend)


def repeatable(evidence: Evidence) -> Verdict:
    if not (run := evidence.varied.get(AGAIN)):
        return NOT_TRIED
    mend = (
        "give the same output for the same input; a search template must not depend on "
        f"{calls.INITIALIZE_SEARCHES}, as a campaign makes it once for all galleries"
    )
    problems = [problem(c, c.reply.failure, mend) for c in _new_failures(evidence, run)]
    others = _other_outputs(evidence, run)
    problems += [problem(call, "it gave other output", mend, False) for call in others]
    return Verdict("new processes gave the same templates and lists", tuple(problems))


def odd_images(evidence: Evidence) -> Verdict:
    if not (run := evidence.varied.get(ODD)):
        return NOT_TRIED
    mend = "check the size and depth of an image, catch exceptions, and return a code instead"
    broken = [c for c in run.log if c.died or (c.reply.failure and not c.sample)]
    made = run.templates("enrollment")
    summary = f"{len(made)} odd images did no harm, and {len(succeeded(made))} gave templates"
    return Verdict(summary, tuple(problem(call, call.reply.failure, mend) for call in broken))


def failed_templates(evidence: Evidence) -> Verdict:
    if not (run := evidence.varied.get(FAILED)):
        return NOT_TRIED
    summary = (
        "a gallery of mostly failed templates was searched, and none came first\n"
        "a search is a miss, and no false positive, if its own template or its mate's failed"
    )
    return Verdict(summary, tuple(_harm_of_failed(evidence, run)))


def _harm_of_failed(evidence: Evidence, run: Run) -> Iterator[Problem]:
    mend = "a failed template is enrolled too, perhaps with 0 bytes: leave it out of every list"
    for call in _new_failures(evidence, run):
        yield problem(call, call.reply.failure, mend)
    for call in succeeded(run.of(calls.SEARCH)):
        entries = {each: entry for each in call.assigned if (entry := run.entry(each))}
        failed = [each for each, entry in entries.items() if entry.reply.code]
        others = [each.score for each in entries if each not in failed]
        if failure := candidates.invalid_score(failed):
            yield problem(call, f"a failed template is listed, with an {failure}", mend)
        elif failed and all(min(each.score for each in failed) < score for score in others):
            yield problem(call, "a failed template is the nearest candidate", mend)

"""What the evidence says of a Python matcher. It fails a check where a campaign would suffer."""

import shlex
from statistics import fmean

import numpy as np

from irex.sandbox.limits import Failure
from irex.sdk.python.session import allowed_rounding
from irex.validation.python.evidence import Compared, Evidence, died
from irex.validation.verdicts import Problem, Verdict

# What a check rests on when no clause of the IREX 08 plan does.
CLASS = "the class's interface"
_NO_TEMPLATES = Verdict("no template was made", skipped=True)
_MOST_MEAN_MS = {"template": 2500, "compare": 20}


def templates(evidence: Evidence) -> Verdict:
    eyes = [each for each in evidence.made if each.specimen.is_eye and not each.specimen.clipped]
    good = [each.result for each in eyes if isinstance(each.result, bytes)]
    problems = []
    for made in evidence.made:
        if not isinstance(made.result, Failure) or died(made.result):
            continue
        seen = f"{made.specimen.name}: {made.result.detail}"
        if made.result.outcome != "exception":
            mend = "return bytes or a numpy array, and raise an exception to fail"
            problems.append(Problem(CLASS, seen, mend))
        elif any(made is each for each in eyes):
            mend = "a failed template is a non-match, so fail only where there is no usable iris"
            problems.append(Problem(CLASS, seen, mend, shall=not good))
    if not (good or problems):
        return _NO_TEMPLATES
    size = max(map(len, good), default=0)
    return Verdict(f"{len(good)} eyes gave templates of up to {size:,} bytes", tuple(problems))


def score_range(evidence: Evidence) -> Verdict:
    returned = [each for each in evidence.compared if not died(each.failure)]
    if not returned:
        return Verdict("no comparison returned", skipped=True)
    scored = [each for each in returned if not each.failure]
    problems = [
        Problem(
            CLASS,
            f"{each.place}: {each.failure}",
            "return a finite number for any two templates",
            shall=each.failure.outcome == "wrong type" or not scored,
        )
        for each in returned
        if each.failure and (each.of_eyes or each.failure.outcome == "wrong type")
    ]
    genuine, impostor = ([e.score for e in scored if _is_genuine(e) is c] for c in (True, False))
    if not (genuine and impostor):
        return Verdict(f"{len(scored)} scores are finite", tuple(problems))
    sense = evidence.sdk.description.details["sense"]
    same, other = (fmean(s) * (-1 if sense == "similarity" else 1) for s in (genuine, impostor))
    summary = f"the mean {sense} is {same:.3g} for genuine and {other:.3g} for impostor pairs"
    if len({*genuine, *impostor}) <= 2:
        problems.append(Problem("7.2.9", "the scores barely vary", "give a graded score", False))
    elif fmean(genuine) > fmean(impostor):
        mend = f'check that sense = "{sense}" is right: a distance is lower for the same eye'
        problems.append(Problem("7.2.9", f"the sense looks inverted: {summary}", mend, False))
    return Verdict(summary, tuple(problems))


def _is_genuine(pair: Compared) -> bool | None:
    first, second = pair.verification.specimen, pair.enrollment.specimen
    return first.identity == second.identity if pair.of_eyes and first is not second else None


def compare_many(evidence: Evidence) -> Verdict:
    """A campaign checks a few cells of each block. Here all are checked."""
    if not (block := evidence.block):
        reason = "too few pairs" if evidence.sdk.abilities.block else "it has no compare_many"
        return Verdict(reason, skipped=True)
    mend = "return a matrix of what compare gives, with a row for each verification template"
    problems = [Problem(CLASS, f"compare_many: {each}", mend) for each in block.failed_calls]
    scores, rounding = block.scores.tolist(), allowed_rounding(block.scores)
    sign = -1 if evidence.sdk.description.details["sense"] == "similarity" else 1
    for pair, score, allowed in zip(evidence.block_pairs, scores, rounding, strict=True):
        if not np.isclose(score, pair.score, 0, allowed, equal_nan=True):
            one = f"failed: {pair.failure}" if pair.failure else f"gave {sign * pair.score:.7g}"
            seen = f"{pair.place}: it gave {sign * score:.7g} where compare {one}"
            problems.append(Problem(CLASS, seen, mend))
    return Verdict(f"{block.scores.size} scores of a block are those of compare", tuple(problems))


def input_unchanged(evidence: Evidence) -> Verdict:
    if not evidence.compared:
        return _NO_TEMPLATES
    mend = "work on a copy; otherwise irex makes one for every call, which is slower"
    problem = Problem("7.2", "compare: it changes the templates that it is given", mend, False)
    return Verdict("compare leaves its templates alone", (problem,) * evidence.alters_templates)


def stateless(evidence: Evidence) -> Verdict:
    if not evidence.made_again:
        return _NO_TEMPLATES
    mend = "keep nothing between calls, seed what is random, and put a network in eval() mode"
    seen = [
        f"{first.specimen.name}: another template in a fresh host"
        for first, again in evidence.made_again
        if first.result != again.result
    ] + [
        f"{first.place}: another score in a fresh host"
        for first, again in evidence.compared_again
        if first.score != again.score
    ]
    count = len(evidence.made_again) + len(evidence.compared_again)
    problems = tuple(Problem("7.4.6", each, mend) for each in seen)
    return Verdict(f"{count} calls gave the same in a fresh host", problems)


def quiet(evidence: Evidence) -> Verdict:
    mend = "a campaign keeps what is printed from the terminal; raise an exception to be heard"
    problems = tuple(
        Problem("7.4.3", f"{step.place}: it printed {_last_line(text)!r}", mend, False)
        for step in evidence.steps
        for text in (step.conduct.stdout, step.conduct.stderr)
        if text
    )
    return Verdict("it printed nothing", problems)


def _last_line(text: bytes) -> str:
    return text.decode(errors="replace").strip().rpartition("\n")[2][:120]


def no_external_io(evidence: Evidence) -> Verdict:
    """Only a warning, since Python's libraries try much that they can do without."""
    confinement = evidence.sdk.description.confinement
    if not confinement.names_attempts:
        reason = "; ".join(confinement.gaps) or "this system blocks attempts but cannot name them"
        return Verdict(reason, skipped=True)
    problems = []
    for step in evidence.steps:
        for each in step.conduct.attempts:
            flag = shlex.join(["--read", each.read]) if each.read else "--no-confine"
            mend = f"if it needs that, give {flag}, and {each.read_line or 'confine = false'}"
            seen = f"{step.place}: blocked, {each}"
            problems.append(Problem("7.4.5", seen, f"{mend} in its entry", False))
    return Verdict("it reached for no unlisted file, socket or process", tuple(problems))


def no_crash(evidence: Evidence) -> Verdict:
    calls = [(each.specimen.name, each.result) for each in evidence.made]
    calls += [(each.place, each.failure) for each in evidence.compared if each.failure]
    mend = "raise an exception for an image that is of no use"
    problems = tuple(Problem("7.4.4", f"{at}: {r!s}", mend) for at, r in calls if died(r))
    return Verdict(f"{len(evidence.made) + len(evidence.compared)} calls returned", problems)


def speed(evidence: Evidence) -> Verdict:
    """By the median, as a first call may import and compile."""
    times = {"template": evidence.template_times, "compare": evidence.comparison_times}
    medians = {name: each.quantile_ms(0.5) for name, each in times.items() if each.calls}
    if not medians:
        return Verdict("no call returned", skipped=True)
    problems = tuple(
        Problem(
            "7.4.1",
            f"{name}: {ms:,.0f} ms, where a library is allowed {_MOST_MEAN_MS[name]:,}",
            "a campaign will be slow; compare_many or impostor_sample may help",
            False,
        )
        for name, ms in medians.items()
        if ms > _MOST_MEAN_MS[name]
    )
    return Verdict(", ".join(f"{n} takes {ms:.3g} ms" for n, ms in medians.items()), problems)

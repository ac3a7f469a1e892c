"""What match_templates gives, for good templates and for failed ones."""

from statistics import fmean
from typing import get_args

from irex.sdk.interface import Role
from irex.sdk.irex08 import calls
from irex.validation.irex08.bench import Observation, problem
from irex.validation.irex08.evidence import Evidence
from irex.validation.verdicts import Problem, Verdict

_NO_MATCHER = Verdict("the SDK does not make and match templates", skipped=True)
_FAILED_TEMPLATE = 2
FAILED = "the failed template of "


def failed_template(evidence: Evidence) -> Verdict:
    if not evidence.bench.sdk.is_matcher:
        return _NO_MATCHER
    sides = []
    for role in get_args(Role):
        returned = [each.at for each in evidence.templates(role) if not each.at.reply.fault]
        good = [at for at in returned if not at.reply.code][:1]
        failed = {
            (at.reply.code, at.reply.output): at for at in reversed(returned) if at.reply.code
        }
        chosen = list(failed.values())[-3:]
        # A failed template that was never written shows only in a buffer that is not all zeros.
        refilled = (
            evidence.bench.again(at, False, fill=fill) for at in chosen for fill in (1, 255)
        )
        chosen += [
            at
            for at in refilled
            if at and at.reply.code and at.reply.output not in {f.reply.output for f in chosen}
        ]
        sides.append(good + chosen)
    crashes_anyway = evidence.compared and all(each.at.reply.fault for each in evidence.compared)
    pairs = [(e, v) for e in sides[0] for v in sides[1] if e.reply.code or v.reply.code]
    if crashes_anyway or not pairs:
        reason = (
            "no comparison returns" if crashes_anyway else "no template failed, even on a blank"
        )
        return Verdict(reason, skipped=True)
    mend = "mark a failed template inside itself; on that mark, set −1 and return 2"
    problems = []
    for enrolled, verified in pairs:
        call = calls.match_call(verified.reply.output, enrolled.reply.output)
        at = evidence.bench.call(f"{_name(verified)} against {_name(enrolled)}", call, True)
        if at and (at.reply.fault or (at.reply.code, at.reply.score) != (_FAILED_TEMPLATE, -1)):
            seen = at.reply.fault or f"returned {at.reply.code} with a score of {at.reply.score:g}"
            problems.append(problem(at, "Tables 11 and 12", f"{seen}; expected 2 and −1", mend))
    return Verdict(f"{len(pairs)} comparisons with failed templates gave 2 and −1", tuple(problems))


def _name(at: Observation) -> str:
    return FAILED + at.label if at.reply.code else at.label


def score_range(evidence: Evidence) -> Verdict:
    if not evidence.bench.sdk.is_matcher:
        return _NO_MATCHER
    returned = [each for each in evidence.compared if not each.at.reply.fault]
    if not returned:
        return Verdict("no comparison of good templates returned", skipped=True)
    never_scores = all(each.at.reply.code for each in returned)
    problems: list[Problem] = []
    genuine: list[Observation] = []
    impostor: list[Observation] = []
    for each in returned:
        at, reply = each.at, each.at.reply
        eyes = each.enrollment.identity is not None and each.verification.identity is not None
        if reply.code and eyes:
            seen = f"returned {reply.code}, though both templates were made with success"
            problems.append(
                problem(at, "Table 12", seen, "return 0 and a score", shall=never_scores)
            )
        elif not reply.code and calls.score_failure(0, reply.score):
            mend = "set a finite score of 0 or more whenever you return 0"
            problems.append(problem(at, "Table 12", f"the score is {reply.score:g}", mend))
        elif eyes and each.enrollment is not each.verification:
            same = each.enrollment.identity == each.verification.identity
            (genuine if same else impostor).append(each.at)
    scores = [at.reply.score for at in genuine + impostor]
    if not (genuine and impostor):
        return Verdict(f"{len(scores)} scores are finite and not negative", tuple(problems))
    means = [fmean(at.reply.score / 2 for at in each) * 2 for each in (genuine, impostor)]
    summary = f"the mean score is {means[0]:.3g} for genuine and {means[1]:.3g} for impostor pairs"
    shown = (genuine[0].call, impostor[0].call)
    if len(set(scores)) <= 2 or max(scores) - min(scores) < 1e-3 * max(scores):
        seen = f"the scores barely vary: {len(set(scores))} values, at most {max(scores):g}"
        problems.append(Problem("7.2.9", seen, "give a graded distance", False, shown))
    elif means[0] > means[1]:
        mend = "give a distance, which is smaller for the same eye"
        problems.append(
            Problem("7.2.9", f"the sense looks inverted: {summary}", mend, False, shown)
        )
    return Verdict(summary, tuple(problems))

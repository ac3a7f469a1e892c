"""What a reader must know before relying on the findings."""

from collections import defaultdict
from collections.abc import Iterator

from irex.metrics.evaluation import is_supported, trials_needed
from irex.report import wording as w
from irex.report.results import Results

_MOST_NOTICES = 6
_FEW_SUBJECTS = 30


def cautions(results: Results) -> Iterator[str]:
    corpus = results.corpus
    if corpus["synthetic"]:
        yield "The eyes are synthetic. The numbers say nothing of accuracy on real eyes."
    yield (
        "These values do not predict any deployment whose imaging differs systematically from "
        "that of this corpus (IREX 08, clause 5.8; other numbers in brackets are its clauses too)."
    )
    impostor = corpus["impostor_comparisons"]
    targets = () if results.only_searches else results.settings["fmr"]
    if few := [target for target in targets if not is_supported(target, impostor)]:
        yield (
            f"{w.counted(impostor, 'impostor comparison')} cannot support a target FMR of "
            f"{w.listed(w.chosen(target) + '%' for target in few)}, which takes "
            f"{trials_needed(max(few)):,} or more. "
            "Such rows are marked †, and no verdict rests on them."
        )
    yield (
        (
            "Intervals are at 95%. They allow for the choice of subjects, and for the threshold "
            "having been set on the same data."
            if results.allows_for_threshold
            else "These tables are from an earlier release, whose intervals are too narrow: a "
            "verdict of “sufficient” may be wrong one time in five. A new run redoes the analysis "
            "from the stored scores, without calling an SDK."
        )
        + (
            f" With only {w.counted(corpus['subjects'], 'subject')} they are wide and approximate."
            if corpus["subjects"] < _FEW_SUBJECTS
            else ""
        )
    )
    if (poor := results.poor_matchers) and not results.table("sufficiency").empty:
        yield (
            f"On the baseline, {w.listed(poor)} rejected half or more of the genuine comparisons. "
            "To be no worse than such a baseline says little for a format."
        )
    if not results.table("sufficiency").empty:
        yield (
            "Only the sizes that were tested are judged, and each on its own. The smallest of "
            "several that pass is somewhat more likely than the others to have passed by luck."
        )
    if corpus["excluded_images"]:
        yield (
            f"The rates leave out {w.counted(corpus['excluded_images'], 'excluded image')}. "
            "The section on exclusions counts them as failures."
        )
    yield from _of_sdks(results)
    # The rest of the run's notices: those that have been put in other words are not repeated.
    said = (
        "identification with one eye: ",
        "identification with both eyes: ",
        "impostor comparisons support no FMR",
        ": gave up on ",
        " not fully confined: ",
        ", it may read ",
        " may read its config ",
    )
    breaches = tuple(f"({clause})" for clause in results.table("conformance").clause)
    notices = [
        notice
        for notice in results.summary["notices"]
        if not (any(words in notice for words in said) or notice.endswith(breaches))
    ]
    yield from (f"Notice from the run: {notice}." for notice in notices[:_MOST_NOTICES])
    if len(notices) > _MOST_NOTICES:
        yield f"The section on provenance lists all {len(results.summary['notices'])} notices."


def _of_sdks(results: Results) -> Iterator[str]:
    sdks = results.summary["sdks"]
    for name, facts in sdks.items():
        if calls := w.listed(results.operations[name, each].label for each in facts["given_up"]):
            yield (
                f"{name} was given up on for its {calls} calls, which nearly all failed in a "
                "trial. The conditions that need them are absent, and no finding covers them."
            )
    for name, rows in results.table("conformance").groupby("sdk", sort=False):
        yield (
            f"{name} breached the plan ({w.listed(rows.clause.unique())}); the section on failures "
            "says how."
        )
    by_gap = defaultdict(list)
    for name, facts in sdks.items():
        for gap in facts["confinement"]["gaps"]:
            by_gap[gap].append(name)
        if readable := results.privacy.paths(facts.get("readable", ())):
            yield f"{name} was allowed to read {readable}, where the plan allows no file (7.4.5)."
    for gap, names in by_gap.items():
        yield f"{w.listed(names)} ran unconfined, or not fully confined: {gap} (7.4.5)."

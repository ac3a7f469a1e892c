"""The answer in at most five plain sentences. The command prints them too."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from irex.metrics.evaluation import trials_needed
from irex.metrics.reach import Reach
from irex.report import wording as w
from irex.report.results import VARIANT, Results
from irex.report.sections import accuracy, identification
from irex.report.verdicts import (
    INSUFFICIENT,
    SUFFICIENT,
    bound_of,
    is_lossy,
    margin_of,
    smallest_sufficient,
    verdicts,
)
from irex.results.names import NOT_SHOWN

_NOTABLE_FAILURES = 0.05


def sentences(results: Results) -> list[str]:
    return [*_findings(results), _limits(results)]


def _findings(results: Results) -> Iterator[str]:
    if results.only_searches:
        yield from identification.findings(results)
        yield (
            "FNIR is the share of searches for an enrolled eye that miss it, and FPIR the share of "
            "searches for any other eye that return someone."
        )
        yield "No record size is judged, since that takes a matcher that compares one to one."
    elif results.table("accuracy").empty:
        yield "No error rates were measured: no matcher was left."
    elif (rows := verdicts(results)).empty:
        yield accuracy.baseline_finding(results)
        yield (
            "The false non-match rate (FNMR) is the share of same-eye comparisons that are "
            "rejected, and the false "
            "match rate (FMR) the share of those between two people that are accepted."
        )
        yield "No other record was tested, so no size is recommended."
    else:
        yield from _on_sizes(results, rows)


def _on_sizes(results: Results, rows: pd.DataFrame) -> Iterator[str]:
    best = smallest_sufficient(rows)
    yield _choice(rows, best)
    only = results.scenarios == ["enrollment-compressed"]
    yield (
        "A record (a stored image) is sufficient if, with 95% confidence, it raises no matcher's "
        f"false non-match rate by more than {margin_of(results)} over raw images"
        f"{', when it is compared with a raw one' * only}; that rate, FNMR, is the share of "
        f"same-eye pairs rejected while {w.chosen(results.target)}% of two-person pairs are "
        "accepted (the false match rate, FMR)."
    )
    if len(best):
        chosen = best.iloc[0]
        yield (
            f"With the {w.kind_word(chosen.kind)} record, FNMR changed by "
            f"{w.tenths(chosen.difference)} points"
            + " in the worst case"
            * bool(results.headline("sufficiency").duplicated(VARIANT).any())
            + "; with 95% confidence the true change is at most "
            f"{bound_of(results, chosen.difference_high)}."
        )
        rows = rows[rows.record_bytes < chosen.record_bytes]
    yield from _undecided(results, rows, smaller=bool(len(best)))


def _record(row: Any) -> str:
    size = w.record_size(row.record_bytes, row.codec, row.setting, "bytes")
    return f"{w.kind_word(row.kind)} records of {size}"


def _choice(rows: pd.DataFrame, best: pd.DataFrame) -> str:
    if best.empty:
        if not rows.records.any():
            return "No record could be made at any of the sizes tested."
        if (rows.verdict == INSUFFICIENT).all():
            return "None of the records tested is sufficient."
        return "No record size can be recommended from this data."
    chosen = best.iloc[0]
    smaller = rows[rows.record_bytes < chosen.record_bytes]
    if is_lossy(smaller).any() and not is_lossy(rows[rows.recommended]).any():
        return f"No lossy size can be recommended, which leaves {_record(chosen)}."
    same = ["record_bytes", "codec", "setting"]
    words = f"Use {_record(chosen)}: the smallest tested that is shown to be sufficient"
    if (smaller.verdict == SUFFICIENT).any():
        words += ", but for one that may have passed by luck, as a larger one did not"
    elif len(tied := best.kind[(best[same] == chosen[same]).all(axis=1)].iloc[1:]):
        words += f", along with {w.listed(map(w.kind_word, tied))} records of that size"
    return f"{words}."


def _undecided(results: Results, rows: pd.DataFrame, *, smaller: bool) -> Iterator[str]:
    """What more subjects would settle, among `rows`. They are `smaller` than the choice, or all."""
    undecided, subjects = (
        rows[(rows.verdict == NOT_SHOWN) & (rows.records > 0)],
        results.corpus["subjects"],
    )
    if undecided.empty:
        if smaller and rows.empty:
            yield "Nothing smaller was tested, so a smaller record may do as well."
        elif smaller and not rows.records.any():
            yield "No record could be made at the smaller sizes that were tested."
        elif smaller and (rows.verdict == INSUFFICIENT).all():
            yield "Every smaller record tested is shown to be insufficient."
        return
    if len(failing := results.baselines.matcher[results.baselines.fnmr == 1]):
        yield f"No raw image was accepted by {w.listed(failing)}, so there is nothing to judge by."
        return
    least = Reach(subjects, subjects, 0).subjects_for(results.margin)
    if not results.supported:
        # Impostor comparisons grow with the square of the subjects.
        share = results.settings["impostor_sample"]
        growth = trials_needed(results.target) * share / results.corpus["impostor_comparisons"]
        least = max(least, math.ceil(subjects * math.sqrt(growth)))
        needs = ["a larger impostor_sample"] * (share < 1)
        needs += [f"at least {least:,} subjects, not {subjects:,}"] * (least > subjects)
        yield (
            "There are too few impostor comparisons to measure that FMR; a verdict takes "
            f"{' and '.join(needs)}."
        )
        return
    # The lead that is quickest to confirm, among the compressed records if there are any.
    lead = (
        undecided.assign(plain=~is_lossy(undecided), beyond=undecided.difference > results.margin)
        .sort_values(["plain", "beyond", "subjects", "record_bytes"])
        .iloc[0]
    )
    start = f"{w.counted(subjects, 'subject')} cannot decide on {_record(lead)}"
    if math.isfinite(lead.subjects):
        rise = w.tenths(lead.difference)
        given = (
            f"the change in FNMR stays at {rise} points"
            if lead.difference > 0
            else "FNMR does not rise"
        )
        yield (
            f"{start}; to show them {INSUFFICIENT if lead.beyond else SUFFICIENT} takes about "
            f"{w.roughly(lead.subjects)} or more, if {given}."
        )
    elif math.isinf(lead.subjects):
        yield f"{start}, nor would many more, as their rise in FNMR lies right at that margin."
    else:
        yield f"{start}; that takes {f'at least {least:,}' if least > subjects else 'more'}."


def _limits(results: Results) -> str:
    """Those that would change what a reader does, in one sentence."""
    corpus, judged = results.corpus, not results.table("sufficiency").empty
    clauses = [
        "the eyes are synthetic, so these figures say nothing of real ones"
        if corpus["synthetic"]
        else "these figures hold only for imaging like that of this corpus"
    ]
    if not results.allows_for_threshold:
        clauses.append("an earlier release made the intervals too narrow, which a new run mends")
    if lost := [name for name, facts in results.summary["sdks"].items() if facts["given_up"]]:
        clauses.append(f"they leave out work of {w.listed(lost, 3)} that nearly always failed")
    baselines = results.baselines.set_index("matcher")
    failed = baselines.failed_genuine / baselines.genuine_comparisons
    failing = failed[failed >= _NOTABLE_FAILURES]
    if each := [f"{w.percent(share)} for {name}" for name, share in failing.items()]:
        clauses.append(
            f"FNMR includes pairs that failed to get a score, {w.listed(each, 3)} on raw images"
        )
    if len(reversed_ := baselines.index[(baselines.eer > 0.5) & (failed < 0.5)]):
        clauses.append(f"the scores of {w.listed(reversed_, 3)} seem to run the wrong way round")
    elif judged and (poor := [name for name in results.poor_matchers if failed[name] < 0.5]):
        clauses.append(f"{w.listed(poor, 3)} had an FNMR of half or more even on raw images")
    if judged and not results.table("identification").empty:
        clauses.append("the verdict is on comparing one to one, and not on searches")
    words = "; ".join(clauses)
    return f"{words[0].upper()}{words[1:]}."

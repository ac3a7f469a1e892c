"""`irex scores --paired`: is each later input better than the first?"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from irex.cli.terminal import print_json, print_table, printable, rate

if TYPE_CHECKING:
    from irex.formats import ScoreSet
    from irex.metrics import Difference

_NOT_SHOWN = "no difference shown"


def print_paired(sets: "Sequence[ScoreSet]", targets: Sequence[float], as_json: bool) -> None:
    from irex.metrics.score_sets import compare_score_sets

    first, *others = sets
    judged = list(zip(others, compare_score_sets(sets, targets), strict=True))
    if as_json:
        print_json([_row(first, other, each) for other, found in judged for each in found])
        return
    for other, found in judged:
        print(printable(f"{other.name} against {first.name}, on the same comparisons"))
        header = ["Target FMR", f"FNMR of {first.name}", f"FNMR of {other.name}"]
        rows = [
            [
                f"{each.target_fmr * 100:g}%",
                rate(each.reference.fnmr),
                rate(each.other.fnmr),
                f"{100 * each.difference:+.3f}",
                "{:+.3f} to {:+.3f}".format(*(100 * end for end in each.interval)),
                _verdict(each, other.name),
            ]
            for each in found
        ]
        print_table([*header, "Difference", "Interval", "Verdict"], rows)
        print()
    print("Differences are in percentage points. Their 95% intervals allow for both thresholds.")


def _verdict(found: "Difference", name: str) -> str:
    if not found.reference.supported:
        return "too few impostor comparisons"
    low, high = found.interval
    return f"{name} is better" if high < 0 else f"{name} is worse" if low > 0 else _NOT_SHOWN


def _row(first: "ScoreSet", other: "ScoreSet", found: "Difference") -> dict[str, Any]:
    """Named as in sufficiency.csv, with the first input as the baseline."""
    return {
        "matcher": other.name,
        "baseline": first.name,
        "target_fmr": found.target_fmr,
        "target_supported": found.reference.supported,
        "fnmr": found.other.fnmr.value,
        "fnmr_low": found.other_interval.low,
        "fnmr_high": found.other_interval.high,
        "baseline_fnmr": found.reference.fnmr.value,
        "baseline_fnmr_low": found.reference_interval.low,
        "baseline_fnmr_high": found.reference_interval.high,
        "difference": found.difference,
        "difference_low": found.interval.low,
        "difference_high": found.interval.high,
        "verdict": _verdict(found, other.name),
        "read": other.how_read(),
        "baseline_read": first.how_read(),
    }

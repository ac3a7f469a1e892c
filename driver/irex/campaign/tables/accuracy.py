"""Tables of error rates, from the analysis of each condition."""

from collections.abc import Iterator, Mapping
from itertools import pairwise, zip_longest

from irex.campaign.analysis.verification import Analysis
from irex.campaign.design.conditions import Condition
from irex.campaign.design.inputs import Inputs
from irex.campaign.design.pair_counts import genuine_pairs
from irex.metrics import Rate
from irex.results.names import BASELINE
from irex.results.tables import Row

Analyses = Mapping[Condition, Analysis]
_PAIRS = ("genuine", "impostor")
_QUANTILES = ("p05", "p25", "median", "p75", "p95")


def accuracy_rows(inputs: Inputs, analyses: Analyses) -> list[Row]:
    # 5.8: as failures to enroll or acquire, excluded images fail every genuine comparison.
    lost = genuine_pairs(inputs.manifest.entries) - inputs.counts.totals[0]
    subjects = len({entry.subject for entry in inputs.entries})
    return [
        condition.columns()
        | row
        | {
            "fnmr_with_exclusions": Rate(
                row["false_non_matches"] + lost, row["genuine_comparisons"] + lost
            ).value,
            "change": change,
            "subjects": subjects,
        }
        for condition, analysis in analyses.items()
        for row, change in zip_longest(analysis.rows, analysis.changes)
    ]


def det_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    genuine, impostor = inputs.counts.totals
    for condition, analysis in analyses.items():
        yield from (condition.columns() | point.row(genuine, impostor) for point in analysis.det)


def distribution_rows(analyses: Analyses) -> Iterator[Row]:
    for condition, analysis in analyses.items():
        if analysis.histogram:
            edges, counts, totals = analysis.histogram
            for pair, own, total in zip(_PAIRS, counts, totals, strict=True):
                for (low, high), count in zip(pairwise(edges), own, strict=True):
                    cells = {"low": low, "high": high, "count": count, "comparisons": total}
                    yield condition.columns() | {"pair": pair} | cells


def shift_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    spreads = {each.matcher: found.impostor_spread for each, found in _baselines(analyses).items()}
    for condition, analysis in analyses.items():
        for pair, total, shift in zip(_PAIRS, inputs.counts.totals, analysis.shifts, strict=False):
            yield condition.columns() | {
                "pair": pair,
                "comparisons": shift.comparisons,
                "left_out": total - shift.comparisons,
                "mean": shift.mean,
                "mean_low": shift.interval.low,
                "mean_high": shift.interval.high,
                **dict(zip(_QUANTILES, shift.quantiles, strict=True)),
                "impostor_spread": spreads[condition.matcher],
            }


def split_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    for condition, analysis in analyses.items():
        for group in analysis.groups:
            split, row = inputs.counts.splits[group.split], analysis.rows[group.target]
            yield condition.columns() | {
                "column": split.column,
                "enrollment_value": split.values[group.enrollment],
                "verification_value": split.values[group.verification],
                "target_fmr": row["target_fmr"],
                "threshold": row["threshold"],
                "fmr": group.fmr.value,
                "fnmr": group.fnmr.value,
                "false_matches": group.fmr.errors,
                "impostor_comparisons": group.fmr.trials,
                "false_non_matches": group.fnmr.errors,
                "genuine_comparisons": group.fnmr.trials,
                "fnmr_low": group.fnmr_interval.low,
                "fnmr_high": group.fnmr_interval.high,
                "fmr_low": group.fmr_interval.low,
                "fmr_high": group.fmr_interval.high,
            }


def _baselines(analyses: Analyses) -> Analyses:
    """Labelling mistakes show best where compression plays no part."""
    return {each: analysis for each, analysis in analyses.items() if each.scenario == BASELINE}


def worst_pair_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    for condition, analysis in _baselines(analyses).items():
        for name, pairs in zip(_PAIRS, analysis.worst_pairs, strict=True):
            for rank, (score, *images) in enumerate(pairs, 1):
                enrolled, verified = (inputs.entries[image] for image in images)
                yield condition.columns() | {
                    "pair": name,
                    "rank": rank,
                    "score": score,
                    "image": enrolled.path,
                    "other_image": verified.path,
                    "line": enrolled.line,
                    "other_line": verified.line,
                }


def worst_image_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    for condition, analysis in _baselines(analyses).items():
        for which, error in enumerate(("false non-match", "false match")):
            for row, images in zip(analysis.rows, analysis.worst_images[which], strict=True):
                for rank, (image, errors) in enumerate(images, 1):
                    yield condition.columns() | {
                        "target_fmr": row["target_fmr"],
                        "error": error,
                        "rank": rank,
                        "image": inputs.entries[image].path,
                        "line": inputs.entries[image].line,
                        "errors": errors,
                        "comparisons": int(inputs.counts.by_image[which, image]),
                    }

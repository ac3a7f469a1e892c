"""Tables of error rates, from the analysis of each condition."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from irex.campaign.census import genuine_pairs
from irex.campaign.conditions import BASELINE, Condition
from irex.campaign.inputs import Inputs
from irex.campaign.tables.schema import Row
from irex.metrics import Rate

Analyses = Mapping[Condition, dict[str, Any]]


def accuracy_rows(inputs: Inputs, analyses: Analyses) -> list[Row]:
    # 5.8: as failures to enroll or acquire, excluded images fail every genuine comparison.
    lost = genuine_pairs(inputs.manifest.entries) - inputs.census.totals[0]
    return [
        condition.columns()
        | row
        | {
            "fnmr_with_exclusions": Rate(
                row["false_non_matches"] + lost, row["genuine_comparisons"] + lost
            ).value
        }
        for condition, analysis in analyses.items()
        for row in analysis["rows"]
    ]


def det_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    genuine, impostor = inputs.census.totals
    for condition, analysis in analyses.items():
        for threshold, false_matches, false_non_matches in analysis["det"]:
            yield condition.columns() | {
                "threshold": threshold,
                "fmr": false_matches / impostor,
                "fnmr": false_non_matches / genuine,
                "false_matches": false_matches,
                "false_non_matches": false_non_matches,
            }


def split_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    """Each group is counted at the threshold of the whole condition."""
    census = inputs.census
    for (condition, analysis), (number, split) in product(
        analyses.items(), enumerate(census.splits)
    ):
        trials = census.by_split[number].tolist()
        groups = list(product(range(len(split.values)), repeat=2))
        for (place, row), (e, v) in product(enumerate(analysis["rows"]), groups):
            fnmr, fmr = (
                Rate(analysis["splits"][which][number][place][e][v], trials[which][e][v])
                for which in (0, 1)
            )
            if fnmr.trials or fmr.trials:
                yield condition.columns() | {
                    "column": split.column,
                    "enrollment_value": split.values[e],
                    "verification_value": split.values[v],
                    "target_fmr": row["target_fmr"],
                    "threshold": row["threshold"],
                    "fmr": fmr.value,
                    "fnmr": fnmr.value,
                    "false_matches": fmr.errors,
                    "impostor_comparisons": fmr.trials,
                    "false_non_matches": fnmr.errors,
                    "genuine_comparisons": fnmr.trials,
                }


def _baselines(analyses: Analyses) -> Analyses:
    """Labelling mistakes show best where compression plays no part."""
    return {each: analysis for each, analysis in analyses.items() if each.scenario == BASELINE}


def worst_pair_rows(inputs: Inputs, analyses: Analyses) -> Iterator[Row]:
    for condition, analysis in _baselines(analyses).items():
        for name, pairs in zip(("genuine", "impostor"), analysis["worst_pairs"], strict=True):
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
            for row, images in zip(analysis["rows"], analysis["worst_images"][which], strict=True):
                for rank, (image, errors) in enumerate(images, 1):
                    yield condition.columns() | {
                        "target_fmr": row["target_fmr"],
                        "error": error,
                        "rank": rank,
                        "image": inputs.entries[image].path,
                        "line": inputs.entries[image].line,
                        "errors": errors,
                        "comparisons": int(inputs.census.by_image[which, image]),
                    }

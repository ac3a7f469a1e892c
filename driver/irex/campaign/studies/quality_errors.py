"""Each source's quality against each matcher's false non-matches, at the baseline."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irex.campaign.studies.quality_sources import QualitySource
from irex.metrics import Rate
from irex.metrics.intervals import subject_interval
from irex.metrics.ladder import Scores
from irex.metrics.quality_discard import DISCARD_LIMIT, DiscardCurve, discard_curve, pair_quality
from irex.results.index import (
    ScoreBlock,
    StoredCampaign,
)
from irex.results.names import BASELINE, FROM_SDK
from irex.results.tables import Row
from irex.results.units import GENUINE

BANDS = 5
FAILED_BAND = "failed"
TENTH = 0.1
_MOST_STEPS = 400

_Mask = NDArray[np.bool_]


def error_tables(
    stored: StoredCampaign,
    baseline_rows: Sequence[Mapping[str, Any]],
    sources: Sequence[QualitySource],
) -> dict[str, list[Row]]:
    """A comparison with an image that a source never tried to score is left out for that source."""
    curves: list[Row] = []
    predictions: list[Row] = []
    bands: list[Row] = []
    sources = [each for each in sources if not all(map(math.isnan, each.scores.values()))]
    genuine = _baseline_genuine(stored) if sources else {}
    for source in sources:
        tried = np.array([image.path in source.scores for image in stored.images])
        scores = np.array([source.scores.get(image.path, math.nan) for image in stored.images])
        for row in baseline_rows:
            if (block := genuine.get(row["matcher"])) is None:
                continue
            if not (usable := tried[block.enrollment] & tried[block.verification]).any():
                continue
            enrolled, verified = block.enrollment[usable], block.verification[usable]
            quality = pair_quality(scores[enrolled], scores[verified])
            errors = ~(block.scores[usable] <= float(row["threshold"]))
            point = {"source": source.name} | {
                name: row[name]
                for name in ("matcher", "target_fmr", "target_supported", "threshold")
            }
            curve = discard_curve(quality, errors)
            left_out = {"comparisons_left_out": int(np.count_nonzero(~usable))}
            predictions.append(point | _prediction(curve) | left_out)
            curves += (point | step for step in _steps(curve, scores[tried]))
            subjects = stored.subjects[enrolled]
            bands += (point | band for band in _bands(source, quality, errors, subjects))
    return {"quality_discard": curves, "quality_prediction": predictions, "quality_bands": bands}


def _baseline_genuine(stored: StoredCampaign) -> dict[str, ScoreBlock]:
    """By matcher. Blocks without genuine pairs, most of a large campaign, are not read."""
    images = {
        number: pairs.images_of(cells)
        for number, pairs in enumerate(stored.pairs)
        if pairs.has_genuine() and (cells := np.flatnonzero(pairs.masks()[GENUINE])).size
    }
    if not images:
        return {}
    enrollment, verification = map(np.concatenate, zip(*images.values(), strict=True))
    genuine = {}
    for condition in stored.conditions:
        if condition.columns["scenario"] == BASELINE:
            units = (stored.store.load(condition.scores[number]) for number in images)
            scores = np.concatenate([unit.array(GENUINE).copy() for unit in units])
            block = ScoreBlock(True, enrollment, verification, scores)
            genuine[condition.columns["matcher"]] = block
    return genuine


def _rate(rate: Rate) -> Row:
    return {
        "fnmr": rate.value,
        "false_non_matches": rate.errors,
        "genuine_comparisons": rate.trials,
    }


def _prediction(curve: DiscardCurve) -> Row:
    before, after = curve.rate_at(0), curve.rate_at(TENTH)
    return _rate(before) | {
        "discarded_at_tenth": before.trials - after.trials,
        "false_non_matches_at_tenth": after.errors,
        "fnmr_at_tenth": after.value,
        "discard_limit": DISCARD_LIMIT,
        "partial_area": curve.partial_area(),
        "ideal_area": curve.ideal().partial_area(),
        "random_area": curve.random_fnmr * DISCARD_LIMIT,
        "gain": curve.gain(),
    }


def _steps(curve: DiscardCurve, image_scores: Scores) -> Iterator[Row]:
    fractions, discarded, ideal = curve.fractions, curve.discarded, curve.ideal_fnmr
    steps = np.arange(fractions.size)
    if steps.size > _MOST_STEPS:
        grid = np.arange(_MOST_STEPS + 1) / _MOST_STEPS
        steps = np.unique(fractions.searchsorted(grid, "right") - 1)
    ranked = np.sort(np.where(np.isnan(image_scores), -np.inf, image_scores))
    for step in steps.tolist():
        least = float(curve.least_quality[step])
        yield _rate(Rate(int(curve.errors[step]), int(curve.kept[step]))) | {
            "least_quality": least if step else math.nan,
            "discarded_images": int(ranked.searchsorted(least)) if step else 0,
            "discarded_comparisons": int(discarded[step]),
            "discard_fraction": float(fractions[step]),
            "ideal_fnmr": float(ideal[step]),
            "random_fnmr": curve.random_fnmr,
        }


def _bands(
    source: QualitySource, quality: Scores, errors: _Mask, subjects: NDArray[np.int32]
) -> Iterator[Row]:
    """Equal parts of the algorithm's range. Each holds its lower edge, and the last its upper."""

    def counted(inside: _Mask) -> Row:
        wrong = np.bincount(subjects[inside], errors[inside])
        low, high = subject_interval(wrong, np.bincount(subjects[inside]))
        rate = Rate(int(errors[inside].sum()), int(inside.sum()))
        return _rate(rate) | {"fnmr_low": low, "fnmr_high": high}

    if (failed := np.isnan(quality)).any():
        yield {"band": FAILED_BAND} | counted(failed)
    # Rounded, so that a score of 0.6 is not put under an edge of 0.6000000000000001.
    edges = [
        float(f"{edge:.12g}") for edge in np.linspace(source.lowest, source.highest, BANDS + 1)
    ]
    places = np.searchsorted(edges[1:-1], quality, "right")
    for place, (low, high) in enumerate(pairwise(edges)):
        if place == BANDS - 1:
            label = f"{low:g} to {high:g}"
        else:
            label = (
                f"{low:g} to {high - 1:g}" if source.origin == FROM_SDK else f"{low:g} to <{high:g}"
            )
        band = {"band": label, "band_low": low, "band_high": high}
        yield band | counted(~failed & (places == place))

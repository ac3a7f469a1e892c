"""From the stored blocks of one condition to its error rates, and where the errors lie."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irex.campaign.census import Census, Counts
from irex.campaign.pairs import Pairs
from irex.campaign.stages.matching import GENUINE, IMPOSTOR
from irex.campaign.store import Store
from irex.campaign.workshop import Workshop, add_timings
from irex.metrics import Evaluation, evaluate
from irex.metrics.curves import det_points
from irex.metrics.intervals import difference_interval, subject_interval
from irex.metrics.ladder import Scores
from irex.sdk.timing import Timing

WORST_PAIRS = 10
WORST_IMAGES = 10


class _Errors:
    """The errors of one class at several thresholds, by image and by group, and the worst pairs."""

    def __init__(self, census: Census, which: int, thresholds: Sequence[float]) -> None:
        self._census, self._which, self._thresholds = census, which, thresholds
        self.by_image = np.zeros((len(thresholds), len(census.subjects)), np.int64)
        self.by_split = [
            np.zeros((len(thresholds), len(split.values), len(split.values)), np.int64)
            for split in census.splits
        ]
        self.worst: list[tuple[float, int, int]] = []

    def _wrong(self, scores: Scores, threshold: float) -> Any:
        return ~(scores <= threshold) if self._which == GENUINE else scores <= threshold

    def add(self, pairs: Pairs, scores: Scores) -> None:
        sign = -1 if self._which == GENUINE else 1
        badness = -scores if self._which == GENUINE else scores
        bound = sign * self.worst[-1][0] if len(self.worst) == WORST_PAIRS else np.inf
        worse = np.flatnonzero(badness < bound)
        if worse.size > WORST_PAIRS:
            worse = worse[np.argpartition(badness[worse], WORST_PAIRS)[:WORST_PAIRS]]
        widest = (min if self._which == GENUINE else max)(self._thresholds)
        wrong = np.flatnonzero(self._wrong(scores, widest))
        if not (wrong.size or worse.size):
            return
        cells = np.flatnonzero(pairs.masks()[self._which])
        found = (scores[worse], *pairs.images_of(cells[worse]))
        self.worst += zip(*(values.tolist() for values in found), strict=True)
        self.worst = sorted(self.worst, key=lambda pair: sign * pair[0])[:WORST_PAIRS]
        for place, threshold in enumerate(self._thresholds):
            images = pairs.images_of(cells[wrong[self._wrong(scores[wrong], threshold)]])
            for side in images:
                np.add.at(self.by_image[place], side, 1)
            for split, counts in zip(self._census.splits, self.by_split, strict=True):
                counts[place] += split.tally(*images)

    def count(self, place: int) -> int:
        return int(self.by_image[place].sum()) // 2

    def by_subject(self, place: int) -> Counts:
        return _by_subject(self._census, self._which, self.by_image[place])

    def worst_images(self, place: int) -> list[list[int]]:
        errors = self.by_image[place]
        order = np.argsort(-errors, kind="stable")[:WORST_IMAGES]
        return [[int(image), int(errors[image])] for image in order if errors[image]]


def _by_subject(census: Census, which: int, by_image: Counts) -> Counts:
    # Both images of a genuine pair are one subject's.
    return census.per_subject(by_image) // (2 if which == GENUINE else 1)


@dataclass(frozen=True, slots=True)
class AnalysisTask:
    key: str
    blocks: tuple[tuple[str, Pairs], ...]
    census: Census
    targets: tuple[float, ...]
    seed: int
    baseline_key: str | None  # The analysis of the same matcher's baseline; None in that itself.
    weight: int = 1

    def _scores(self, store: Store, which: int) -> Iterator[Scores]:
        return (store.load(key).array(which) for key, _ in self.blocks)

    def run(self, workshop: Workshop) -> None:
        store, census, count = workshop.store, self.census, len(self.targets)
        with_genuine = [key for key, pairs in self.blocks if pairs.has_genuine()]
        genuine = np.concatenate([store.load(key).array(GENUINE).copy() for key in with_genuine])
        evaluation = evaluate(genuine, lambda: self._scores(store, IMPOSTOR), self.targets)

        rows = evaluation.rows()
        baseline = store.load(self.baseline_key).facts if self.baseline_key else None
        baseline_rows = baseline["rows"] if baseline else rows
        thresholds = [row["threshold"] for row in (*rows, *baseline_rows)]
        errors = [_Errors(census, which, thresholds) for which in (GENUINE, IMPOSTOR)]
        facts = self._tally(store, errors)
        by_subject = [errors[GENUINE].by_subject(place).tolist() for place in range(count)]
        trials = [_by_subject(census, which, census.by_image[which]) for which in (0, 1)]
        for place, row in enumerate(rows):
            row |= self._intervals(errors, trials, place, "")
            for which, name in enumerate(("fnmr", "fmr")):
                rate = errors[which].count(count + place) / census.totals[which]
                row[f"{name}_at_baseline"] = rate
            row |= self._intervals(errors, trials, count + place, "_at_baseline")
            row["baseline_threshold"] = baseline_rows[place]["threshold"]
            row["baseline_fnmr"] = baseline_rows[place]["fnmr"]
            if baseline:
                row["difference"] = row["fnmr"] - row["baseline_fnmr"]
                row["difference_low"], row["difference_high"] = difference_interval(
                    by_subject[place], baseline["by_subject"][place], trials[0], seed=self.seed
                )
        facts |= {"rows": rows, "by_subject": None if baseline else by_subject}
        store.save(self.key, facts | self._details(evaluation, errors))

    def _intervals(
        self, errors: list[_Errors], trials: list[Counts], place: int, suffix: str
    ) -> dict[str, float]:
        bounds = {}
        for which, name in enumerate(("fnmr", "fmr")):
            bounds[f"{name}{suffix}_low"], bounds[f"{name}{suffix}_high"] = subject_interval(
                errors[which].by_subject(place),
                trials[which],
                impostor=which == IMPOSTOR,
                seed=self.seed,
            )
        return bounds

    def _tally(self, store: Store, errors: list[_Errors]) -> dict[str, Any]:
        timings: dict[str, Timing] = {}
        blocked, with_failures = set(), []
        for number, (key, pairs) in enumerate(self.blocks):
            unit = store.load(key)
            for which, each in enumerate(errors):
                each.add(pairs, unit.array(which))
            add_timings(timings, unit.facts["timing"])
            blocked.update(unit.facts["blocked"])
            if unit.facts["failures"]:
                with_failures.append(number)
        timing = {machine: each.to_json() for machine, each in timings.items()}
        return {"timing": timing, "blocked": sorted(blocked), "failed_in": with_failures}

    def _details(self, evaluation: Evaluation, errors: list[_Errors]) -> dict[str, Any]:
        places = range(len(self.targets))
        return {
            "det": det_points(evaluation),
            "worst_pairs": [each.worst for each in errors],
            "worst_images": [[each.worst_images(place) for place in places] for each in errors],
            "splits": [[c[: len(places)].tolist() for c in each.by_split] for each in errors],
        }

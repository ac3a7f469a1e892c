"""What fusion gains in a campaign: of matchers, and of left with right eyes (ISO/IEC 29159-1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.campaign.conditions import BASELINE
from irex.campaign.fusion_trials import (
    EVALUATION,
    FITTING,
    Halves,
    eye_trials,
    matcher_trials,
    split_subjects,
)
from irex.campaign.stages.matching import GENUINE, IMPOSTOR
from irex.campaign.stored import StoredCampaign
from irex.errors import InputError
from irex.formats.fusion import FusionRecord, TypeInstance
from irex.metrics import evaluate
from irex.metrics.curves import det_points
from irex.metrics.fusion.combining import RULES, Term, add_up, term
from irex.metrics.fusion.empirical import empirical
from irex.metrics.fusion.fitting import Recipe
from irex.metrics.intervals import difference_interval, subject_interval
from irex.metrics.ladder import Scores

Row = dict[str, Any]
Tables = dict[str, list[Row]]

FEWEST_SCORES = 10  # Of each class, to fit a record to.
MOST_PAIRED = 4  # Matchers; they make six pairs.
_RECIPE = Recipe((1, 2), "mean", 2048, None)


class _Curve(NamedTuple):
    """`errors` has the false non-matches of each subject, at each target."""

    rows: list[Row]
    det: list[Row]
    errors: list[NDArray[np.int64]]


def fusion_tables(stored: StoredCampaign, targets: Sequence[float], seed: int) -> Tables:
    """The rows of fusion.csv and fusion_det.csv. Scores too few or too alike to fit give none."""
    tables: Tables = {"fusion": [], "fusion_det": []}
    baselines = [each for each in stored.conditions if each["columns"]["scenario"] == BASELINE]
    halves = split_subjects(stored, seed)
    if not (baselines and targets) or halves.size < 4:
        return tables
    names = [each["columns"]["matcher"] for each in baselines]
    sizes = {
        "fitting_subjects": int(np.sum(halves == FITTING)),
        "evaluation_subjects": int(np.sum(halves == EVALUATION)),
    }

    def groups() -> Iterator[tuple[Row, list[tuple[Row, _Curve]]]]:
        if len(baselines) > 1:
            study = _Study(matcher_trials(stored, baselines, halves, seed), targets, seed)
            for chosen in study.combinations():
                parts = {at: {"matcher": names[at], "part": names[at]} for at in chosen}
                yield {"fusion": "matchers", "matcher": ""}, study.curves(parts)
            del study
        if trials := eye_trials(stored, baselines, halves, seed):
            study = _Study(trials, targets, seed)
            for at, name in enumerate(names):
                parts = {2 * at: {"part": "left"}, 2 * at + 1: {"part": "right"}}
                yield {"fusion": "eyes", "matcher": name}, study.curves(parts)

    for number, (shared, curves) in enumerate((each for each in groups() if each[1]), 1):
        label = " + ".join(columns["part"] for columns, _ in curves if "part" in columns)
        start = {"group": number, "parts": label, "part": "", "rule": ""} | shared
        for columns, curve in curves:
            tables["fusion"] += [start | columns | row | sizes for row in curve.rows]
            tables["fusion_det"] += [start | columns | row for row in curve.det]
    return tables


@dataclass
class _Study:
    """Parts that were all scored on the same comparisons."""

    halves: Halves
    targets: Sequence[float]
    seed: int

    def __post_init__(self) -> None:
        self._tested = [self.halves.trials[EVALUATION, which] for which in (GENUINE, IMPOSTOR)]
        self._subjects = 1 + max(int(each.subjects.max(initial=0)) for each in self._tested)
        self._trials = [self._by_subject(which, slice(None)) for which in (GENUINE, IMPOSTOR)]
        testable = all(each.scores.size for each in self._tested)
        parts = range(len(self._tested[0].scores) if testable else 0)
        self._terms = {part: terms for part in parts if (terms := self._fit(part))}
        self._alone: dict[int, _Curve] = {}

    def _fitting(self, part: int) -> list[Scores]:
        return [self.halves.trials[FITTING, which].scores[part] for which in (GENUINE, IMPOSTOR)]

    def _fit(self, part: int) -> dict[str, Term] | None:
        try:
            genuine, impostor = (empirical(scores, "baseline") for scores in self._fitting(part))
            if min(genuine.count, impostor.count) < FEWEST_SCORES:
                return None
            made = ([_RECIPE.make(n, each) for each in (impostor, genuine)] for n in _RECIPE.types)
            record = FusionRecord("distance", tuple(TypeInstance(*each) for each in made))
            return {rule: term(record, rule, "the record") for rule in RULES}
        except InputError:  # Every comparison failed, or every impostor score is the same.
            return None

    def combinations(self) -> list[Sequence[int]]:
        """All the parts together, then each pair of the best few, judged on the fitting half."""
        usable = best = list(self._terms)
        if len(usable) > MOST_PAIRED:
            best = sorted(sorted(usable, key=self._fitting_eer)[:MOST_PAIRED])
        together: list[Sequence[int]] = [usable] if len(usable) > 2 else []
        return [*together, *combinations(best, 2)]

    def _fitting_eer(self, part: int) -> float:
        genuine, impostor = self._fitting(part)
        return evaluate(genuine, impostor, ()).eer

    def curves(self, parts: dict[int, Row]) -> list[tuple[Row, _Curve]]:
        """Each part alone, then their fusion by each rule; or nothing, if a part has no record."""
        if not parts.keys() <= self._terms.keys():
            return []
        for part in parts.keys() - self._alone.keys():
            self._alone[part] = self._measure([each.scores[part] for each in self._tested])
        alone = [(columns, self._alone[part]) for part, columns in parts.items()]
        fused = []
        for rule in RULES:
            terms = [self._terms[part][rule] for part in parts]
            sums = [add_up(terms, [each.scores[part] for part in parts]) for each in self._tested]
            curve = self._measure(sums)
            self._compare(curve, alone)
            fused.append(({"rule": rule}, curve))
        return [*alone, *fused]

    def _by_subject(self, which: int, chosen: Any) -> NDArray[np.int64]:
        """An impostor comparison counts under both of its subjects."""
        subjects = self._tested[which].subjects[: 1 if which == GENUINE else 2, chosen]
        return np.bincount(subjects.ravel(), minlength=self._subjects)

    def _measure(self, scores: list[Scores]) -> _Curve:
        genuine, impostor = scores
        evaluation = evaluate(genuine, impostor, self.targets)
        rows, errors = evaluation.rows(), []
        for row in rows:
            errors.append(self._by_subject(GENUINE, ~(genuine <= row["threshold"])))
            false_matches = self._by_subject(IMPOSTOR, impostor <= row["threshold"])
            row["fnmr_low"], row["fnmr_high"] = subject_interval(
                errors[-1], self._trials[GENUINE], seed=self.seed
            )
            row["fmr_low"], row["fmr_high"] = subject_interval(
                false_matches, self._trials[IMPOSTOR], impostor=True, seed=self.seed
            )
            row["impostor_share"] = self.halves.share
        det = [
            {
                "threshold": threshold,
                "fmr": matches / impostor.size,
                "fnmr": misses / genuine.size,
                "false_matches": matches,
                "false_non_matches": misses,
            }
            for threshold, matches, misses in det_points(evaluation)
        ]
        return _Curve(rows, det, errors)

    def _compare(self, fused: _Curve, alone: list[tuple[Row, _Curve]]) -> None:
        """Against the part that did best on these very comparisons, not to favour fusion."""
        for place, row in enumerate(fused.rows):
            columns, best = alone[int(np.argmin([each.rows[place]["fnmr"] for _, each in alone]))]
            row["best_part"] = columns["part"]
            row["difference"] = row["fnmr"] - best.rows[place]["fnmr"]
            row["difference_low"], row["difference_high"] = difference_interval(
                fused.errors[place], best.errors[place], self._trials[GENUINE], seed=self.seed
            )

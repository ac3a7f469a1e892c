"""What fusion gains in a campaign: of matchers, and of left with right eyes (ISO/IEC 29159-1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from irex.campaign.studies.fusion_trials import (
    EVALUATION,
    FITTING,
    Halves,
    eye_trials,
    matcher_trials,
    split_subjects,
)
from irex.errors import InputError
from irex.formats.fusion import FusionRecord, TypeInstance
from irex.metrics import evaluate
from irex.metrics.comparison import Systems, Trials
from irex.metrics.fusion.combining import RULES, Term, add_up, term
from irex.metrics.fusion.empirical import empirical
from irex.metrics.fusion.fitting import Recipe
from irex.metrics.ladder import Scores
from irex.results.index import (
    StoredCampaign,
)
from irex.results.tables import Row
from irex.results.units import GENUINE, IMPOSTOR

FEWEST_SCORES = 10  # Of each class, to fit a record to.
MOST_PAIRED = 4  # Matchers; they make six pairs.
_RECIPE = Recipe((1, 2), "mean", 2048, None)


@dataclass(frozen=True)
class FusionTables:
    """The rows of fusion.csv and of fusion_det.csv."""

    rates: list[Row]
    det: list[Row]


def fusion_tables(stored: StoredCampaign, targets: Sequence[float], seed: int) -> FusionTables:
    """Scores too few or too alike to fit give none."""
    tables, baselines = FusionTables([], []), stored.baselines
    halves = split_subjects(stored, seed)
    if not (baselines and targets) or halves.size < 4:
        return tables
    names = [each.columns["matcher"] for each in baselines]
    sizes = {
        "fitting_subjects": int(np.sum(halves == FITTING)),
        "evaluation_subjects": int(np.sum(halves == EVALUATION)),
    }

    def groups() -> Iterator[tuple[Row, list[tuple[Row, FusionTables]]]]:
        if len(baselines) > 1:
            study = _Study(matcher_trials(stored, baselines, halves, seed), targets)
            for chosen in study.combinations():
                parts = {at: {"matcher": names[at], "part": names[at]} for at in chosen}
                yield {"fusion": "matchers", "matcher": ""}, study.curves(parts)
            del study
        if trials := eye_trials(stored, baselines, halves, seed):
            study = _Study(trials, targets)
            for at, name in enumerate(names):
                parts = {2 * at: {"part": "left"}, 2 * at + 1: {"part": "right"}}
                yield {"fusion": "eyes", "matcher": name}, study.curves(parts)

    for number, (shared, curves) in enumerate((each for each in groups() if each[1]), 1):
        label = " + ".join(columns["part"] for columns, _ in curves if "part" in columns)
        start = {"group": number, "parts": label, "part": "", "rule": ""} | shared
        for columns, curve in curves:
            tables.rates.extend(start | columns | row | sizes for row in curve.rates)
            tables.det.extend(start | columns | row for row in curve.det)
    return tables


@dataclass
class _Study:
    """Parts that were all scored on the same comparisons."""

    halves: Halves
    targets: Sequence[float]

    def __post_init__(self) -> None:
        self._tested = [self.halves.trials[EVALUATION, which] for which in (GENUINE, IMPOSTOR)]
        testable = all(np.size(each.scores) for each in self._tested)
        parts = range(len(self._tested[0].scores) if testable else 0)
        self._terms = {part: terms for part in parts if (terms := self._fit(part))}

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

    def curves(self, parts: dict[int, Row]) -> list[tuple[Row, FusionTables]]:
        """Each part alone, then their fusion by each rule; or nothing, if a part has no record."""
        if not parts.keys() <= self._terms.keys():
            return []
        genuine, impostor = (self._with_fused(each, list(parts)) for each in self._tested)
        systems = Systems(genuine, lambda: [impostor], self.targets)
        labels = [*parts.values(), *({"rule": rule} for rule in RULES)]
        curves = [self._measure(systems, system) for system in range(len(labels))]
        for place in range(len(self.targets)):
            # Against the part that did best on these very comparisons, not to favour fusion.
            best = min(range(len(parts)), key=lambda part: curves[part].rates[place]["fnmr"])
            for system in range(len(parts), len(labels)):
                found, row = systems.difference(best, system, place), curves[system].rates[place]
                row["best_part"], row["difference"] = labels[best]["part"], found.difference
                row["difference_low"], row["difference_high"] = found.interval
        return list(zip(labels, curves, strict=True))

    def _with_fused(self, trials: Trials, parts: Sequence[int]) -> Trials:
        alone = [trials.scores[part] for part in parts]
        fused = [add_up([self._terms[part][rule] for part in parts], alone) for rule in RULES]
        return Trials([*alone, *fused], trials.subjects)

    def _measure(self, systems: Systems, system: int) -> FusionTables:
        rows = [row | {"impostor_share": self.halves.share} for row in systems.rows(system)]
        sizes = [len(each.scores[0]) for each in self._tested]
        return FusionTables(rows, [point.row(*sizes) for point in systems.det(system)])

"""Whether low or high scores match, and which values stand for a failure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irex.errors import InputError, warn
from irex.formats.ice.matrix import Sense
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.intake import Intake
from irex.formats.scores.score_set import Scores, SenseSource, Spool, without

API_FAILURE = -1.0
_SAMPLE = 100_000
_PLURAL = {"distance": "distances", "similarity": "similarities"}


@dataclass
class _Survey:
    """Counts over every score, and an even sample of each class."""

    declared: tuple[float, ...]
    minus_ones: int = 0
    negatives: int = 0

    def sample(self, spool: Spool) -> Scores:
        stride, parts = -(-spool.size // _SAMPLE), []
        for stored in spool.blocks():
            block = without(stored, self.declared)
            if not block.min() >= 0:  # One of them is negative, or a failure.
                self.minus_ones += int(np.count_nonzero(block == API_FAILURE))
                self.negatives += int(np.count_nonzero(block < 0))
                block = block[~np.isnan(block)]
            parts.append(block[::stride].copy())
        return np.concatenate(parts)


def settle_sense(
    place: str, intake: Intake, asked: Sense | None, failure_values: Sequence[float]
) -> tuple[Sense, SenseSource, tuple[float, ...]]:
    """The sense, where it came from, and the values to be counted as failures."""
    survey = _Survey(tuple(map(float, failure_values)))
    genuine, impostor = (survey.sample(intake.classes[which].scores) for which in (True, False))
    flagged = 0 < survey.minus_ones == survey.negatives
    # Many failures among genuine distances, or similarities, must not turn the inference round.
    higher = share_higher(*(s[s >= 0] if flagged else s for s in (genuine, impostor)))
    seen: Sense | None = None if higher == 0.5 else "similarity" if higher > 0.5 else "distance"
    evidence = (
        f"genuine scores are {'higher' if higher > 0.5 else 'lower'} than impostor scores in "
        f"{max(higher, 1 - higher):.1%} of pairs"
    )
    if len(intake.senses) > 1 and not asked:
        raise InputError(f"{place}: one file holds distances and the other similarities")
    stated = next(iter(intake.senses), None)
    sense = asked or stated or seen
    if sense is None and not (genuine.size or impostor.size):
        raise InputError(f"{place}: every score is empty, or a failure")
    if sense is None:
        raise Unclear(
            f"{place}: the scores do not show whether they are distances or similarities",
            (choice(f"They are {plural}", "--sense", each) for each, plural in _PLURAL.items()),
        )
    if asked and intake.senses - {asked}:
        warn(f"{place}: read as {_PLURAL[asked]}, as asked, though the file says otherwise")
    if not (asked or stated):
        warn(f"{place}: read as {_PLURAL[sense]}, because {evidence}; --sense states it")
    elif seen not in (None, sense):
        warn(f"{place}: read as {_PLURAL[sense]}, but {evidence}; check the sense and the labels")
    source: SenseSource = "option" if asked else "file" if stated else "inferred"
    return sense, source, survey.declared + _implied_failures(place, sense, survey, flagged)


def _implied_failures(
    place: str, sense: Sense, survey: _Survey, flagged: bool
) -> tuple[float, ...]:
    minus_ones = f"{place}: {survey.minus_ones:,} scores are −1 and no other is negative"
    if flagged and sense == "distance":
        warn(f"{minus_ones}; they are counted as failed comparisons, as in the IREX API")
        return (API_FAILURE,)
    if flagged:
        warn(f"{minus_ones}; they rank as the worst scores. --failure-value=-1 makes them failures")
    elif survey.negatives and sense == "distance":
        among = f" ({survey.minus_ones:,} are −1)" if survey.minus_ones else ""
        warn(
            f"{place}: {survey.negatives:,} distances are negative{among} and rank as the best "
            "scores; if a value marks a failure, name it with --failure-value"
        )
    return ()


def share_higher(genuine: Scores, impostor: Scores) -> float:
    """Mann and Whitney's statistic, which outliers and infinities cannot sway. A tie is half."""
    if not (genuine.size and impostor.size):
        return 0.5
    ranked = np.sort(impostor)
    halves = np.searchsorted(ranked, genuine, "left") + np.searchsorted(ranked, genuine, "right")
    return int(halves.sum()) / (2 * genuine.size * impostor.size)

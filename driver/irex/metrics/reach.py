"""What a corpus can show, from its counts alone."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from irex.metrics.evaluation import is_supported, trials_needed
from irex.metrics.intervals import TAIL, Sums, unseen_share

# The rule of thirty: with so many errors, a rate is known to within about a third.
STEADY_FALSE_MATCHES = 30


@dataclass(frozen=True, slots=True)
class Reach:
    """`subjects` have a genuine comparison, and are worth `equal_subjects` with equally many."""

    subjects: int
    equal_subjects: float
    impostor_comparisons: int

    @classmethod
    def of(cls, genuine_by_subject: ArrayLike, impostor_comparisons: int) -> Self:
        sums = Sums.of(np.zeros(np.shape(genuine_by_subject)), genuine_by_subject)
        worth = float(sums.equal_subjects) if sums.subjects else 0.0
        return cls(int(sums.subjects), worth, impostor_comparisons)

    @property
    def smallest_margin(self) -> float:
        """The bound on a rise in FNMR when no comparison changes at all."""
        return float(unseen_share(self.equal_subjects)) if self.subjects else 1.0

    def subjects_for(self, margin: float) -> int:
        """The fewest subjects, with images spread as here, whose smallest margin is within this."""
        waste = self.subjects / self.equal_subjects if self.subjects else 1
        return math.ceil(round(waste * math.log(TAIL) / math.log1p(-margin), 6))

    def of_target(self, target: float) -> str:
        expected = target * self.impostor_comparisons
        number = f"{expected:,.0f}" if expected >= 10 else f"{expected:.2g}"
        start = f"FMR {target:g}: {number} false matches expected"
        if not is_supported(target, self.impostor_comparisons):
            needed = trials_needed(target)
            return f"{start}; out of reach, as it takes {needed:,} impostor comparisons"
        if expected < STEADY_FALSE_MATCHES:
            return f"{start}; within reach, but its threshold is noisy, which widens the intervals"
        return f"{start}; within reach"

    def of_margin(self, margin: float) -> str:
        asked, smallest = f"{100 * margin:g}", f"{100 * self.smallest_margin:.3g}"
        verdict = "within reach" if self.smallest_margin <= margin else "out of reach"
        return (
            f"A margin of {asked} point{'s' * (asked != '1')} of FNMR: {verdict}. It takes at "
            f"least {self.subjects_for(margin):,} subjects, and more if a change moves many "
            f"scores; these {self.subjects:,} can show {smallest} points at best"
        )


def of_fpir(target: float, non_mated: int, eyes: str) -> str:
    needed = trials_needed(target)
    verdict = "within reach" if non_mated >= needed else f"out of reach, as it takes {needed:,}"
    return f'FPIR {target:g} with eyes = "{eyes}": {non_mated:,} non-mated searches; {verdict}'

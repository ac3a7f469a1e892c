"""Mean and variance that add up across blocks of scores."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class Moments:
    count: int = 0
    mean: float = math.nan
    squares: float = math.nan  # Sum of squared deviations from the mean.

    @classmethod
    def of(cls, finite: NDArray[np.float64]) -> Self:
        if not finite.size:
            return cls()
        with np.errstate(over="ignore", invalid="ignore"):
            # Measured from the first score, equal scores have a variance of exactly 0.
            deviations = finite - finite[0]
            offset = deviations.mean()
            deviations -= offset
            squares = np.square(deviations, out=deviations).sum()
            return cls(finite.size, float(finite[0] + offset), float(squares))

    def __add__(self, other: "Moments") -> "Moments":
        if not (self.count and other.count):
            return self if self.count else other
        count = self.count + other.count
        gap = other.mean - self.mean
        share = other.count / count
        squares = self.squares + other.squares + gap * gap * self.count * share
        return Moments(count, self.mean + gap * share, squares)

    @property
    def variance(self) -> float:
        return self.squares / self.count if self.count else math.nan


def d_prime(genuine: Moments, impostor: Moments) -> float:
    """The gap between the means over the root of the mean of the two population variances."""
    gap = abs(impostor.mean - genuine.mean)
    spread = math.sqrt((genuine.variance + impostor.variance) / 2)
    if spread == 0:
        return math.inf if gap else math.nan
    return gap / spread if math.isfinite(spread) else math.nan

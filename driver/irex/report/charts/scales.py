"""Where a number lies along an axis, and which ticks there is room for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from irex.errors import InputError
from irex.report.charts.style import inches

RateAxes = Literal["normal", "log"]
Floats = NDArray[np.float64]
_ZERO_STRIP = 0.13


def check_axes(axes: str) -> None:
    if axes not in ("normal", "log"):
        raise InputError(f'axes is "{axes}"; expected normal or log')


@dataclass(frozen=True, slots=True)
class Scale:
    """`low` is placed at 0 and `high` at 1. `ticks` come in tiers, the most wanted first.

    Zero lies infinitely far down a logarithmic or normal-deviate axis, so with `zero` it has a
    strip of its own there.
    """

    shape: Literal["normal", "log", "linear"]
    low: float
    high: float
    ticks: Sequence[Sequence[tuple[float, str]]]
    zero: bool = False

    def _warped(self, values: ArrayLike) -> Floats:
        numbers = np.asarray(values, np.float64)
        if self.shape == "normal":
            edge = min(1 - self.high, 0.005) or 0.005
            return np.asarray(ndtri(np.clip(numbers, 1e-300, 1 - edge)))
        return np.log(np.maximum(numbers, 1e-300)) if self.shape == "log" else numbers

    def place(self, values: ArrayLike) -> Floats:
        start, end = self._warped([self.low, self.high])
        places = (self._warped(values) - start) / (end - start)
        if self.zero:
            return np.where(np.equal(values, 0), -_ZERO_STRIP, np.maximum(places, self.strip[1]))
        return np.asarray(np.clip(places, -9, 9))

    @property
    def strip(self) -> tuple[float, float]:
        return -1.55 * _ZERO_STRIP, -0.45 * _ZERO_STRIP

    @property
    def limits(self) -> tuple[float, float]:
        return self.strip[0] if self.zero else -0.06, 1.06

    def fitting_ticks(self, length: float, *, across: bool) -> list[tuple[float, str]]:
        """The places and labels that do not crowd each other on an axis of `length` inches."""
        start, end = self.limits
        chosen: list[tuple[float, str, float]] = []
        for tier in self.ticks:
            more = list(chosen)
            for value, label in tier:
                place = float(self.place(value))
                room = (inches(label) / 2 + 0.04 if across else 0.065) * (end - start) / length
                if all(abs(place - other) >= room + its for other, _, its in more):
                    more.append((place, label, room))
            # Part of a tier looks irregular, so it is taken only for want of ticks.
            if len(more) < len(chosen) + len(tier) and len(chosen) >= 3 + self.zero:
                break
            chosen = more
        return sorted((place, label) for place, label, _ in chosen)


def _plain(number: float) -> str:
    return np.format_float_positional(number, 6, fractional=False, trim="-").replace("-", "−")


def _short(number: float) -> str:
    size, letter = (1e6, "M") if number >= 1e6 else (1e3, "k") if number >= 1e3 else (1, "")
    return _plain(number / size) + letter


def _round_numbers(low: float, high: float) -> list[list[float]]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    tiers = [(1,), (2, 5)] if high > 4 * low else [(1, 2, 5), (3,), (1.5, 4, 6, 8)]
    numbers = ([step * 10.0**power for power in powers for step in tier] for tier in tiers)
    return [[n for n in tier if low * 0.999 <= n <= high * 1.001] for tier in numbers]


def _finite(values: ArrayLike) -> Floats:
    numbers = np.asarray(values, np.float64).ravel()
    return numbers[np.isfinite(numbers)]


def rate_scale(low: float, high: float, shape: RateAxes = "log", *, zero: bool = False) -> Scale:
    """Fractions, labelled in percent."""
    low = min(low, 0.5)
    high = min(max(high, 4 * low), 1)
    tiers = _round_numbers(low, high)
    tiers[0] = [0.0] * zero + tiers[0]
    if shape == "normal":
        tiers[0] += [rate for rate in (0.5, 0.9) if rate <= high and rate not in tiers[0]]
        tiers[1] = [rate for rate in tiers[1] if rate != 0.5]
    ticks = [[(rate, _plain(100 * rate)) for rate in tier] for tier in tiers]
    return Scale(shape, low, high, ticks, zero)


def observed_rate_scale(rates: ArrayLike, highest: ArrayLike = ()) -> Scale:
    """Logarithmic, with a place for zero if that was observed, and room for `highest`."""
    seen, high = _finite(rates), _finite(highest).max(initial=0)
    high = max(high, seen.max(initial=0)) or 0.1
    low = seen[seen > 0].min(initial=high if seen.any() else high / 5)
    return rate_scale(low / 2.2, high, zero=not seen.all())


def log_scale(values: ArrayLike, marks: ArrayLike = ()) -> Scale:
    """`marks` are values that should have a tick before any round number does."""
    numbers = _finite(values)
    numbers = numbers[numbers > 0] if (numbers > 0).any() else np.ones(1)
    spare = 1.08 if numbers.max() > 2 * numbers.min() else 1.6
    low, high = numbers.min() / spare, numbers.max() * spare
    ticks = [
        [(n, _short(n)) for n in tier]
        for tier in [
            [n for n in np.unique(_finite(marks)) if low <= n <= high],
            *_round_numbers(low, high),
        ]
    ]
    return Scale("log", low, high, ticks)


def linear_scale(values: ArrayLike, *, percent: bool = False) -> Scale:
    numbers = _finite(values) if _finite(values).size else np.zeros(1)
    low, high = numbers.min(), numbers.max()
    if high - low < 1e-9:
        low, high = (low - 0.01, high + 0.01) if low else (0, 0.01)
    marks: Sequence[float] = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    spare = 0.05 * (high - low)
    inside = sorted((m for m in marks if low - spare <= m <= high + spare), key=abs)
    ticks = [(m, _plain(round(m * (100 if percent else 1), 10) + 0.0)) for m in inside]
    return Scale("linear", low, high, [ticks])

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
    """`low` is placed at 0 and `high` at 1. `ticks` are candidates, the most wanted first.

    Zero lies infinitely far down a logarithmic or normal-deviate axis, so with `zero` it has a
    strip of its own there.
    """

    shape: Literal["normal", "log", "linear"]
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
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
        return places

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
        places = self.place([value for value, _ in self.ticks]).tolist()
        for place, (_, label) in zip(places, self.ticks, strict=True):
            room = (inches(label) / 2 + 0.045 if across else 0.075) * (end - start) / length
            if all(abs(place - other) >= room + its for other, _, its in chosen):
                chosen.append((place, label, room))
        return sorted((place, label) for place, label, _ in chosen)


def _plain(number: float) -> str:
    return np.format_float_positional(number, 6, fractional=False, trim="-").replace("-", "−")


def _round_numbers(low: float, high: float) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1, 5, 2) if high > 12 * low else (1, 2, 5, 3, 4, 1.5, 8, 6)
    numbers = (step * 10.0**power for step in steps for power in powers)
    return [number for number in numbers if low * 0.999 <= number <= high * 1.001]


def _finite(values: ArrayLike) -> Floats:
    numbers = np.asarray(values, np.float64).ravel()
    return numbers[np.isfinite(numbers)]


def rate_scale(low: float, high: float, shape: RateAxes = "log", *, zero: bool = False) -> Scale:
    """Fractions, labelled in percent."""
    low = min(low, 0.5)
    high = min(max(high, 4 * low), 1)
    rates = _round_numbers(low, high)
    if shape == "normal":
        rates += [rate for rate in (0.8, 0.95) if rate <= high]
    ticks = [(rate, _plain(100 * rate)) for rate in [0.0] * zero + rates]
    return Scale(shape, low, high, tuple(ticks), zero)


def observed_rate_scale(values: ArrayLike, trials: int) -> Scale:
    """Logarithmic, down to one error in `trials`, and with a place for none."""
    return rate_scale(1 / max(trials, 1), _finite(values).max(initial=0), zero=True)


def log_scale(values: ArrayLike) -> Scale:
    numbers = _finite(values)
    numbers = numbers[numbers > 0] if (numbers > 0).any() else np.ones(1)
    spare = 1.08 if numbers.max() > 2 * numbers.min() else 1.6
    low, high = numbers.min() / spare, numbers.max() * spare
    ticks = [
        (n, f"{_plain(n / 1000)}k" if n >= 1000 else _plain(n)) for n in _round_numbers(low, high)
    ]
    return Scale("log", low, high, tuple(ticks))


def linear_scale(values: ArrayLike, *, percent: bool = False) -> Scale:
    numbers = _finite(values) if _finite(values).size else np.zeros(1)
    low, high = numbers.min(), numbers.max()
    if high - low < 1e-9:
        low, high = (low - 0.01, high + 0.01) if low else (0, 0.01)
    marks: Sequence[float] = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    spare = 0.05 * (high - low)
    inside = sorted((m for m in marks if low - spare <= m <= high + spare), key=abs)
    ticks = [(m, _plain(round(m * (100 if percent else 1), 10) + 0.0)) for m in inside]
    return Scale("linear", low, high, tuple(ticks))

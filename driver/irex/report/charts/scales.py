"""The scale and the limits of an axis, chosen from the numbers that it has to show."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from irex.report.charts.rate_axis import Floats, RateAxes, RateScale, Warp, plain, set_round_ticks

_SPARE = 0.06  # Beyond each end, as a share of the axis.
_ZERO_GAP = 0.13


@dataclass(frozen=True, slots=True)
class Scale:
    """`marks` are values that should have a tick before any round number does.

    Zero lies infinitely far down a logarithmic or normal-deviate axis, so with `zero` it has a
    grey strip of its own there.
    """

    shape: Literal["normal", "log", "linear"]
    low: float
    high: float
    percent: bool = False
    zero: bool = False
    marks: tuple[float, ...] = ()

    def apply(self, ax: Axes, which: Literal["x", "y"]) -> None:
        """Give one axis this scale and its ticks, and leave its limits."""
        axis = ax.xaxis if which == "x" else ax.yaxis
        if self.shape == "linear":
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3))
            if self.percent:
                axis.set_major_formatter(FuncFormatter(_in_percent))
        elif self.shape == "log" and not self.zero:
            ax.set(**{f"{which}scale": "log"})
            set_round_ticks(axis, percent=self.percent, marks=self.marks)
        else:
            ax.set(**{f"{which}scale": RateScale(self._warp())})

    def fit(self, ax: Axes, which: Literal["x", "y"]) -> None:
        """`apply`, and set the limits."""
        self.apply(ax, which)
        ax.set(**{f"{which}lim": self._limits()})
        if self.zero:
            strip = ax.axvspan if which == "x" else ax.axhspan
            strip(-0.55 * self.low, 0.55 * self.low, color="#f0f0f0", lw=0, zorder=0)

    def _warp(self) -> Warp:
        assert self.shape != "linear"
        if not self.zero:
            return Warp(self.shape)
        span = np.ptp(Warp(self.shape).forward([self.low, self.high]))
        return Warp(self.shape, self.low, _ZERO_GAP * float(span))

    def _limits(self) -> tuple[float, float]:
        ends, outward = np.array([self.low, self.high]), np.array([-_SPARE, _SPARE])
        if self.shape == "linear":
            low, high = ends + outward * np.ptp(ends)
        else:
            places = self._warp().forward(ends)
            low, high = self._warp().inverse(places + outward * np.ptp(places))
        return -0.55 * self.low if self.zero else low, high


def _in_percent(number: float, _position: Any = None) -> str:
    return plain(round(100 * number, 10) + 0.0)


def _finite(values: ArrayLike) -> Floats:
    numbers = np.asarray(values, np.float64).ravel()
    return numbers[np.isfinite(numbers)]


def rate_scale(low: float, high: float, shape: RateAxes = "log", *, zero: bool = False) -> Scale:
    """Fractions, labelled in percent."""
    low = min(low, 0.5)
    high = min(max(high, 4 * low), 0.99 if shape == "normal" else 1)
    return Scale(shape, low, high, percent=True, zero=zero)


def observed_rate_scale(rates: ArrayLike, intervals: ArrayLike) -> Scale:
    """Logarithmic, with a place for zero if that was observed, and room for the intervals' ends.

    A lower end may be all but zero, so the axis goes no more than a decade below the rates.
    """
    seen, ends = _finite(rates), _finite(intervals)
    high = max(ends.max(initial=0), seen.max(initial=0)) or 0.1
    least = seen[seen > 0].min(initial=high if seen.any() else high / 5)
    low = np.clip(ends[ends > 0].min(initial=1), least / 10, least / 1.5)
    return rate_scale(float(low), high, zero=not seen.all())


def log_scale(values: ArrayLike, marks: ArrayLike = ()) -> Scale:
    numbers = _finite(values)
    numbers = numbers[numbers > 0] if (numbers > 0).any() else np.ones(1)
    spare = 1.08 if numbers.max() > 2 * numbers.min() else 1.6
    ticks = tuple(np.unique(_finite(marks)).tolist())
    return Scale("log", numbers.min() / spare, numbers.max() * spare, marks=ticks)


def linear_scale(values: ArrayLike, *, percent: bool = False) -> Scale:
    numbers = _finite(values) if _finite(values).size else np.zeros(1)
    low, high = numbers.min(), numbers.max()
    if high - low <= 1e-12 * abs(high):
        low, high = (low - 0.01, high + 0.01) if low else (0, 0.01)
    return Scale("linear", low, high, percent)

"""The scale and the ticks that matplotlib lacks for error rates."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axis import Axis, XAxis
from matplotlib.scale import FuncTransform, ScaleBase
from matplotlib.ticker import FuncFormatter, Locator, NullLocator
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from irex.errors import InputError

RateAxes = Literal["normal", "log"]
Floats = NDArray[np.float64]
_TINY = 1e-15  # Rates of 0 and 1 lie infinitely far out. They are drawn at this distance.
_LETTER_WIDTH = 0.62  # In font sizes.


def check_axes(axes: object) -> None:
    if axes not in ("normal", "log"):
        raise InputError(f'axes is "{axes}"; expected normal or log')


@dataclass(frozen=True, slots=True)
class Warp:
    """From a rate to its place on a normal-deviate or logarithmic axis, and back.

    With a `gap`, rates under `floor` run straight down to 0, which lies that far below it.
    """

    shape: RateAxes
    floor: float = 0
    gap: float = 0

    def _curved(self, rates: ArrayLike) -> Floats:
        if self.shape == "normal":
            return np.asarray(ndtri(np.clip(rates, _TINY, 1 - _TINY)))
        return np.asarray(np.log(np.maximum(rates, _TINY)))

    def forward(self, rates: ArrayLike) -> Floats:
        numbers = np.asarray(rates, np.float64)
        places = self._curved(np.maximum(numbers, self.floor))
        return places + self.gap * np.minimum(numbers / self.floor - 1, 0) if self.gap else places

    def inverse(self, places: ArrayLike) -> Floats:
        numbers = np.asarray(places, np.float64)
        rates = np.asarray(ndtr(numbers) if self.shape == "normal" else np.exp(numbers))
        if not self.gap:
            return rates
        below = numbers - self._curved(self.floor)
        return np.where(below < 0, self.floor * (1 + below / self.gap), rates)


class RateScale(ScaleBase):
    """Data and limits are fractions, and the ticks are labelled in percent."""

    def __init__(self, warp: Warp) -> None:
        self.warp = warp
        self.name = "normal-deviate" if warp.shape == "normal" else "log-rate"

    def get_transform(self) -> Transform:
        return FuncTransform(self.warp.forward, self.warp.inverse)

    def set_default_locators_and_formatters(self, axis: Axis) -> None:
        set_round_ticks(axis, percent=True, warp=self.warp)

    def limit_range_for_scale(self, vmin: float, vmax: float, minpos: float) -> tuple[float, float]:
        """As on a logarithmic axis, a limit that lies infinitely far out is brought in."""
        least = min(minpos, 1e-3, (max(vmin, vmax, 0) or 1) / 10)
        low, high = (least if end <= 0 and not self.warp.gap else end for end in (vmin, vmax))
        if self.warp.shape == "normal":
            low, high = (0.999 if end >= 1 else end for end in (low, high))
        return low, high


def plain(number: float) -> str:
    return np.format_float_positional(number, 6, fractional=False, trim="-").replace("-", "−")


def _label(percent: bool, number: float, _position: Any = None) -> str:
    if percent:
        return plain(100 * number)
    size, letter = (1e6, "M") if number >= 1e6 else (1e3, "k") if number >= 1e3 else (1, "")
    return plain(number / size) + letter


def set_round_ticks(
    axis: Axis, *, percent: bool, warp: Warp | None = None, marks: Sequence[float] = ()
) -> None:
    """`marks` are values that should have a tick before any round number does."""
    axis.set_major_locator(_RoundLocator(warp or Warp("log"), percent, tuple(marks)))
    axis.set_major_formatter(FuncFormatter(functools.partial(_label, percent)))
    axis.set_minor_locator(NullLocator())


class _RoundLocator(Locator):
    """The roundest numbers in view whose labels do not crowd each other."""

    def __init__(self, warp: Warp, percent: bool, marks: tuple[float, ...]) -> None:
        self._warp, self._percent, self._marks = warp, percent, marks

    def __call__(self) -> Sequence[float]:
        assert self.axis
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        across, box = isinstance(self.axis, XAxis), self.axis.axes.bbox
        points = (box.width if across else box.height) * 72 / self.axis.axes.figure.dpi
        length = points / float(self.axis.majorTicks[0].label1.get_fontsize())
        view = min(vmin, vmax), max(vmin, vmax)
        return _fitting(self._warp, self._percent, self._marks, view, round(length, 1), across)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if not (math.isfinite(v0) and math.isfinite(v1)):
            return 0.001, 0.5
        return (v0, v1) if v0 != v1 else (v0 / 2, v0 * 1.5) if v0 > 0 else (0.001, 0.5)


def _tiers(warp: Warp, percent: bool, low: float, high: float) -> list[list[float]]:
    """Round numbers, the most wanted first."""
    start, end = max(low, warp.floor, _TINY), min(high, 1) if percent else high
    powers = range(math.floor(math.log10(start)), math.ceil(math.log10(max(end, start))) + 1)
    steps = [(1,), (2, 5)] if end > 8 * start else [(1, 2, 5), (3,), (1.5, 4, 6, 8)]
    tiers = [[step * 10.0**power for power in powers for step in tier] for tier in steps]
    if warp.shape == "normal":  # The axis is symmetrical about a half.
        tiers[0] += [0.5, 0.9, 0.99, 0.999]
        tiers[1] += [0.8, 0.95]
    tiers = [[n for n in tier if start * 0.999 <= n <= end * 1.001] for tier in tiers]
    return [[0.0] * bool(warp.gap and low <= 0) + tiers[0], *tiers[1:]]


@functools.lru_cache(256)
def _fitting(
    warp: Warp,
    percent: bool,
    marks: tuple[float, ...],
    view: tuple[float, float],
    length: float,
    across: bool,
) -> list[float]:
    """`length` is that of the axis, in font sizes."""
    start, end = warp.forward(view)
    chosen: dict[float, tuple[float, float]] = {}
    for tier in [[n for n in marks if view[0] <= n <= view[1]], *_tiers(warp, percent, *view)]:
        more = dict(chosen)
        for value in sorted(tier, reverse=percent):
            place = float(warp.forward(value) - start) / ((end - start) or 1) * length
            room = len(_label(percent, value)) * _LETTER_WIDTH / 2 + 0.35 if across else 0.62
            if all(abs(place - other) >= room + its for other, its in more.values()):
                more[value] = place, room
        # Part of a tier looks irregular, so it is taken only for want of ticks.
        if len(more) < len({*chosen, *tier}) and len(chosen) >= 3 + bool(warp.gap):
            break
        chosen = more
        if len(set(marks) & set(chosen)) >= 3:
            break
    return sorted(chosen)

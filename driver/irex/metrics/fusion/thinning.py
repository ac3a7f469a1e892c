"""Choosing the few points of a CDF that matter, by an error that counts for more in the tails."""

import heapq

import numpy as np
from numpy.typing import NDArray

from irex.metrics.fusion.empirical import Empirical

# A power of 1 would bound the relative error of a tail, and 0 the absolute error in the middle.
TAIL_POWER = 0.75


def thinned(cdf: Empirical, most: int) -> NDArray[np.intp]:
    """The places of at most `most` points, both ends among them.

    The point that straight lines between the chosen ones miss most is added, again and again.
    """
    x, shares = cdf.values, cdf.shares
    if x.size <= most:
        return np.arange(x.size)
    weights = cdf.breadth(shares) ** -TAIL_POWER
    chosen = [0, x.size - 1]
    waiting: list[tuple[float, int, int, int]] = []

    def offer(left: int, right: int) -> None:
        if right - left > 1:
            inside = slice(left + 1, right)
            along = (x[inside] - x[left]) / (x[right] - x[left])
            line = shares[left] + along * (shares[right] - shares[left])
            misses = np.abs(line - shares[inside]) * weights[inside]
            # Where the points lie on a line, halving keeps the work at n log n.
            at = int(misses.argmax()) if misses.max() > 1e-12 else misses.size // 2
            heapq.heappush(waiting, (-float(misses[at]), left, left + 1 + at, right))

    offer(*chosen)
    while len(chosen) < most:
        _, left, worst, right = heapq.heappop(waiting)
        chosen.append(worst)
        offer(left, worst)
        offer(worst, right)
    return np.sort(chosen)

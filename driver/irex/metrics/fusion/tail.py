"""The logarithm of the FMR that a record gives for a score, also beyond its best impostor."""

from collections.abc import Callable

import numpy as np
from scipy import special

from irex.errors import InputError
from irex.formats.fusion import LocationScale
from irex.formats.fusion.record import Distribution
from irex.metrics.fusion.distributions import cdf, outline, spread
from irex.metrics.ladder import Scores

_SLOPE_FROM = 0.1  # The FMR from which the slope of the tail is taken.


def log_tail(impostor: Distribution, sign: float) -> Callable[[Scores], Scores]:
    """`sign` is 1 for distances and −1 for similarities.

    Most genuine scores are better than every impostor that the record saw, where its FMR is 0. The
    logarithm goes on there in a straight line, so that those scores stay in order.
    """
    cdf(impostor, 0)  # Refuse a distribution that has none.
    if isinstance(impostor, LocationScale):
        middle, scale = impostor.location.value, sign * spread(impostor)
        return lambda scores: np.asarray(special.log_ndtr((scores - middle) / scale))

    def fmr(distances: Scores) -> Scores:
        return (1 - sign) / 2 + sign * cdf(impostor, sign * distances)

    distances = np.sort(sign * outline(impostor))
    # An FMR below that of one comparison is only the record's interpolation.
    least = 0.999 / impostor.comparisons if impostor.comparisons else 1e-12
    distances = distances[fmr(distances) >= least]
    logs = np.log(fmr(distances))
    far = min(max(int(np.searchsorted(logs, np.log(_SLOPE_FROM))), 1), logs.size - 1)
    if logs[far] <= logs[0]:
        far = logs.size - 1
    if distances[far] - distances[0] <= 4 * np.spacing(abs(distances[0])):
        raise InputError("its impostor scores are all the same, so their tail has no slope")
    best, slope = distances[0], (logs[far] - logs[0]) / (distances[far] - distances[0])

    def of(scores: Scores) -> Scores:
        given = sign * scores
        return np.asarray(
            np.log(fmr(np.maximum(given, best))) + slope * np.minimum(given - best, 0)
        )

    return of

"""From scores to a fusion record, and how closely the record follows them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats.fusion import (
    CdfTable,
    FusionRecord,
    LocationScale,
    Parameter,
    TypeInstance,
    codes,
)
from irex.formats.fusion.record import Distribution
from irex.formats.fusion.rules import FEWEST_KNOTS
from irex.formats.ice.matrix import Sense
from irex.metrics.fusion.distributions import cdf
from irex.metrics.fusion.empirical import Empirical, Source, empirical
from irex.metrics.fusion.thinning import thinned
from irex.metrics.ladder import Scores

Statistics = Literal["mean", "median"]
MAD_FACTOR = 1.4826  # Table 12, kind 34.
_FEWEST_IN_A_TAIL = 10
_UNIFORM_WITHIN = 0.05


class FitError(NamedTuple):
    """How a stored CDF departs from the empirical one, at the observed scores.

    `tail_factor` is the worst ratio between the two, either way up, in the tail where errors lie:
    FMR for impostors and FNMR for genuine scores. It covers rates of up to a half that rest on at
    least 10 scores, and is NaN without any.
    """

    type: int
    distribution: str
    largest_error: float
    tail_factor: float


@dataclass(frozen=True, slots=True)
class Fit:
    """The fusion record that `fit_record` made, and how closely it follows the scores.

    `errors` has one entry for each distribution of Types 2 and 3.
    """

    record: FusionRecord
    errors: tuple[FitError, ...]


@dataclass(frozen=True, slots=True)
class Recipe:
    """How each type is made from an empirical CDF."""

    types: Sequence[int]
    statistics: Statistics
    points: int | None
    knots: int | None

    def __post_init__(self) -> None:
        if not self.types or set(self.types) - {1, 2, 3}:
            raise InputError(f"the types are {list(self.types)}; expected one or more of 1, 2, 3")
        if self.statistics not in ("mean", "median"):
            raise InputError(f'statistics is "{self.statistics}"; expected mean or median')
        if self.points is not None and self.points < 2:
            raise InputError(f"points is {self.points}; expected at least 2")
        if self.knots is not None:
            from irex.metrics.fusion.spline import MOST_KNOTS

            if not FEWEST_KNOTS <= self.knots <= MOST_KNOTS:
                raise InputError(f"knots is {self.knots}; expected {FEWEST_KNOTS} to {MOST_KNOTS}")

    def make(self, number: int, scores: Empirical) -> Distribution:
        if number == 1:
            return _location_scale(scores, self.statistics)
        if number == 2:
            kept = thinned(scores, self.points or scores.values.size)
            return CdfTable(scores.count, scores.values[kept], scores.shares[kept])
        from irex.metrics.fusion.spline import fit_spline  # scipy.optimize is slow to import.

        return fit_spline(scores, self.knots)


def fit_record(
    genuine: Source | None,
    impostor: Source | None,
    sense: Sense = "distance",
    *,
    types: Sequence[int] = (2,),
    statistics: Statistics = "mean",
    points: int | None = None,
    knots: int | None = None,
    prenormalized: bool = False,
) -> Fit:
    """Make a fusion record of the distributions of a matcher's scores.

    The scores are in the matcher's own `sense`. Either class may be None.

    Type 1 holds the mean and the sample standard deviation, or the median and 1.4826·MAD. Type 2
    holds the empirical CDF, thinned to at most `points` if that is given. Type 3 holds a monotone
    spline of at most `knots` knots. `prenormalized` declares the impostor scores uniform on [0, 1].
    NaN and infinite scores are left out. As in `evaluate`, a class may be a function that yields
    blocks. The header has its defaults; `dataclasses.replace` changes them.

    Examples:
        >>> fit = fit_record(genuine=[0.1, 0.2, 0.3], impostor=[0.4, 0.5, 0.6], types=[1])
        >>> impostor = fit.record.distributions("impostor")[1]
        >>> round(impostor.location.value, 6), round(impostor.scale.value, 6)
        (0.5, 0.1)
    """
    recipe = Recipe(sorted(set(types)), statistics, points, knots)
    given = zip(codes.CLASSES, (impostor, genuine), strict=True)
    classes = {name: empirical(source, name) for name, source in given if source is not None}
    if prenormalized:
        _check_uniform(classes, recipe)
    instances = []
    for number in recipe.types:
        made = {name: recipe.make(number, scores) for name, scores in classes.items()}
        if prenormalized and not isinstance(first := made["impostor"], LocationScale):
            made["impostor"] = replace(first, prenormalized=True)
        instances.append(TypeInstance(**made))
    record = FusionRecord(sense, tuple(instances))
    for caution in _cautions(record, classes):
        warn(caution)
    errors = (
        _fit_error(each, name, classes[name], sense)
        for instance in instances
        for name, each in instance.present.items()
        if instance.type > 1
    )
    return Fit(record, tuple(errors))


def _median(values: Scores, masses: NDArray[np.int64]) -> float:
    order = np.argsort(values)
    upto = np.cumsum(masses[order])
    middle = np.searchsorted(upto, [(upto[-1] + 1) // 2, upto[-1] // 2 + 1])
    return float(values[order[middle]].mean())


def _location_scale(scores: Empirical, statistics: Statistics) -> LocationScale:
    if statistics == "mean":
        kinds, location = (codes.MEAN, codes.STANDARD_DEVIATION), scores.moments.mean
        scale = math.sqrt(scores.moments.squares / max(scores.count - 1, 1))
    else:
        kinds, location = (codes.MEDIAN, codes.MAD), _median(scores.values, scores.masses)
        scale = MAD_FACTOR * _median(np.abs(scores.values - location), scores.masses)
    return LocationScale(
        scores.count,
        Parameter(kinds[0], codes.EMPIRICAL, location),
        Parameter(kinds[1], codes.EMPIRICAL, scale),
    )


def _check_uniform(classes: dict[str, Empirical], recipe: Recipe) -> None:
    """C.3: the uniformity of pre-normalized scores is subject to test."""
    if "impostor" not in classes or max(recipe.types) == 1:
        raise InputError("only an impostor distribution of Type 2 or 3 is marked pre-normalized")
    for name, scores in classes.items():
        if scores.values[0] < 0 or scores.values[-1] > 1:
            raise InputError(
                f"the {name} scores run from {scores.values[0]:g} to {scores.values[-1]:g}; "
                "pre-normalized scores lie from 0 to 1 (7.6)"
            )
    scores = classes["impostor"]
    steps = np.array([scores.upto, scores.upto - scores.masses]) / scores.count
    gap = np.abs(steps - scores.values).max()
    if gap > max(_UNIFORM_WITHIN, 1.63 / math.sqrt(scores.count)):  # Kolmogorov's 1% point.
        warn(f"the impostor scores are marked pre-normalized, but are {gap:.2f} from uniform (C.3)")


def _cautions(record: FusionRecord, classes: dict[str, Empirical]) -> Iterator[str]:
    for name, scores in classes.items():
        if scores.left_out:
            yield f"failed or infinite {name} scores are left out: {scores.left_out:,}"
        if scores.count > codes.MOST_COUNTED:
            yield f"{scores.count:,} {name} comparisons do not fit in 4 bytes; 0 is written (7.5)"
        first = record.distributions(name).get(1)
        if isinstance(first, LocationScale) and not first.scale.value:
            yield f"the {codes.KINDS[first.scale.kind]} of the {name} scores is 0 (8.2.7)"


def _fit_error(distribution: Distribution, name: str, scores: Empirical, sense: Sense) -> FitError:
    stored, seen = cdf(distribution, scores.values), scores.shares
    largest = float(np.abs(stored - seen).max())
    if (name == "impostor") == (sense == "similarity"):
        stored, seen = 1 - stored, 1 - seen
    tail = (seen <= 0.5) & (seen * scores.count > _FEWEST_IN_A_TAIL - 0.5)
    with np.errstate(divide="ignore"):
        ratios = np.maximum(stored[tail] / seen[tail], seen[tail] / stored[tail])
    return FitError(
        distribution.type, name, largest, float(ratios.max()) if tail.any() else math.nan
    )

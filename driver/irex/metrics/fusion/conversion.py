"""Promotion and demotion between the types (A.3)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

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
from irex.metrics.fusion.distributions import cdf, outline
from irex.metrics.fusion.empirical import Empirical
from irex.metrics.fusion.fitting import Recipe, Statistics
from irex.metrics.moments import Moments

_ADVICE = "ISO/IEC 29159-1, A.3, does not recommend this unless no better data can be had"
_UNKNOWN = 1  # Table 13: an assumed shape is neither measured nor known a priori.
_IMAGINED_SCORES = 10**8
# A table is the data itself, a spline is close to it, and Type 1 says least.
_FULLEST_FIRST = (2, 3, 1)


def fullest(record: FusionRecord, which: str, name: str = "the record") -> Distribution:
    """The distribution to take a CDF from. Type 1 will be taken as normal, which is announced."""
    held = record.distributions(which)
    if not held:
        raise InputError(f"{name} holds no {which} distribution")
    source = next(held[number] for number in _FULLEST_FIRST if number in held)
    if isinstance(source, LocationScale):
        warn(f"{name}: Type 1 is promoted by assuming normal distributions. {_ADVICE}")
    return source


def as_type(
    record: FusionRecord, which: str, recipe: Recipe, name: str, location_kind: int | None = None
) -> Distribution:
    """The record's own distribution of the recipe's one type, or else one derived for it."""
    (number,) = recipe.types
    own = record.distributions(which).get(number)
    if isinstance(own, LocationScale) and location_kind not in (None, own.location.kind):
        own = None
    if own is not None and not _too_long(own, recipe):
        return own
    source = own or fullest(record, which, name)
    if number == 1:
        warn(f"{name}: Type {source.type} is demoted to a location and a scale. {_ADVICE}")
    made = recipe.make(number, _imagined(source))
    if isinstance(made, LocationScale):
        origin = _UNKNOWN if isinstance(source, LocationScale) else source.origin
        parameters = (made.location, made.scale)
        return LocationScale(
            source.comparisons, *(Parameter(p.kind, origin, p.value) for p in parameters)
        )
    if isinstance(source, LocationScale):
        return replace(made, comparisons=source.comparisons, origin=_UNKNOWN)
    return replace(
        made,
        comparisons=source.comparisons,
        origin=source.origin,
        prenormalized=source.prenormalized,
    )


def convert_record(
    record: FusionRecord,
    types: Sequence[int],
    *,
    statistics: Statistics | None = None,
    points: int | None = None,
    knots: int | None = None,
) -> FusionRecord:
    """Make a fusion record of exactly these types from another.

    A type that is missing is derived from the fullest present.

    To or from Type 1, this gives the warning of A.3; promotion assumes a normal distribution.
    A type that is present is kept as it is, unless it has more than `points` or `knots`, or other
    `statistics` than those asked for.
    """
    recipe = Recipe(sorted(set(types)), statistics or "mean", points, knots)
    asked = {None: None, "mean": codes.MEAN, "median": codes.MEDIAN}[statistics]
    present = [which for which in codes.CLASSES if record.distributions(which)]
    instances = (
        TypeInstance(
            **{which: as_type(record, which, one, "the record", asked) for which in present}
        )
        for one in (replace(recipe, types=[number]) for number in recipe.types)
    )
    return replace(record, instances=tuple(instances))


def _too_long(own: Distribution, recipe: Recipe) -> bool:
    if isinstance(own, LocationScale):
        return False
    if isinstance(own, CdfTable):
        return len(own.scores) > (recipe.points or math.inf)
    return len(own.knots) > (recipe.knots or math.inf)


def _imagined(source: Distribution) -> Empirical:
    """Scores that have the source's CDF. A whole empirical table gives back the original ones."""
    if isinstance(source, CdfTable) and _is_whole(source):
        values, count = np.unique(source.scores), source.comparisons
        places = values
    else:
        values, count = outline(source), _IMAGINED_SCORES
        if isinstance(source, CdfTable) and not source.prenormalized:
            values = np.unique(np.linspace(values[:-1], values[1:], 2 + 4000 // values.size))
        places = np.r_[values[0], values[:-1] + np.diff(values) / 2]
    upto = np.maximum.accumulate(np.rint(cdf(source, values) * count).astype(np.int64))
    masses = np.diff(upto, prepend=0)
    mean = float(np.average(places, weights=masses))
    moments = Moments(count, mean, float(masses @ np.square(places - mean)))
    # The outline starts and ends just outside the range.
    inner = slice(None) if places is values else slice(1, max(values.size - 1, 2))
    upto[inner][-1] = count
    return Empirical(values[inner], upto[inner], moments, 0)


def _is_whole(table: CdfTable) -> bool:
    """Whether no point was thinned out, so that the scores lie at the points, not between them."""
    if table.prenormalized or not (table.comparisons and len(table.scores)):
        return False
    counts = np.asarray(table.shares) * table.comparisons
    masses = np.diff(np.rint(counts), prepend=0)
    counted = np.allclose(counts, np.rint(counts), rtol=0, atol=1e-4) and table.shares[-1] == 1
    gaps = np.diff(table.scores)
    if not counted or not gaps.all():
        return False
    # Tied scores lie on a lattice, so a point that stands for many has a neighbour one step below.
    apart = gaps > 1.5 * gaps.min(initial=np.inf)
    return bool(masses[1:][apart & (masses[1:] > 1)].sum() < 0.1 * table.comparisons)

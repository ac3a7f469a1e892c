"""What ISO/IEC 29159-1 asks of the values in a record. Each rule is told where its field starts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irex.formats.fusion import codes
from irex.formats.fusion.codes import DEGREE
from irex.formats.fusion.record import Floats, Parameter

# Another writer's least squares meets its constraints only to within rounding.
_ROUNDING = 1e-9
FEWEST_KNOTS = 2 * (DEGREE + 1)


class Fault(NamedTuple):
    """A rule that a fusion record breaks, from `check_fif`. `offset` is its place in bytes.

    Where `shall` is false, what was `seen` is allowed but unwise.
    """

    offset: int
    clause: str
    seen: str
    shall: bool = True

    def __str__(self) -> str:
        return f"byte {self.offset}: {self.seen} ({self.clause})"


def header_faults(modality: int, database: int, qualities: list[int]) -> Iterator[Fault]:
    if modality > codes.LAST_BIOMETRIC_TYPE:
        yield Fault(12, "6.4.5", f"the biometric type is 0x{modality:06X}; the last is 0x080000")
    if codes.database_name(database) == "reserved":
        # Only a caution, because SC 37 may have registered it since.
        yield Fault(19, "6.4.7", f"database id {database} is reserved in Table 9", shall=False)
    for offset, side, quality in zip(
        (21, 22), ("enrollment", "verification"), qualities, strict=True
    ):
        if quality > 100 and quality not in codes.QUALITIES:
            seen = f"the {side} quality is {quality}; expected 0 to 100, 254 or 255"
            yield Fault(offset, "6.4.8", seen)


def origin_faults(offset: int, what: str, origin: int) -> Iterator[Fault]:
    if origin not in codes.ORIGINS:
        yield Fault(offset, "7.3", f"the origin of {what} is {origin}; expected 0 to 3")


def parameter_faults(
    offset: int, clause: str, what: str, parameter: Parameter, *, scale: bool
) -> Iterator[Fault]:
    kind, origin, value = parameter
    fitting = codes.SCALE_KINDS if scale else codes.LOCATION_KINDS
    if kind not in codes.KINDS:
        yield Fault(offset, "7.2", f"{what} is of kind {kind}, which Table 12 does not define")
    elif kind not in (*fitting, *codes.OPEN_KINDS):
        expected = f"expected {fitting[0]} to {fitting[-1]}"
        yield Fault(offset, clause, f"{what} is of kind {kind}, {codes.KINDS[kind]}; {expected}")
    elif kind == 0:
        yield Fault(offset, "7.2", f"the kind of {what} is unspecified", shall=False)
    yield from origin_faults(offset + 1, what, origin)
    if not math.isfinite(value):
        yield Fault(offset + 2, "8.2.1", f"{what} is {value}; expected a finite number")
    elif scale and value <= 0:
        yield Fault(offset + 2, clause, f"{what} is {value:g}, so it cannot scale", value < 0)


def _first(
    offset: int, clause: str, what: str, values: Floats, wrong: object, why: str
) -> list[Fault]:
    """One fault for an array, at its first wrong element."""
    return [
        Fault(offset + 8 * at, clause, f"{what} {at + 1:,} is {float(values[at])!r}{why}")
        for at in np.flatnonzero(np.asarray(wrong))[:1].tolist()
    ]


def _not_finite(offset: int, clause: str, what: str, values: Floats) -> list[Fault]:
    return _first(offset, clause, what, values, ~np.isfinite(values), "; expected a finite number")


def _falling(offset: int, clause: str, what: str, values: Floats) -> list[Fault]:
    falls = np.r_[False, values[1:] < values[:-1]]
    return _first(offset, clause, what, values, falls, ", less than the one before it")


def _outside_unit(
    offset: int, clause: str, what: str, values: Floats, why: str = ""
) -> list[Fault]:
    outside = (values < -_ROUNDING) | (values > 1 + _ROUNDING)
    return _first(offset, clause, what, values, outside, f"; expected 0 to 1{why}")


def table_faults(
    offset: int, clause: str, which: str, scores: Floats, shares: Floats, prenormalized: bool
) -> Iterator[Fault]:
    """`offset` is that of the first x value."""
    x, f, second = f"{which} x value", f"{which} F(x) value", offset + scores.nbytes
    if not (scores.size or prenormalized):
        yield Fault(offset - 4, "9.2.1", f"the {which} CDF has no points", shall=False)
    yield from _not_finite(offset, "9.2.1", x, scores) or _falling(offset, "9.2.1", x, scores)
    if prenormalized:
        yield from _outside_unit(offset, "7.6", x, scores, " in pre-normalized scores")
    yield from _not_finite(second, "9.2.1", f, shares) or [
        *_outside_unit(second, clause, f, shares),
        *_falling(second, clause, f, shares),
    ]


def spline_faults(
    offset: int, clause: str, which: str, knots: Floats, coefficients: Floats, prenormalized: bool
) -> Iterator[Fault]:
    """`offset` is that of the first knot."""
    knot, second = f"{which} knot", offset + knots.nbytes
    faults = _not_finite(offset, "10.2.1", knot, knots) or _falling(offset, "10.2.1", knot, knots)
    faults += _not_finite(second, "10.2.1", f"{which} coefficient", coefficients)
    if faults:
        yield from faults
    elif knots.size < FEWEST_KNOTS or knots[DEGREE] == knots[-DEGREE - 1]:
        seen = f"the {knots.size} {which} knots leave no interval for a cubic spline"
        yield Fault(offset - 4, "10.2.1", seen, shall=not prenormalized)
    else:
        if prenormalized:
            inner, why = knots[DEGREE:-DEGREE], " in pre-normalized scores"
            yield from _outside_unit(offset + 8 * DEGREE, "7.6", f"inner {knot}", inner, why)
        yield from _shape_faults(second, clause, which, knots, coefficients)


def _shape_faults(
    offset: int, clause: str, which: str, knots: Floats, coefficients: Floats
) -> Iterator[Fault]:
    """Rising coefficients make a rising spline, but a spline can rise without them."""
    if np.all(np.diff(np.r_[0, coefficients, 1]) >= 0):
        return
    from scipy.interpolate import BSpline

    spline = BSpline(knots, coefficients, DEGREE)
    edges = np.unique(knots[DEGREE:-DEGREE])
    left, width = edges[:-1], np.diff(edges)
    with np.errstate(all="ignore"):
        # A cubic's extremes are at the ends of its piece, or where its slope is 0.
        c, b, a = spline(left, 1), spline(left, 2), spline(left, 3) / 2
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        turns = [(left + step)[(step > 0) & (step < width)] for step in (q / a, c / q)]
        places = np.unique(np.concatenate([left, np.nextafter(edges[1:], -np.inf), *turns]))
        values = spline(places)
        falls = values < np.maximum.accumulate(values) - _ROUNDING
    outside = ~((values >= -_ROUNDING) & (values <= 1 + _ROUNDING))
    for wrong, verb in ((falls, "falls"), (outside, "leaves 0 to 1")):
        for place in places[wrong][:1]:
            at = int(np.searchsorted(knots, place, "right")) - DEGREE - 1
            yield Fault(offset + 8 * at, clause, f"the {which} spline {verb} near {place:.6g}")

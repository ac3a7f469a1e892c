"""What a fusion record holds. Scores are in the record's own sense."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError
from irex.formats.fusion.codes import CLASSES, EMPIRICAL, IRIS, QUALITY_NOT_COMPUTED
from irex.formats.ice.matrix import Sense

Floats = NDArray[np.float64]


class Parameter(NamedTuple):
    """One statistic of a distribution, such as its mean.

    `kind` codes which statistic it is, and `origin` whether it was measured or known beforehand
    (ISO/IEC 29159-1, subtype A, Tables 12 and 13).
    """

    kind: int
    origin: int
    value: float


@dataclass(frozen=True, slots=True)
class LocationScale:
    """A distribution of scores, stored as its centre and its spread (ISO/IEC 29159-1, Type 1).

    In every type, 0 `comparisons` means an unknown number.
    """

    type: ClassVar[int] = 1
    comparisons: int
    location: Parameter
    scale: Parameter


class _EqualByArrays:
    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and all(
            np.array_equal(value, getattr(other, name)) for name, value in vars(self).items()
        )


@dataclass(frozen=True, eq=False)
class CdfTable(_EqualByArrays):
    """A distribution of scores, stored as the share that lies at or below each of `scores`.

    This is Type 2, subtype B, of ISO/IEC 29159-1.
    """

    type: ClassVar[int] = 2
    comparisons: int
    scores: Floats
    shares: Floats
    origin: int = EMPIRICAL
    prenormalized: bool = False


@dataclass(frozen=True, eq=False)
class CdfSpline(_EqualByArrays):
    """A distribution of scores, stored as a smooth curve of its cumulative share.

    The curve is a cubic B-spline of N knots and N − 4 coefficients (ISO/IEC 29159-1, Type 3,
    subtype C).
    """

    type: ClassVar[int] = 3
    comparisons: int
    knots: Floats
    coefficients: Floats
    origin: int = EMPIRICAL
    prenormalized: bool = False


Distribution = LocationScale | CdfTable | CdfSpline


@dataclass(frozen=True, slots=True)
class TypeInstance:
    """A matcher's impostor distribution, its genuine one, or both, stored in the same way."""

    impostor: Distribution | None = None
    genuine: Distribution | None = None

    def __post_init__(self) -> None:
        if len({each.type for each in self.present.values()}) != 1:
            raise InputError("a type instance holds one or two distributions, of one type (7.4)")

    @property
    def present(self) -> dict[str, Distribution]:
        """The distributions that it holds, under "impostor" and "genuine"."""
        both = zip(CLASSES, (self.impostor, self.genuine), strict=True)
        return {name: each for name, each in both if each is not None}

    @property
    def type(self) -> int:
        """1 for a `LocationScale`, 2 for a `CdfTable`, and 3 for a `CdfSpline`."""
        return next(iter(self.present.values())).type


@dataclass(frozen=True, slots=True)
class FusionRecord:
    """The distributions of one matcher's scores, by which it can be fused with others.

    `instances` has at most one of each type. The other fields are the header, which says what gave
    the scores (ISO/IEC 29159-1, Table 7).
    """

    sense: Sense
    instances: tuple[TypeInstance, ...]
    biometric_type: int = IRIS
    product: int = 0
    product_version: int = 0
    database: int = 0
    enrollment_quality: int = QUALITY_NOT_COMPUTED
    verification_quality: int = QUALITY_NOT_COMPUTED

    def distributions(self, which: str) -> dict[int, Distribution]:
        """The "impostor" or the "genuine" distribution, by each type that holds it."""
        return {each.type: each.present[which] for each in self.instances if which in each.present}

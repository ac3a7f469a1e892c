"""Bytes to a fusion record, with the offset and the clause of whatever is wrong in them."""

from pathlib import Path

import numpy as np

from irex.errors import raise_problems
from irex.files import read_bytes
from irex.formats.fusion import codes, rules
from irex.formats.fusion.record import (
    CdfSpline,
    CdfTable,
    Distribution,
    Floats,
    FusionRecord,
    LocationScale,
    Parameter,
    TypeInstance,
)
from irex.formats.fusion.rules import Fault
from irex.formats.iris.record_bytes import RecordError


class _Lost(Exception):
    """After this fault the places of the later fields are unknown."""


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._content, self._offset = content, 0
        self.faults: list[Fault] = []

    def _stop(self, offset: int, clause: str, seen: str) -> _Lost:
        self.faults.append(Fault(offset, clause, seen))
        return _Lost()

    def _take(self, size: int, what: str, clause: str) -> bytes:
        left = len(self._content) - self._offset
        if size > left:
            seen = f"the record ends within {what}: {left:,} of its {size:,} bytes are there"
            raise self._stop(self._offset, clause, seen)
        self._offset += size
        return self._content[self._offset - size : self._offset]

    def _number(self, size: int, what: str, clause: str) -> int:
        return int.from_bytes(self._take(size, what, clause))

    def _doubles(self, count: int, what: str, clause: str) -> Floats:
        return np.frombuffer(self._take(8 * count, what, clause), ">f8").astype(np.float64)

    def _code(
        self, what: str, clause: str, allowed: tuple[int, ...], *, steers: bool = False
    ) -> int:
        """One byte. If it `steers` the reading of what follows, a wrong one ends that."""
        code = self._number(1, what, clause)
        if code not in allowed:
            expected = " or ".join(map(str, allowed))
            lost = self._stop(self._offset - 1, clause, f"{what} is {code}; expected {expected}")
            if steers:
                raise lost
        return code

    def record(self) -> FusionRecord:
        for mark, what, clause in (
            (codes.MAGIC, "the format identifier", "6.4.2"),
            (codes.VERSION, "the version", "6.4.3"),
        ):
            if (found := self._take(4, what, clause)) != mark:
                raise self._stop(self._offset - 4, clause, f"{what} is {found!r}, not {mark!r}")
        length, size = self._number(4, "the record length", "6.4.4"), len(self._content)
        if length != size:
            seen = f"the record length is {length:,}, but there are {size:,} bytes"
            self.faults.append(Fault(8, "6.4.4", seen))
        modality = self._number(3, "the biometric type", "6.4.5")
        product, version = [self._number(2, "the product id", "6.4.6") for _ in range(2)]
        database = self._number(2, "the database id", "6.4.7")
        qualities = [self._number(1, "a database quality", "6.4.8") for _ in range(2)]
        self.faults += rules.header_faults(modality, database, qualities)
        sense = codes.SENSES[self._code("the score sense", "6.4.9", (0, 1)) % 2]
        instances: list[TypeInstance] = []
        for _ in range(self._code("the number of types", "6.4.10", (1, 2, 3), steers=True)):
            instances.append(self._instance({each.type for each in instances}))
        if left := size - self._offset:
            raise self._stop(self._offset, "6.4.4", f"{left:,} bytes follow the last type instance")
        return FusionRecord(
            sense, tuple(instances), modality, product, version, database, *qualities
        )

    def _instance(self, earlier: set[int]) -> TypeInstance:
        start = self._offset
        number = self._code("the type", "6.4.10", (1, 2, 3), steers=True)
        if number in earlier:
            self.faults.append(Fault(start, "6.4.10", f"a second instance of Type {number}"))
        present = self._code("the distributions present field", "7.4", (1, 2, 3), steers=True)
        read = (self._location_scale, self._table, self._spline)[number - 1]
        both = [
            read(name) if present >> bit & 1 else None for bit, name in enumerate(codes.CLASSES)
        ]
        if all(getattr(each, "prenormalized", False) for each in both):
            seen = "impostor and genuine scores cannot both be uniform, as their flags say"
            self.faults.append(Fault(start + 1, "7.6, note 1", seen, shall=False))
        return TypeInstance(*both)

    def _comparisons(self, which: str) -> int:
        return self._number(4, f"the number of {which} comparisons", "7.5")

    def _location_scale(self, which: str) -> Distribution:
        comparisons, parameters = self._comparisons(which), []
        for scale in (False, True):
            what, start = f"the {which} {'scale' if scale else 'location'}", self._offset
            clause = f"8.2.{(6 if which == 'impostor' else 9) + scale}"
            kind, origin = self._take(2, what, clause)
            parameters.append(Parameter(kind, origin, float(self._doubles(1, what, clause)[0])))
            self.faults += rules.parameter_faults(start, clause, what, parameters[-1], scale=scale)
        return LocationScale(comparisons, *parameters)

    def _cdf_start(self, which: str, kind: int, clause: str) -> tuple[int, bool, int]:
        """The fields that Subtypes B and C share."""
        what = f"the {which} CDF"
        self._code(f"the kind of {what}", clause, (kind,))
        origin = self._number(1, f"the origin of {what}", "7.3")
        self.faults += rules.origin_faults(self._offset - 1, what, origin)
        flag = self._code(f"the pre-normalization flag of {what}", "7.6", (0, 1))
        return origin, flag == 1, self._comparisons(which)

    def _table(self, which: str) -> Distribution:
        origin, flag, comparisons = self._cdf_start(which, codes.CDF_TABLE, "9.2.1")
        count, start = self._number(4, f"the number of {which} points", "9.2.1"), self._offset
        scores = self._doubles(count, f"the {count:,} {which} x values", "9.2.1")
        shares = self._doubles(count, f"the {count:,} {which} F(x) values", "9.2.1")
        clause = "9.2.5" if which == "impostor" else "9.2.6"
        self.faults += rules.table_faults(start, clause, which, scores, shares, flag)
        return CdfTable(comparisons, scores, shares, origin, flag)

    def _spline(self, which: str) -> Distribution:
        origin, flag, comparisons = self._cdf_start(which, codes.CDF_SPLINE, "10.2.1")
        self._code(f"the degree of the {which} spline", "10.1", (codes.DEGREE,), steers=True)
        count, start = self._number(4, f"the number of {which} knots", "10.2.1"), self._offset
        if count <= codes.DEGREE:
            seen = f"{count} {which} knots would have {count - 4} coefficients"
            raise self._stop(start - 4, "10.2.1", seen)
        knots = self._doubles(count, f"the {count:,} {which} knots", "10.2.1")
        coefficients = self._doubles(
            count - codes.DEGREE - 1, f"the {which} coefficients", "10.2.1"
        )
        clause = "10.2.5" if which == "impostor" else "10.2.6"
        self.faults += rules.spline_faults(start, clause, which, knots, coefficients, flag)
        return CdfSpline(comparisons, knots, coefficients, origin, flag)


def _examine(content: bytes) -> tuple[FusionRecord | None, list[Fault]]:
    reader = _Reader(content)
    try:
        return reader.record(), reader.faults
    except _Lost:
        return None, reader.faults


def check_fif(content: bytes) -> list[Fault]:
    """List every fault that can be located in the bytes of a fusion record.

    The record conforms to ISO/IEC 29159-1 if none of them is a `shall`.
    """
    return _examine(content)[1]


def decode_fif(content: bytes) -> FusionRecord:
    """Parse the bytes of a fusion record.

    If it does not conform, `RecordError` gives the first fault's offset and clause.
    """
    record, faults = _examine(content)
    for fault in faults:
        if fault.shall:
            raise RecordError(fault.offset, f"{fault.seen} ({fault.clause})")
    assert record is not None
    return record


def fif_bytes(path: Path) -> bytes:
    return read_bytes(path, codes.MOST_COUNTED)


def read_fif(path: Path | str) -> FusionRecord:
    """Read a fusion record from a file. If it does not conform, the error lists all its faults."""
    record, faults = _examine(fif_bytes(Path(path)))
    raise_problems([f"{path}: {fault}" for fault in faults if fault.shall])
    assert record is not None
    return record

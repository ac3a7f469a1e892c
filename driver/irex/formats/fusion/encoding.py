"""A fusion record to bytes. Nothing is written that would be refused on reading."""

import struct
from pathlib import Path

import numpy as np

from irex.errors import InputError, raise_problems
from irex.files import write_bytes
from irex.formats.fusion import codes
from irex.formats.fusion.decoding import check_fif
from irex.formats.fusion.record import (
    CdfTable,
    Distribution,
    FusionRecord,
    LocationScale,
    TypeInstance,
)

_LARGEST = {
    "biometric_type": codes.LAST_BIOMETRIC_TYPE,
    "product": 0xFFFF,
    "product_version": 0xFFFF,
    "database": 0xFFFF,
    "enrollment_quality": 0xFF,
    "verification_quality": 0xFF,
}


def _distribution(each: Distribution) -> bytes:
    # 7.5 has no way to say "more than fits", and a clipped count would be a wrong one.
    comparisons = each.comparisons if each.comparisons <= codes.MOST_COUNTED else 0
    if isinstance(each, LocationScale):
        return struct.pack(">IBBdBBd", comparisons, *each.location, *each.scale)
    shared = each.origin, each.prenormalized, comparisons
    if isinstance(each, CdfTable):
        first, second = each.scores, each.shares
        if len(first) != len(second):
            raise InputError(f"a CDF has {len(first)} scores but {len(second)} shares (9.2.1)")
        start = struct.pack(">BBBII", codes.CDF_TABLE, *shared, len(first))
    else:
        first, second = each.knots, each.coefficients
        if len(first) != len(second) + codes.DEGREE + 1:
            raise InputError(
                f"a spline has {len(first)} knots and {len(second)} coefficients; "
                "expected 4 more knots than coefficients (10.2.1)"
            )
        start = struct.pack(">BBBIBI", codes.CDF_SPLINE, *shared, codes.DEGREE, len(first))
    return start + np.concatenate([first, second]).astype(">f8").tobytes()


def encode_instance(instance: TypeInstance) -> bytes:
    present = sum(1 << codes.CLASSES.index(name) for name in instance.present)
    return bytes([instance.type, present]) + b"".join(map(_distribution, instance.present.values()))


def encode_fif(record: FusionRecord) -> bytes:
    """Give the bytes of a fusion record, which must conform to ISO/IEC 29159-1.

    More than 2³² − 1 comparisons are written as unknown.
    """
    for name, largest in _LARGEST.items():
        if not 0 <= (value := getattr(record, name)) <= largest:
            raise InputError(
                f"the {name.replace('_', ' ')} is {value}; expected 0 to {largest} (Table 7)"
            )
    if record.sense not in codes.SENSES:
        raise InputError(f'the sense is "{record.sense}"; expected distance or similarity (6.4.9)')
    try:
        body = b"".join(map(encode_instance, record.instances))
        header = codes.HEADER.pack(
            codes.MAGIC,
            codes.VERSION,
            codes.HEADER.size + len(body),
            record.biometric_type.to_bytes(3),
            record.product,
            record.product_version,
            record.database,
            record.enrollment_quality,
            record.verification_quality,
            codes.SENSES.index(record.sense),
            len(record.instances),
        )
    except struct.error as error:
        raise InputError(f"a value does not fit its field in a fusion record: {error}") from None
    faults = check_fif(header + body)
    raise_problems([f"the record would not conform: {each}" for each in faults if each.shall])
    return header + body


def write_fif(record: FusionRecord, path: Path | str) -> None:
    """Save a fusion record in a file, whole or not at all."""
    write_bytes(Path(path), encode_fif(record))

import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.errors import InputError
from irex.formats import RecordError
from irex.formats.fusion import (
    CdfSpline,
    CdfTable,
    FusionRecord,
    LocationScale,
    Parameter,
    TypeInstance,
    check_fif,
    codes,
    decode_fif,
    describe_fif,
    encode_fif,
)

IMPOSTOR = LocationScale(40000, Parameter(3, 1, 2.998), Parameter(34, 1, 0.308))
GENUINE = LocationScale(240, Parameter(3, 1, 8.310), Parameter(34, 1, 1.406))
IMPOSTOR_BYTES = "00009c40 0301 4007fbe76c8b4396 2201 3fd3b645a1cac083"
GENUINE_BYTES = "000000f0 0301 40209eb851eb851f 2201 3ff67ef9db22d0e5"


def table(n):
    return CdfTable(n, np.arange(n) / 8, np.arange(1, n + 1) / n)


def spline(n):
    return CdfSpline(
        99, np.r_[0, 0, 0, np.linspace(0, 1, n - 6), 1, 1, 1], np.linspace(0, 1, n - 4)
    )


def record(*instances):
    return FusionRecord("similarity", tuple(TypeInstance(*each) for each in instances))


# Type 1 starts at byte 25, Type 2 at 75 and Type 3 at 136.
ALL_TYPES = encode_fif(record((IMPOSTOR, GENUINE), (table(3), None), (None, spline(8))))


def test_table_17_byte_for_byte():
    example = replace(
        record((IMPOSTOR, GENUINE)),
        product=0x0102,
        product_version=0x0304,
        database=51,
        enrollment_quality=80,
    )
    header = "46494600 30313000 0000004b 000010 0102 0304 0033 50 fe 01 01"
    expected = bytes.fromhex(f"{header} 01 03 {IMPOSTOR_BYTES} {GENUINE_BYTES}")
    assert encode_fif(example) == expected
    assert decode_fif(expected) == example
    assert encode_fif(record((IMPOSTOR, None)))[25:] == bytes.fromhex(f"01 01 {IMPOSTOR_BYTES}")
    assert encode_fif(record((None, GENUINE)))[25:] == bytes.fromhex(f"01 02 {GENUINE_BYTES}")


def test_subtypes_b_and_c_follow_tables_18_and_20():
    pairs = struct.pack(">6d", 0, 0.125, 0.25, 1 / 3, 2 / 3, 1)
    assert ALL_TYPES[75:136] == bytes.fromhex("02 01 60 02 00 00000003 00000003") + pairs
    numbers = struct.pack(">12d", 0, 0, 0, 0, 1, 1, 1, 1, 0, 1 / 3, 2 / 3, 1)
    assert ALL_TYPES[136:] == bytes.fromhex("03 02 61 02 00 00000063 03 00000008") + numbers


@given(st.integers(8, 300), st.integers(8, 300))
def test_sizes_follow_the_formulas_and_records_come_back(n, other):
    for instance, size in [
        ((IMPOSTOR, None), 26),
        ((IMPOSTOR, GENUINE), 50),
        ((None, table(n)), 13 + 16 * n),
        ((table(n), table(n)), 24 + 32 * n),
        ((table(n), table(other)), 24 + 16 * (n + other)),
        ((spline(n), None), 16 * n - 18),
        ((spline(n), spline(n)), 32 * n - 38),
    ]:
        content = encode_fif(record(instance))
        assert len(content) == 25 + size == int.from_bytes(content[8:12])
        assert decode_fif(content) == record(instance)


def double(value):
    return struct.pack(">d", value)


@pytest.mark.parametrize(
    ("offset", "patch", "clause"),
    [
        (0, b"IIR", "6.4.2"),
        (4, b"020", "6.4.3"),
        (8, b"\0\0\0\1", "6.4.4"),
        (12, b"\x08\0\1", "6.4.5"),
        (21, b"\x65", "6.4.8"),
        (22, b"\xfd", "6.4.8"),
        (23, b"\2", "6.4.9"),
        (24, b"\0", "6.4.10"),
        (24, b"\4", "6.4.10"),
        (25, b"\4", "6.4.10"),
        (26, b"\0", "7.4"),
        (31, b"\x0a", "7.2"),
        (31, b"\x21", "8.2.6"),
        (32, b"\4", "7.3"),
        (33, double(np.nan), "8.2.1"),
        (43, double(-1), "8.2.7"),
        (55, b"\x22", "8.2.9"),
        (65, b"\2", "8.2.10"),
        (77, b"\x61", "9.2.1"),
        (78, b"\4", "7.3"),
        (79, b"\2", "7.6"),
        (96, double(-1), "9.2.1"),
        (120, double(0.1), "9.2.5"),
        (128, double(1.5), "9.2.5"),
        (138, b"\x60", "10.2.1"),
        (145, b"\2", "10.1"),
        (146, b"\0\0\0\3", "10.2.1"),
        (182, double(-1), "10.2.1"),
        (214, double(0.9), "10.2.6"),
        (222, double(np.inf), "10.2.1"),
    ],
)
def test_a_fault_is_refused_with_its_offset_and_clause(offset, patch, clause):
    with pytest.raises(RecordError) as refusal:
        decode_fif(ALL_TYPES[:offset] + patch + ALL_TYPES[offset + len(patch) :])
    assert str(refusal.value).startswith(f"byte {offset}: ")
    assert str(refusal.value).endswith(f"({clause})")


def test_every_cut_and_any_extra_byte_is_refused():
    for size in [*range(len(ALL_TYPES)), len(ALL_TYPES) + 1]:
        content = (ALL_TYPES[:8] + size.to_bytes(4) + ALL_TYPES[12:] + b"\0")[:size]
        (fault,) = check_fif(content)
        assert fault.shall and fault.offset <= size


@given(st.dictionaries(st.integers(0, len(ALL_TYPES) - 1), st.integers(0, 255), max_size=4))
def test_damaged_bytes_are_refused_or_kept_exactly(changes):
    content = bytes(changes.get(at, byte) for at, byte in enumerate(ALL_TYPES))
    if any(fault.shall for fault in check_fif(content)):
        with pytest.raises(RecordError):
            decode_fif(content)
    else:
        assert encode_fif(decode_fif(content)) == content


def test_a_spline_is_judged_by_its_curve_not_its_coefficients():
    def with_coefficients(*values):
        return record((replace(spline(8), coefficients=np.array(values)), None))

    # The slope is 3·(0.6(1 − t)² − 0.4t(1 − t) + 0.6t²), which is positive.
    assert check_fif(encode_fif(with_coefficients(0, 0.6, 0.4, 1))) == []
    with pytest.raises(InputError, match="falls"):
        encode_fif(with_coefficients(0, 1.1, -0.1, 1))


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (record((table(2), None), (None, table(2))), "second instance of Type 2"),
        (record(), "6.4.10"),
        (replace(record((IMPOSTOR, None)), database=65536), "database"),
        (record((replace(table(20), prenormalized=True), None)), "7.6"),
    ],
)
def test_what_would_not_conform_is_not_written(wrong, words):
    with pytest.raises(InputError, match=words):
        encode_fif(wrong)


def test_what_is_only_unwise_is_a_caution():
    uniform = CdfTable(0, np.empty(0), np.empty(0), prenormalized=True)
    faults = check_fif(encode_fif(replace(record((uniform, uniform)), database=57)))
    assert [(f.offset, f.shall) for f in faults] == [(19, False), (26, False)]


def test_a_count_too_large_for_its_field_is_unknown():
    content = encode_fif(record((replace(IMPOSTOR, comparisons=2**32), None)))
    assert content[27:31] == bytes(4)


def test_codes_have_the_names_of_tables_9_and_12():
    names = {16: "FERET", 25: "FVC 2000", 37: "FVC 2006 DB4", 48: "CASIA Iris", 51: "ICE 2006"}
    names |= {55: "NIST MINEX POEBVA", 56: "TURBINE GUC100", 2047: "reserved"}
    assert {code: codes.database_name(code) for code in names} == names
    assert codes.biometric_type_name(0x040000) == "vein"
    facts = describe_fif(decode_fif(ALL_TYPES))
    assert (facts["biometric_type_name"], facts["bytes"]) == ("iris", len(ALL_TYPES))
    assert facts["instances"][0]["genuine"]["scale"]["kind_name"] == "median absolute deviation"

import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.errors import InputError, IrexWarning
from irex.formats import (
    ChainCode,
    Ellipse,
    Eye,
    IrisImage,
    MaskValues,
    PolarGeometry,
    Record,
    RecordError,
    Sensor,
    decode_record,
    encode_record,
    read_record,
)
from irex.formats.iris.record_file import MAX_RECORD_BYTES
from record_samples import CHANGES, RECORDS_015, altered, texture


@pytest.mark.parametrize("name", ["IREX-Sample.raw", "nist-written-kind1.iir"])
def test_nists_records_round_trip_byte_for_byte(data, name):
    content = (data / "records" / name).read_bytes()
    assert encode_record(decode_record(content)) == content


def test_the_record_that_nists_tool_wrote_holds_what_it_was_given(data):
    record = read_record(data / "records" / "nist-written-kind1.iir")
    assert (record.kind, record.eye, record.sensor) == (1, Eye.LEFT, Sensor.LG2200)
    assert record.pixels().tobytes() == (data / "polar" / "input.pgm").read_bytes()[-128 * 96 :]
    assert not record.image.pupil.present


def test_fields_lie_at_the_offsets_of_table_6():
    image = IrisImage(
        data=b"pixels",
        quality=77,
        mask=MaskValues(1, 2, 3),
        polar=PolarGeometry(4, 5, 6, 7, 8, 9),
        iris=Ellipse(10, 11, 12, 13, 14, -15),
        sclera_chain=ChainCode(5, 1, bytes([4, 4, 4, 7, 7, 0, 2, 2])),
    )
    content = encode_record(Record(kind=16, width=640, height=480, image=image, eye=Eye.RIGHT))
    assert content[:13] == b"IIR\x00015\x00\x10" + (107 + 9 + 6).to_bytes(4)
    assert content[18:20] == b"\x00\x15"
    assert struct.unpack_from(">HH", content, 24) == (640, 480)
    assert (content[46], content[55]) == (1, 77)
    assert struct.unpack_from(">3B6H", content, 64) == tuple(range(1, 10))
    assert content[79:81] == b"\xff\xff"
    assert struct.unpack_from(">6h", content, 91) == (10, 11, 12, 13, 14, -15)
    assert content[103:] == bytes.fromhex("0000 0009 0005 0001 0008 927E12") + b"pixels"


def test_the_older_failure_record_is_read_with_a_warning_and_written_in_46_bytes():
    failure = encode_record(Record(kind=3, width=0, height=0, image=None))
    older = bytearray(failure + b"\x02\x00\x00")
    older[12], older[15] = 49, 1
    with pytest.warns(IrexWarning, match="one eye with 0 images"):
        assert encode_record(decode_record(bytes(older))) == failure
    assert len(failure) == 46


@given(RECORDS_015)
def test_any_record_round_trips(record):
    assert decode_record(encode_record(record)) == record


@given(RECORDS_015, st.integers(0, 1000), st.booleans())
def test_a_truncated_record_is_refused_even_if_its_length_is_mended(record, place, mend):
    content = encode_record(record)
    content = content[: place % len(content)]
    if mend and len(content) >= 13:
        content = content[:9] + len(content).to_bytes(4) + content[13:]
    with pytest.raises(RecordError):
        decode_record(content)


@given(RECORDS_015, CHANGES)
def test_altered_bytes_are_refused_or_read_exactly(record, changes):
    content = altered(encode_record(record), changes)
    try:
        assert encode_record(decode_record(content)) == content
    except RecordError as error:
        assert 0 <= error.offset <= len(content)


@pytest.mark.parametrize(
    ("offset", "size", "cause"),
    [(9, 4, "record length"), (49, 4, "the image"), (103, 2, "pupil chain"), (47, 2, "images")],
)
def test_a_length_that_lies_is_named(offset, size, cause):
    content = bytearray(encode_record(Record.from_pixels(texture())))
    content[offset : offset + size] = b"\xff" * size
    with pytest.raises(RecordError, match=cause):
        decode_record(bytes(content))


@pytest.mark.parametrize("change", [{"width": 65_536}, {"scan": 4}, {"device_unique_id": b"0"}])
def test_a_value_that_does_not_fit_is_refused(change):
    with pytest.raises(InputError, match="Table 6"):
        encode_record(replace(Record.from_pixels(np.zeros((2, 2), np.uint8)), **change))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "sparse.iir", "wb") as file:
        file.truncate(MAX_RECORD_BYTES + 1)
    with pytest.raises(InputError, match=r"sparse\.iir: larger than the limit"):
        read_record(tmp_path / "sparse.iir")

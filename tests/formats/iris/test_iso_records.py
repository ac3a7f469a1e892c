import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from irex.errors import InputError
from irex.formats import Eye, Record2005, RecordError, read_record
from irex.formats.iris.iso2011 import (
    CaptureTime,
    IrisBounds,
    Record2011,
    Representation,
    encode_2011,
)
from irex.formats.iris.iso_rules import iso_findings
from irex.formats.iris.record_file import decode_any_record
from irex.formats.quality.block import QualityBlock, decode_quality_blocks, encode_quality_blocks
from irex.imaging import describe_record, read_raster
from record_samples import (
    CHANGES,
    QUALITY_BLOCKS,
    RECORDS_015,
    RECORDS_2005,
    RECORDS_2011,
    altered,
    encode_2005,
    record_2005,
    texture,
)

ISO_RECORDS = RECORDS_2005 | RECORDS_2011

# Version, then for each image its eye, size, codec and where its data starts in a hex dump.
REAL = {
    "IREX-Sample.raw": ("015", [("left", 640, 480, "raw", 107)]),
    "nist-written-kind1.iir": ("015", [("left", 128, 96, "raw", 107)]),
    "Sample-2Eyes.raw": (
        "013",
        [("left", 640, 480, "jpeg", 59), ("right", 640, 480, "jpeg", 0x31825)],
    ),
    "Sample_IRIS.iso": ("010", [("left", 640, 480, "jpeg2000", 59)]),
    "info_left_auth.iso": ("020", [("left", 391, 293, "jpeg2000", 73)]),
    "iris01.iso2011": ("020", [("left", 76, 47, "png", 78)]),
}


def encode(record):
    return encode_2005(record) if isinstance(record, Record2005) else encode_2011(record)


def test_every_real_record_has_its_answer_here(data):
    assert {file.name for file in (data / "records").glob("*.*")} == set(REAL)


@pytest.mark.filterwarnings("ignore::irex.errors.IrexWarning")
@pytest.mark.parametrize("name", REAL)
def test_real_records_give_the_pixels_of_their_embedded_images(data, name):
    path = data / "records" / name
    version, images = REAL[name]
    shown = describe_record(read_record(path))
    assert shown["version"] == version
    for found, (eye, width, height, codec, start) in zip(shown["images"], images, strict=True):
        assert [found[k] for k in ("eye", "width", "height", "codec")] == [
            eye,
            width,
            height,
            codec,
        ]
        stream = path.read_bytes()[start:]
        expected = (
            Image.frombytes("L", (width, height), stream)
            if codec == "raw"
            else Image.open(io.BytesIO(stream)).convert("L")
        )
        assert np.array_equal(read_raster(path, eye=Eye[eye.upper()]), expected)


@pytest.mark.parametrize("name", [name for name in REAL if REAL[name][0] != "015"])
def test_real_iso_records_round_trip_and_have_no_fault(data, name):
    record = read_record(data / "records" / name)
    assert encode(record) == (data / "records" / name).read_bytes()
    assert not [finding for finding in iso_findings(record) if finding.shall]


def test_nists_2011_sample_has_two_quality_blocks_and_a_short_length(data):
    record = read_record(data / "records" / "iris01.iso2011")
    (image,) = record.representations
    assert image.quality == (QualityBlock(7, 0x4E49, 0x5354), QualityBlock(76, 0x5047, 0x4D4C))
    assert str(image.captured) == "2005-12-15T17:35:20"
    assert any("5 bytes short" in finding.seen for finding in iso_findings(record))


def test_jpeg_2000_parameters_are_the_streams_own(data):
    # Read from the COD segments in a hex dump.
    for name, expected in [
        ("Sample_IRIS.iso", ("9/7", 5, 16)),
        ("info_left_auth.iso", ("5/3", 5, 1)),
    ]:
        found = describe_record(read_record(data / "records" / name))["images"][0]["jpeg2000"]
        assert (found["wavelet"], found["levels"], found["layers"]) == expected


@given(ISO_RECORDS)
def test_any_record_round_trips(record):
    assert decode_any_record(encode(record)) == record


@given(ISO_RECORDS, st.integers(0, 1000), st.booleans())
def test_a_truncated_record_is_refused_even_if_its_length_is_mended(record, place, mend):
    content = encode(record)
    content = content[: place % len(content)]
    if mend and len(content) >= 12:
        content = content[:8] + len(content).to_bytes(4) + content[12:]
    with pytest.raises(RecordError):
        decode_any_record(content)


@given(ISO_RECORDS, CHANGES)
def test_altered_bytes_are_refused_or_read_exactly(record, changes):
    content = altered(encode(record), changes)
    try:
        assert encode(decode_any_record(content)) == content
    except RecordError as error:
        assert 0 <= error.offset <= len(content)


@given(ISO_RECORDS | RECORDS_015)
def test_any_record_can_be_described(record):
    for image in describe_record(record)["images"]:
        assert ("problem" in image) != ("bpp" in image)


@given(QUALITY_BLOCKS)
def test_quality_blocks_round_trip_and_refuse_truncation(blocks):
    content = b"xy" + encode_quality_blocks(blocks)
    assert decode_quality_blocks(content, 2) == (blocks, 3 + 5 * len(blocks))
    with pytest.raises(InputError):
        decode_quality_blocks(content[:-1], 2)


def record_2011(**changes):
    image = Representation(data=bytes(6), width=3, height=2, image_format=2, eye=Eye.LEFT)
    return Record2011(representations=(replace(image, **changes),), eyes_represented=1)


@pytest.mark.parametrize(
    ("offset", "size", "cause"),
    [
        (8, 4, "record length"),
        (12, 2, "the representation needs"),
        (16, 4, "representation length"),
        (34, 1, "255 quality blocks"),
        (64, 4, "the image needs"),
    ],
)
def test_a_2011_length_that_lies_is_named(offset, size, cause):
    content = bytearray(encode(record_2011()))
    content[offset : offset + size] = b"\xff" * size
    with pytest.raises(RecordError, match=cause):
        decode_any_record(bytes(content))


@pytest.mark.parametrize(
    ("record", "seen", "shall"),
    [
        (record_2011(image_type=5), "image type is 5", True),
        (record_2011(image_type=2), "VGA", True),
        (record_2011(properties=0xC0), "history is 3", True),
        (record_2011(properties=3), "orientation", True),
        (record_2011(properties=0x10), "reserved", False),
        (record_2011(depth=4), "depth is 4", True),
        (record_2011(width=0), "width or the height", True),
        (record_2011(number=2), "numbered", False),
        (record_2011(device_technology=9), "technology", False),
        (record_2011(quality=(QualityBlock(101, 1, 1),)), "score 101", True),
        (record_2011(quality=(QualityBlock(1, 1, 1),) * 2), "same algorithm", False),
        (record_2011(captured=CaptureTime(2020, 13)), "month", False),
        (record_2011(bounds=IrisBounds(9, 3)), "centre x", True),
        (replace(record_2011(), certification=1), "certification", True),
        (replace(record_2011(), eyes_represented=3), "number of eyes", True),
        (Record2011(representations=(), eyes_represented=0), "no image", True),
        (record_2005((5, texture())), "eye is 5", True),
        (record_2005((1, texture()), (1, texture())), "same eye", True),
        (record_2005((1, texture()), (2,)), "has no image", True),
        (record_2005((1, texture()), transformation=2), "transformation", True),
    ],
)
def test_each_departure_gives_its_one_finding(record, seen, shall):
    (finding,) = iso_findings(record)
    assert seen in finding.seen
    assert finding.shall == shall

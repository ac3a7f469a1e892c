"""ANSI/NIST-ITL Type-17, base64, and the files that are only named."""

import base64
import contextlib
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image

from irex.corpus import check_corpus, scan_corpus
from irex.errors import InputError
from irex.formats import Eye, Record, encode_record, read_record
from irex.formats.iris.iso_rules import iso_findings
from irex.formats.iris.record_file import decode_any_record
from irex.imaging import convert_record, describe_record, extract_image, read_raster
from irex.imaging.rasters import decode_raster
from irex.validation import check_record_file
from record_samples import CHANGES, altered, ansi_nist, coded, tagged_record, texture, type_17

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
GREY = texture()
RECORD = encode_record(Record.from_pixels(GREY, eye=Eye.LEFT))
DECOY = type_17(texture(9))[1]  # Binary data may look like any record.
OTHERS = [
    (2, tagged_record(2, {2: 0, 3: "text"})),
    (4, (4 + len(DECOY)).to_bytes(4) + DECOY),
    (10, tagged_record(10, {2: 1, 999: DECOY})),
    type_17(GREY, changes={999: None, 28: "MA"}),
]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("left-isf3-max", ["left", 387, 270, 3, "2000-01-01", 240]),
        ("left-isf7-max", ["left", 387, 270, 7, "2000-01-01", 240]),
        ("mandatory-only", ["unknown", 449, 312, 1, "2012-07-30", None]),
    ],
)
def test_nists_samples_are_shown_checked_extracted_and_converted(data, tmp_path, name, expected):
    path = data / f"records/type17/pass-type-17-{name}.an2"
    [image] = describe_record(read_record(path))["images"]
    keys = "eye", "width", "height", "image_type", "captured", "iris_diameter"
    assert [image[key] for key in keys] == expected
    assert check_record_file(path) == []
    pixels = Image.open(io.BytesIO(b"\x89PNG" + path.read_bytes().partition(b"\x89PNG")[2]))
    extract_image(path, tmp_path / "out.png")
    assert np.array_equal(Image.open(tmp_path / "out.png"), pixels.convert("L"))
    [converted] = convert_record(path, tmp_path / "out.iso").representations
    assert str(converted.captured) == f"{expected[4]}T00:00:00"
    assert converted.quality == (((50, 15, 65534),) if "max" in name else ())
    assert check_record_file(tmp_path / "out.iso") == []


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {11: "PNG", 999: coded(GREY, "PNG")},
        {11: "JP2L", 999: coded(GREY, "JPEG2000")},
        {12: 24, 13: "RGB", 999: GREY.repeat(3).tobytes()},
        {16: "2\x1f1\x1f2", 999: GREY[:, ::-1].tobytes()},
    ],
    ids=["raw", "PNG", "JPEG 2000", "RGB", "flipped"],
)
def test_each_eye_is_found_among_other_records(changes):
    content = ansi_nist(*OTHERS, type_17(texture(1), 1), type_17(GREY, 2, changes), OTHERS[0])
    for eye, pixels in (Eye.LEFT, GREY), (Eye.RIGHT, texture(1)):
        assert np.array_equal(decode_raster(content, Path("a"), eye=eye).pixels, pixels)


def test_a_folder_of_wrapped_records_becomes_a_corpus(tmp_path):
    for n, name in enumerate(["a_1.an2", "a_2.eft", "b_1.an2"]):
        eyes = type_17(texture(n), 1), type_17(texture(n + 5), 2)
        (tmp_path / name).write_bytes(ansi_nist(*OTHERS, *eyes))
    (tmp_path / "b_2.txt").write_bytes(base64.b64encode(RECORD[:-1] + b"\0"))
    (tmp_path / "c_1.an2").write_bytes(ansi_nist(*OTHERS))
    (tmp_path / "c_2.der").write_bytes(b"\x66\x05\xa0\x03\x80\x01\x03")
    strays = scan_corpus(tmp_path, pattern="{subject}_*").strays
    assert "no Type-17 iris image" in strays["c_1.an2"] and "39794-6" in strays["c_2.der"]
    found = check_corpus(tmp_path / "manifest.csv")
    assert (found.passed, found.genuine_comparisons, found.impostor_comparisons) == (True, 3, 12)


WAYS = {
    "MOSIP": lambda record: base64.urlsafe_b64encode(record).rstrip(b"="),
    "padded": base64.b64encode,
    "MIME": lambda record: base64.encodebytes(record).replace(b"\n", b"\r\n"),
    "JSON": lambda record: b'"%s"\n' % base64.b64encode(record).replace(b"/", b"\\/"),
    "UTF-16": lambda record: base64.encodebytes(record).decode().encode("utf-16"),
    "BOM": lambda record: b"\xef\xbb\xbf " + base64.b64encode(record),
    "URI": lambda record: b"data:application/octet-stream;base64," + base64.b64encode(record),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("record", [RECORD, ansi_nist(type_17(GREY))], ids=["015", "Type-17"])
def test_base64_is_read_however_it_is_saved(tmp_path, record, way):
    (tmp_path / "eye.txt").write_bytes(WAYS[way](record))
    assert read_record(tmp_path / "eye.txt") == decode_any_record(record)
    assert np.array_equal(read_raster(tmp_path / "eye.txt"), GREY)


DER = b"\x66\x82\x01\x00\xa0\x07\x80\x01\x03\x81\x02\x07\xe5".ljust(260, b"\0")
REFUSED = {
    "this is an ISO/IEC 39794-6 iris record": DER,
    "base64 of an ISO/IEC 39794-6": base64.b64encode(DER),
    "DG4": b"\x76\x82\x01\x00\x7f\x61\x81\xfb",
    "39794-6 iris record in XML": b'<?xml?>\n<a xmlns="http://standards.iso.org/iso-iec/39794/-6">',
    "ITL file in XML": b"<itl:NISTBiometricInformationExchangePackage>",
    "CBEFF": b"<BIR><BDB>SUlS</BDB></BIR>",
    "MOSIP message": b'{"bioType": "Iris", "bioValue": "SUlS"}',
    "fingerprint record": b"FIR\x00020\x00",
    "base64 text is damaged": base64.b64encode(RECORD)[:100] + b"*",
    "its record types are 1, 2, 4, 10, 17": ansi_nist(*OTHERS),
    "Type-17 record needs": ansi_nist(type_17(GREY))[:-9],
    "field 17.006 holds 'wide'": ansi_nist(type_17(GREY, changes={6: "wide"})),
    "field 17.003 is missing": ansi_nist(type_17(GREY, None)),
    "Type-10 record that field 1.003 lists": ansi_nist((10, type_17(GREY)[1])),
    "bytes follow the end": ansi_nist(type_17(GREY)) + DECOY,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_not_read_is_named(tmp_path, cause):
    (tmp_path / "eye").write_bytes(REFUSED[cause])
    for read in read_record, read_raster:
        with pytest.raises(InputError, match=cause):
            read(tmp_path / "eye")


@settings(max_examples=300)
@given(CHANGES)
def test_a_damaged_file_is_read_or_refused(changes):
    image = type_17(GREY[:2, :2], changes={16: "1\x1f1\x1f0", 24: "50\x1f000F\x1f1", 32: 3})
    content = altered(ansi_nist(OTHERS[0], (4, bytes([0, 0, 0, 5, 0])), image), changes)
    with contextlib.suppress(InputError):
        record = decode_any_record(content)
        iso_findings(record)
        assert describe_record(record)["images"]
        assert decode_raster(content, Path("a")).pixels.size == 4

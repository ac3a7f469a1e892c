"""`irex record check`."""

import json
from dataclasses import replace

import pytest
from hypothesis import given

from irex.formats import ChainCode, Ellipse, MaskValues, PolarGeometry, Record, encode_record
from irex.formats.iris.iso2005 import Eye2005, Image2005
from irex.formats.iris.iso2011 import encode_2011
from irex.validation import check_record_file
from record_samples import (
    RECORDS_015,
    RECORDS_2005,
    RECORDS_2011,
    coded,
    encode_2005,
    record_2005,
    texture,
)

GREY = texture()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "record.iir"

    def save(content):
        path.write_bytes(content)
        return path

    return save


def irex_record(header=None, **image_fields):
    record = Record.from_pixels(GREY)
    return encode_record(
        replace(record, image=replace(record.image, **image_fields), **header or {})
    )


def iso_record(stream, **header):
    eyes = (Eye2005(1, (Image2005(data=stream),)),)
    return encode_2005(replace(record_2005((1, GREY), **header), eyes=eyes))


def test_every_real_record_passes(data):
    for path in (data / "records").glob("*.*"):
        assert not [finding for finding in check_record_file(path) if finding.shall], path


def test_the_records_that_the_faults_are_put_into_are_sound(saved):
    assert check_record_file(saved(irex_record())) == []
    assert check_record_file(saved(iso_record(coded(GREY, "JPEG"), image_format=6))) == []


FAULTS = {
    # Those that NIST's validator lets through.
    "expected 0 outside kind 7": irex_record(mask=MaskValues(128, 128, 200)),
    "sclera's shall differ": irex_record({"kind": 7}, mask=MaskValues(128, 128, 128)),
    "at least one region": irex_record({"kind": 7}),
    "0 × 0 samples": irex_record({"kind": 48}, polar=PolarGeometry()),
    "image length is 3,072": irex_record({"width": 65}),
    "depth is 16": irex_record({"depth": 16}),
    "reserved bits": irex_record({"reserved": 1}),
    "sclera": irex_record({"kind": 7}, mask=MaskValues(0, 0, 255)),
    "iris ellipse": irex_record(iris=Ellipse(900, 20, 910, 20, 900, 10)),
    "not closed": irex_record(pupil_chain=ChainCode(9, 9, bytes([0, 0, 2, 2]))),
    # Structure and decoding.
    "record length is 3,179": irex_record()[:-1],
    "not an iris record": b"GIF89a",
    "cut short": iso_record(coded(GREY, "JPEG2000")[:-40], image_format=14),
    "says jpeg, but": iso_record(coded(GREY, "PNG"), image_format=6),
    "says 640 × 48": iso_record(coded(GREY, "JPEG"), image_format=6, width=640),
    "format 99": iso_record(GREY.tobytes(), image_format=99),
}


@pytest.mark.parametrize("seen", FAULTS)
def test_each_fault_is_rejected(saved, seen):
    faults = [finding.seen for finding in check_record_file(saved(FAULTS[seen])) if finding.shall]
    assert any(seen in fault for fault in faults), faults


def test_what_irex_cannot_decode_or_must_convert_is_only_a_warning(saved):
    deep = coded(GREY.astype("u2") << 8, "JPEG2000")
    for content in iso_record(b"?", image_format=10), iso_record(deep, image_format=14):
        assert [finding.shall for finding in check_record_file(saved(content))] == [False]


@given(
    RECORDS_015.map(encode_record) | RECORDS_2005.map(encode_2005) | RECORDS_2011.map(encode_2011)
)
def test_a_record_of_random_fields_has_faults_and_no_crash(saved, content):
    assert check_record_file(saved(content))[0].shall


def test_the_exit_status_tells_faults_from_warnings(irex, saved):
    warned = irex("record", "check", saved(irex_record(quality=254)))
    assert warned.stdout.endswith("no faults, 1 warning\n")
    failed = irex("record", "check", saved(FAULTS["depth is 16"]), "--json", status=1)
    (finding,) = json.loads(failed.stdout)["findings"]
    assert (finding["severity"], finding["clause"]) == ("fault", "Table 6, line 18")

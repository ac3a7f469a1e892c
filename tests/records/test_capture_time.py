"""A converted record states a time that NIST's validator accepts: no part of it is 0xFF."""

import struct
from datetime import date

import pytest

from irex.errors import InputError
from irex.formats.iris.iso2011 import CaptureTime, Record2011, Representation, encode_2011
from irex.imaging import convert_record


@pytest.mark.parametrize(
    ("source", "stated", "written"),
    [
        ((), None, (1970, 1, 1, 0, 0, 0)),
        ((2005, 12, 15, 17, 35, 20), None, (2005, 12, 15, 17, 35, 20)),
        ((2005, 12, 15), None, (2005, 12, 15, 0, 0, 0)),
        ((2005, 13, 15, 1, 2, 3), None, (2005, 1, 1, 0, 0, 0)),
        ((2005, 12, 15), date(2024, 2, 29), (2024, 2, 29, 0, 0, 0)),
        ((), "2024-05-31 14:30", (2024, 5, 31, 14, 30, 0)),
        ((), "2024-01-01T00:30:05+02:00", (2023, 12, 31, 22, 30, 5)),
    ],
)
def test_the_time_is_the_users_or_the_sources_or_a_placeholder(tmp_path, source, stated, written):
    image = Representation(
        data=bytes(4), width=2, height=2, image_format=2, captured=CaptureTime(*source)
    )
    record = Record2011(representations=(image,), eyes_represented=0)
    (tmp_path / "in.iso").write_bytes(encode_2011(record))
    convert_record(tmp_path / "in.iso", tmp_path / "out.iso", captured=stated)
    assert struct.unpack_from(">H5B", (tmp_path / "out.iso").read_bytes(), 20) == written


@pytest.mark.parametrize("text", ["01/02/2024", "2023-02-29", "", "0001-01-01T00:00+02:00"])
def test_an_unclear_or_impossible_time_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="expected a form such as 2024-05-31"):
        convert_record(tmp_path / "in.iso", tmp_path / "out.iso", captured=text)

"""The iris images (Type-17 records) of an ANSI/NIST-ITL file in the traditional encoding.

The file is a row of records, which the first lists. A record is a row of fields such as
`17.006:640`. Its first field is its length, and its last, number 999, may be binary.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from irex.formats.iris.codes import Kind, Orientation
from irex.formats.iris.record_bytes import Cursor, RecordError
from irex.formats.quality.block import QualityBlock

START = re.compile(rb"0*1\.0*1:\d+\x1d")
_TAG = re.compile(rb"(\d{1,9})\.(\d{1,9}):")
_LENGTH = re.compile(rb"(\d{1,9})\.0*1:(\d{1,18})[\x1c\x1d]")
_END_OF_RECORD, _END_OF_FIELD, _END_OF_SUBFIELD, _END_OF_ITEM = b"\x1c", b"\x1d", "\x1e", "\x1f"
_IRIS, _IMAGE_FIELD = 17, 999
_UNTAGGED = range(3, 9)  # Fingerprint and signature records, which start with a binary length.
_MOST_RECORDS, _MOST_FIELDS = 10_000, 1_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Image17:
    """`number` tells the file's records apart (IDC). `scan` is None if it is not stated."""

    data: bytes = field(repr=False)
    number: int
    eye: int
    width: int
    height: int
    compression: str
    depth: int
    colour_space: str
    image_type: int
    horizontal: int
    vertical: int
    scan: int | None
    date: str
    quality: tuple[QualityBlock, ...]
    iris_diameter: int


@dataclass(frozen=True, slots=True)
class AnsiNistFile:
    """An ANSI/NIST-ITL transaction file, which keeps iris images in its Type-17 records.

    `record_types` has the type of every record, in order; `images` has the iris images.
    """

    version: str
    record_types: tuple[int, ...]
    images: tuple[Image17, ...]


@dataclass(frozen=True, slots=True)
class _Fields:
    """One record's fields by number, each with the place where it starts in the file."""

    record_type: int
    start: int
    found: Mapping[int, tuple[int, bytes]]

    def text(self, number: int) -> str:
        return self.found.get(number, (0, b""))[1].decode("latin-1").strip(" ")

    def subfields(self, number: int) -> list[list[str]]:
        subfields = filter(None, self.text(number).split(_END_OF_SUBFIELD))
        return [subfield.split(_END_OF_ITEM) for subfield in subfields]

    def whole(
        self, number: int, default: int | None = None, item: str | None = None, base: int = 10
    ) -> int:
        """The field's value, or one `item` of it. With no `default`, it must be there."""
        text = self.text(number) if item is None else item
        if not text and default is not None:
            return default
        if re.fullmatch("[0-9]{1,9}" if base == 10 else "[0-9A-Fa-f]{1,4}", text):
            return int(text, base)
        cause = f"holds {text[:20]!r} in place of a number" if text else "is missing or incomplete"
        place = self.found[number][0] if number in self.found else self.start
        raise RecordError(place, f"ANSI/NIST-ITL field {self.record_type}.{number:03} {cause}")


def decode_ansi_nist(content: bytes) -> AnsiNistFile:
    """Records of other types are passed over, as is an iris record that has no image."""
    cursor = Cursor(content)
    header = _fields(1, 0, _take_record(cursor, 1))
    listed = header.subfields(3)[1:]
    if not 0 < len(listed) < _MOST_RECORDS:
        raise RecordError(0, f"ANSI/NIST-ITL field 1.003 lists {len(listed):,} further records")
    types = [header.whole(3, item=items[0]) for items in listed]
    images = []
    for record_type in types:
        start, record = cursor.offset, _take_record(cursor, record_type)
        if record_type == _IRIS and _IMAGE_FIELD in (fields := _fields(_IRIS, start, record)).found:
            images.append(_image(fields))
    if content[cursor.offset :].strip(b"\0\r\n "):
        cursor.expect_end()
    if not images:
        held = ", ".join(map(str, sorted({1, *types})))
        raise RecordError(
            0, f"an ANSI/NIST-ITL file with no Type-17 iris image; its record types are {held}"
        )
    return AnsiNistFile(header.text(2), (1, *types), tuple(images))


def _take_record(cursor: Cursor, record_type: int) -> bytes:
    start, what = cursor.offset, f"the ANSI/NIST-ITL Type-{record_type} record"
    if record_type in _UNTAGGED:
        length = int.from_bytes(cursor.take(4, what))
        if length < 4:
            raise RecordError(start, f"{what} has a length of {length}")
        return cursor.take(length - 4, what)
    found = _LENGTH.match(cursor.content, start)
    if not found or int(found[1]) != record_type:
        raise RecordError(start, f"{what} that field 1.003 lists does not start here")
    record = cursor.take(int(found[2]), what)
    if not record.endswith(_END_OF_RECORD):
        raise RecordError(start, f"{what} does not end where its length of {len(record):,} says")
    return record


def _fields(record_type: int, start: int, record: bytes) -> _Fields:
    return _Fields(record_type, start, dict(_split(start, record[:-1])))


def _split(start: int, body: bytes) -> Iterator[tuple[int, tuple[int, bytes]]]:
    at = 0
    for _ in range(_MOST_FIELDS):
        if at >= len(body):
            return
        if not (tag := _TAG.match(body, at)):
            raise RecordError(start + at, "expected an ANSI/NIST-ITL field, such as 17.006:640")
        end = -1 if int(tag[2]) == _IMAGE_FIELD else body.find(_END_OF_FIELD, at)
        end = len(body) if end < 0 else end
        yield int(tag[2]), (start + at, body[tag.end() : end])
        at = end + 1
    raise RecordError(start, f"the record is past the limit of {_MOST_FIELDS:,} fields")


def _image(fields: _Fields) -> Image17:
    horizontal, vertical, scan, *_ = (*fields.text(16).split(_END_OF_ITEM), "", "")
    return Image17(
        data=fields.found[_IMAGE_FIELD][1],
        number=fields.whole(2),
        eye=fields.whole(3),
        date=fields.text(5),
        width=fields.whole(6),
        height=fields.whole(7),
        compression=fields.text(11).upper(),
        depth=fields.whole(12),
        colour_space=fields.text(13).upper(),
        horizontal=fields.whole(16, Orientation.UNDEFINED, horizontal),
        vertical=fields.whole(16, Orientation.UNDEFINED, vertical),
        scan=fields.whole(16, item=scan) if scan else None,
        quality=tuple(_quality(fields, *items[:3]) for items in fields.subfields(24)),
        iris_diameter=fields.whole(26, 0),
        image_type=fields.whole(32, Kind.RAW),
    )


def _quality(fields: _Fields, score: str, vendor: str = "", algorithm: str = "") -> QualityBlock:
    return QualityBlock(
        fields.whole(24, item=score),
        fields.whole(24, 0, vendor, 16),
        fields.whole(24, 0, algorithm),
    )

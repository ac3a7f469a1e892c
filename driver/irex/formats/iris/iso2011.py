"""The iris record of ISO/IEC 19794-6:2011, version '020'."""

import struct
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from irex.errors import InputError
from irex.formats.iris.codes import Eye
from irex.formats.iris.record import UNDEFINED
from irex.formats.iris.record_bytes import MAGIC, Cursor, RecordError
from irex.formats.quality.block import QualityBlock, decode_quality_blocks, encode_quality_blocks

VERSION = "020"
_HEADER = struct.Struct(">4s4sIHBB")
_CAPTURE = struct.Struct(">IH5BHBHH")
_IMAGE = struct.Struct(">HBBBBHHBHHH6HI")
_QUALITY_BLOCK_BYTES = 5


class ImageType(IntEnum):
    UNCROPPED = 1
    VGA = 2
    CROPPED = 3
    MASKED = 7


class Format2011(IntEnum):
    """Codes 10 and 14 mean other codecs in the older records."""

    RAW = 2
    JPEG2000 = 10
    PNG = 14


class History(IntEnum):
    UNDEFINED = 0
    LOSSLESS = 1
    LOSSY = 2


class CaptureTime(NamedTuple):
    """A part with all its bits set is not known."""

    year: int = 0xFFFF
    month: int = 0xFF
    day: int = 0xFF
    hour: int = 0xFF
    minute: int = 0xFF
    second: int = 0xFF
    millisecond: int = 0xFFFF

    def __str__(self) -> str:
        """ISO 8601, as far as the first unknown part."""
        forms = "{:04}", "-{:02}", "-{:02}", "T{:02}", ":{:02}", ":{:02}", ".{:03}"
        text = ""
        for form, part, unknown in zip(forms, self, CaptureTime(), strict=True):
            if part == unknown:
                break
            text += form.format(part)
        return text


class IrisBounds(NamedTuple):
    """Where the iris is expected, in pixels. 0 is undefined."""

    smallest_x: int = 0
    largest_x: int = 0
    smallest_y: int = 0
    largest_y: int = 0
    smallest_diameter: int = 0
    largest_diameter: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Representation:
    """`uncounted` is the number of bytes by which the stated length falls short of the true one."""

    data: bytes = field(repr=False)
    width: int
    height: int
    image_format: int
    image_type: int = ImageType.UNCROPPED
    eye: int = Eye.UNKNOWN
    number: int = 1
    captured: CaptureTime = field(default_factory=CaptureTime)
    device_technology: int = 0
    device_vendor: int = 0
    device_type: int = 0
    quality: tuple[QualityBlock, ...] = ()
    properties: int = 0
    depth: int = 8
    range: int = 0
    rotation: int = UNDEFINED
    rotation_uncertainty: int = UNDEFINED
    bounds: IrisBounds = field(default_factory=IrisBounds)
    uncounted: int = 0

    @property
    def history(self) -> int:
        return self.properties >> 6


@dataclass(frozen=True, slots=True, kw_only=True)
class Record2011:
    """An iris record of ISO/IEC 19794-6:2011. Each of its `representations` is one image.

    `eyes_represented` is 0 when the side is unknown, 1 for left or right, and 2 for both.
    """

    representations: tuple[Representation, ...]
    eyes_represented: int
    certification: int = 0


def decode_2011(content: bytes) -> Record2011:
    """This checks the structure, not whether the values make sense."""
    cursor = Cursor(content)
    cursor.expect_version(VERSION)
    length, count, certification, eyes = cursor.unpack(_HEADER, "the header")[2:]
    cursor.expect_length(8, length)
    representations = tuple(_decode_representation(cursor) for _ in range(count))
    cursor.expect_end()
    return Record2011(
        representations=representations, eyes_represented=eyes, certification=certification
    )


def _decode_representation(cursor: Cursor) -> Representation:
    start = cursor.offset
    stated, *captured, technology, vendor, device = cursor.unpack(_CAPTURE, "the representation")
    try:
        quality, cursor.offset = decode_quality_blocks(cursor.content, cursor.offset)
    except InputError as error:
        raise RecordError(cursor.offset, str(error)) from None
    fields = cursor.unpack(_IMAGE, "the image header")
    number, eye, image_type, image_format, properties, width, height, depth = fields[:8]
    distance, rotation, uncertainty, *bounds, image_length = fields[8:]
    data = cursor.take(image_length, "the image")
    length = cursor.offset - start
    # NIST's own sample leaves a quality block out of its length. No other mismatch is read.
    if length - stated not in range(
        0, _QUALITY_BLOCK_BYTES * len(quality) + 1, _QUALITY_BLOCK_BYTES
    ):
        raise RecordError(
            start, f"the representation length is {stated:,}, but its fields take {length:,} bytes"
        )
    return Representation(
        data=data,
        width=width,
        height=height,
        image_format=image_format,
        image_type=image_type,
        eye=eye,
        number=number,
        captured=CaptureTime(*captured),
        device_technology=technology,
        device_vendor=vendor,
        device_type=device,
        quality=quality,
        properties=properties,
        depth=depth,
        range=distance,
        rotation=rotation,
        rotation_uncertainty=uncertainty,
        bounds=IrisBounds(*bounds),
        uncounted=length - stated,
    )


def encode_2011(record: Record2011) -> bytes:
    try:
        body = b"".join(map(_encode_representation, record.representations))
        counts = len(record.representations), record.certification, record.eyes_represented
        return _HEADER.pack(MAGIC, VERSION.encode(), _HEADER.size + len(body), *counts) + body
    except struct.error as error:
        raise InputError(f"a value does not fit its field of the 2011 record: {error}") from None


def _encode_representation(image: Representation) -> bytes:
    rest = encode_quality_blocks(image.quality) + _IMAGE.pack(
        image.number, image.eye, image.image_type, image.image_format, image.properties,
        image.width, image.height, image.depth, image.range, image.rotation,
        image.rotation_uncertainty, *image.bounds, len(image.data),
    )  # fmt: skip
    length = _CAPTURE.size + len(rest) + len(image.data) - image.uncounted
    device = image.device_technology, image.device_vendor, image.device_type
    return _CAPTURE.pack(length, *image.captured, *device) + rest + image.data

"""The iris record of ISO/IEC 19794-6:2005, version '010', and of its draft successor '013'."""

import struct
from dataclasses import dataclass, field

from irex.formats.iris.record import UNDEFINED
from irex.formats.iris.record_bytes import Cursor, RecordError

VERSIONS = ("010", "013")
_HEADER = struct.Struct(">4s4sIHBHHHHHHBB16s")
_EYE = struct.Struct(">BH")
_IMAGE = struct.Struct(">HBHHI")


@dataclass(frozen=True, slots=True, kw_only=True)
class Image2005:
    data: bytes = field(repr=False)
    number: int = 1
    quality: int = 0
    rotation: int = UNDEFINED
    rotation_uncertainty: int = UNDEFINED


@dataclass(frozen=True, slots=True)
class Eye2005:
    eye: int
    images: tuple[Image2005, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Record2005:
    """An iris record of ISO/IEC 19794-6:2005, with the images of one eye or both.

    Its codes, and the bits of `properties`, are those of a `Record`.
    """

    eyes: tuple[Eye2005, ...]
    width: int
    height: int
    image_format: int
    version: str = "010"
    sensor: int = 0
    properties: int = 0
    iris_diameter: int = 0
    depth: int = 8
    transformation: int = 0
    device_unique_id: bytes = bytes(16)


def decode_2005(content: bytes) -> Record2005:
    """This checks the structure, not whether the values make sense."""
    cursor = Cursor(content)
    version = cursor.expect_version(*VERSIONS)
    fields = cursor.unpack(_HEADER, "the header")
    length, sensor, eye_count, header_length, properties, diameter = fields[2:8]
    image_format, width, height, depth, transformation, unique_id = fields[8:]
    cursor.expect_length(8, length)
    if eye_count > 2:
        raise RecordError(14, f"{eye_count} eyes; expected at most 2")
    if header_length != _HEADER.size:
        raise RecordError(15, f"header length {header_length}; expected {_HEADER.size}")
    eyes = []
    for _ in range(eye_count):
        eye, count = cursor.unpack(_EYE, "the eye header")
        eyes.append(Eye2005(eye, tuple(_decode_image(cursor) for _ in range(count))))
    cursor.expect_end()
    return Record2005(
        eyes=tuple(eyes),
        width=width,
        height=height,
        image_format=image_format,
        version=version,
        sensor=sensor,
        properties=properties,
        iris_diameter=diameter,
        depth=depth,
        transformation=transformation,
        device_unique_id=unique_id,
    )


def _decode_image(cursor: Cursor) -> Image2005:
    number, quality, rotation, uncertainty, length = cursor.unpack(_IMAGE, "the image header")
    return Image2005(
        data=cursor.take(length, "the image"),
        number=number,
        quality=quality,
        rotation=rotation,
        rotation_uncertainty=uncertainty,
    )

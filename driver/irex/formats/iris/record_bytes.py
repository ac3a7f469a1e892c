"""The byte layout of IREX 08 Table 6."""

import struct
from dataclasses import replace
from typing import Any

from irex.errors import InputError, warn
from irex.formats.iris.chain_code import ChainCode
from irex.formats.iris.record import Ellipse, IrisImage, MaskValues, PolarGeometry, Record

MAGIC = b"IIR\0"
_VERSION = b"015\0"
_HEADER = struct.Struct(">4s4sBIHBHHHHHHBB16s")
_EYE = struct.Struct(">BH")
_IMAGE = struct.Struct(">IHBHHHH3B6H12h")
_LENGTH = struct.Struct(">H")


class RecordError(InputError):
    """The error for bytes that are not a record. `offset` is where the faulty field starts."""

    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(offset, cause)
        self.offset = offset
        self.cause = cause

    def __str__(self) -> str:
        return f"byte {self.offset}: {self.cause}"


class Cursor:
    """Reads on through a record. A length is checked against what is left before it is used."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self.offset = 0

    def take(self, size: int, what: str) -> bytes:
        left = len(self.content) - self.offset
        if size > left:
            raise RecordError(self.offset, f"{what} needs {size:,} bytes, but {left:,} are left")
        self.offset += size
        return self.content[self.offset - size : self.offset]

    def unpack(self, layout: struct.Struct, what: str) -> tuple[Any, ...]:
        return layout.unpack(self.take(layout.size, what))

    def expect_version(self, *versions: str) -> str:
        """Check the first eight bytes, which every version of the record shares."""
        if not MAGIC.startswith(self.content[:4]):
            raise RecordError(0, f"starts with {self.content[:4]!r}, not an iris record's 'IIR'")
        found = Cursor(self.content).take(8, "the identifier with its version")[4:]
        if found not in [f"{version}\0".encode() for version in versions]:
            expected = " or ".join(f"'{version}'" for version in versions)
            raise RecordError(4, f"version {found!r}; expected {expected}")
        return found[:3].decode()

    def expect_length(self, offset: int, length: int, clause: str = "") -> None:
        if length != len(self.content):
            raise RecordError(
                offset,
                f"the record length is {length:,}, but there are {len(self.content):,} bytes"
                + (f" ({clause})" if clause else ""),
            )

    def expect_end(self) -> None:
        if left := len(self.content) - self.offset:
            raise RecordError(self.offset, f"{left:,} bytes follow the end")


def decode_record(content: bytes) -> Record:
    """Parse the bytes of an IREX 08 record (version '015').

    This checks the structure, and raises `RecordError`. Whether the values make sense is for
    `irex.validation.check_record`.
    """
    cursor = Cursor(content)
    record, eyes = _decode_header(cursor)
    if eyes:
        eye, images = cursor.unpack(_EYE, "the eye header")
        if images > 1:
            raise RecordError(47, f"{images} images; expected 1 (Table 6, line 22)")
        if images:
            record = replace(record, eye=eye, image=_decode_image(cursor))
        else:
            warn("a failure record has one eye with 0 images; Table 6, line 6 asks for 0 eyes")
    cursor.expect_end()
    return record


def _decode_header(cursor: Cursor) -> tuple[Record, int]:
    cursor.expect_version("015")
    fields = cursor.unpack(_HEADER, "the header")
    kind, length, sensor, eyes, header_length, properties = fields[2:8]
    diameter, image_format, width, height, depth, transformation, unique_id = fields[8:]
    cursor.expect_length(9, length, "Table 6, line 4")
    if eyes > 1:
        raise RecordError(15, f"{eyes} eyes; expected 0 or 1 (Table 6, line 6)")
    if header_length != _HEADER.size:
        raise RecordError(16, f"header length {header_length}; expected 46 (Table 6, line 7)")
    record = Record(
        kind=kind,
        width=width,
        height=height,
        image=None,
        sensor=sensor,
        horizontal=properties & 3,
        vertical=properties >> 2 & 3,
        scan=properties >> 4 & 3,
        occlusions=bool(properties & 0x40),
        occlusion_filling=bool(properties & 0x80),
        reserved=properties >> 8,
        iris_diameter=diameter,
        image_format=image_format,
        depth=depth,
        transformation=transformation,
        device_unique_id=unique_id,
    )
    return record, eyes


def _decode_image(cursor: Cursor) -> IrisImage:
    fields = cursor.unpack(_IMAGE, "the image header")
    length, number, quality, vendor, algorithm, rotation, uncertainty = fields[:7]
    pupil_chain = _decode_chain(cursor, "the pupil chain code")
    sclera_chain = _decode_chain(cursor, "the sclera chain code")
    return IrisImage(
        data=cursor.take(length, "the image (Table 6, line 23)"),
        number=number,
        quality=quality,
        quality_vendor=vendor,
        quality_algorithm=algorithm,
        rotation=rotation,
        rotation_uncertainty=uncertainty,
        mask=MaskValues(*fields[7:10]),
        polar=PolarGeometry(*fields[10:16]),
        pupil=Ellipse(*fields[16:22]),
        iris=Ellipse(*fields[22:28]),
        pupil_chain=pupil_chain,
        sclera_chain=sclera_chain,
    )


def _decode_chain(cursor: Cursor, what: str) -> ChainCode | None:
    start = cursor.offset
    (length,) = cursor.unpack(_LENGTH, f"the length of {what}")
    block = cursor.take(length, what)
    try:
        return ChainCode.decode(block) if length else None
    except InputError as error:
        raise RecordError(start, f"{what}: {error}") from None


def encode_record(record: Record) -> bytes:
    """Give the bytes of an IREX 08 record (version '015').

    One without an image becomes the 46-byte record that tells of a failure.
    """
    if max(record.horizontal, record.vertical, record.scan) > 3:
        raise InputError("orientations and scan type take two bits each (Table 6, lines 8 to 10)")
    if len(record.device_unique_id) != 16:
        raise InputError("the device unique identifier takes 16 bytes (Table 6, line 20)")
    properties = (
        record.horizontal
        | record.vertical << 2
        | record.scan << 4
        | record.occlusions << 6
        | record.occlusion_filling << 7
        | record.reserved << 8
    )
    try:
        body = [_EYE.pack(record.eye, 1), *_encode_image(record.image)] if record.image else []
        header = _HEADER.pack(
            MAGIC, _VERSION, record.kind, _HEADER.size + sum(map(len, body)), record.sensor,
            bool(body), _HEADER.size, properties, record.iris_diameter, record.image_format,
            record.width, record.height, record.depth, record.transformation,
            record.device_unique_id,
        )  # fmt: skip
    except struct.error as error:
        raise InputError(f"a value does not fit its field of Table 6: {error}") from None
    return b"".join([header, *body])


def _encode_image(image: IrisImage) -> list[bytes]:
    parts = [
        _IMAGE.pack(
            len(image.data), image.number, image.quality, image.quality_vendor,
            image.quality_algorithm, image.rotation, image.rotation_uncertainty,
            *image.mask, *image.polar, *image.pupil, *image.iris,
        )
    ]  # fmt: skip
    for chain in (image.pupil_chain, image.sclera_chain):
        block = chain.encode() if chain else b""
        parts += [_LENGTH.pack(len(block)), block]
    return [*parts, image.data]

"""An iris record of any version, and the one view of its images that all versions share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from irex.errors import InputError
from irex.files import read_bytes
from irex.formats.iris import iso2005, iso2011, type17
from irex.formats.iris.codes import Eye, Kind
from irex.formats.iris.iso2005 import Image2005, Record2005
from irex.formats.iris.iso2011 import History, ImageType, Record2011, Representation
from irex.formats.iris.recognition import kindred_name, unwrapped
from irex.formats.iris.record import IrisImage, Record
from irex.formats.iris.record_bytes import Cursor, RecordError, decode_record
from irex.formats.iris.type17 import AnsiNistFile, Image17

AnyRecord = Record | Record2005 | Record2011 | AnsiNistFile

STANDARDS = {
    Record: "IREX 08 Table 6",
    Record2005: "ISO/IEC 19794-6:2005",
    Record2011: "ISO/IEC 19794-6:2011",
    AnsiNistFile: "ANSI/NIST-ITL Type-17",
}
MAX_RECORD_BYTES = 512 * 2**20
# In the older records, each grey format's code plus 2 is its colour format.
_OLDER_CODECS = {
    code + colour: codec
    for code, codec in {2: "raw", 6: "jpeg", 10: "jpeg-ls", 14: "jpeg2000"}.items()
    for colour in (0, 2)
}
_CODECS_2011 = {int(code): code.name.lower() for code in iso2011.Format2011}
_CODECS_17 = {
    "NONE": "raw",
    "JPEGB": "jpeg",
    "JPEGL": "lossless jpeg",
    "JP2": "jpeg2000",
    "JP2L": "jpeg2000",
    "PNG": "png",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class StoredImage:
    """`kind` is that of the '015' record. A `size` of 0 by 0 is not stated."""

    source: IrisImage | Image2005 | Representation | Image17 = field(repr=False)
    eye: int
    kind: int
    codec: str
    size: tuple[int, int]
    depth: int
    horizontal: int
    vertical: int
    colour: bool = False
    lossy_before: bool = False


def decode_any_record(content: bytes) -> AnyRecord:
    content = unwrapped(content)
    if type17.START.match(content):
        return type17.decode_ansi_nist(content)
    if name := kindred_name(content):
        raise RecordError(0, f"this is {name}")
    version = Cursor(content).expect_version("015", *iso2005.VERSIONS, iso2011.VERSION)
    if version in iso2005.VERSIONS:
        return iso2005.decode_2005(content)
    return iso2011.decode_2011(content) if version == iso2011.VERSION else decode_record(content)


def read_record(path: Path | str) -> AnyRecord:
    """Read an iris record of any version from a file, which may be in base64.

    IREX 08 gives a `Record`, ISO/IEC 19794-6 a `Record2005` or `Record2011`, and ANSI/NIST-ITL an
    `AnsiNistFile`.
    """
    try:
        return decode_any_record(read_bytes(Path(path), MAX_RECORD_BYTES))
    except RecordError as error:
        raise InputError(f"{path}, {error}") from None


def version_of(record: AnyRecord) -> str:
    if isinstance(record, Record2005 | AnsiNistFile):
        return record.version
    return "015" if isinstance(record, Record) else iso2011.VERSION


def stored_images(record: AnyRecord) -> list[StoredImage]:
    if isinstance(record, AnsiNistFile):
        return [_from_type_17(image) for image in record.images]
    if isinstance(record, Record2011):
        return [_from_2011(image) for image in record.representations]
    if isinstance(record, Record2005):
        kind: int = Kind.POLAR if record.transformation else Kind.RAW
        # A polar record states the size of the parent image.
        size = (0, 0) if record.transformation else (record.width, record.height)
        orientation = record.properties & 3, record.properties >> 2 & 3
        images: list[tuple[int, IrisImage | Image2005]]
        images = [(eye.eye, image) for eye in record.eyes for image in eye.images]
    else:
        kind, size = record.kind, record.shape[::-1]
        orientation = record.horizontal, record.vertical
        images = [(record.eye, record.image)] if record.image else []
    return [
        StoredImage(
            source=image,
            eye=eye,
            kind=kind,
            codec=_OLDER_CODECS.get(record.image_format, f"format {record.image_format}"),
            size=size,
            depth=record.depth,
            horizontal=orientation[0],
            vertical=orientation[1],
            colour=record.image_format in (4, 8, 12, 16),
        )
        for eye, image in images
    ]


def _from_2011(image: Representation) -> StoredImage:
    return StoredImage(
        source=image,
        eye=image.eye,
        kind=Kind.RAW if image.image_type == ImageType.VGA else image.image_type,
        codec=_CODECS_2011.get(image.image_format, f"format {image.image_format}"),
        size=(image.width, image.height),
        depth=image.depth,
        horizontal=image.properties & 3,
        vertical=image.properties >> 2 & 3,
        lossy_before=image.history == History.LOSSY,
    )


def _from_type_17(image: Image17) -> StoredImage:
    codec = _CODECS_17.get(image.compression, repr(image.compression[:20]))
    return StoredImage(
        source=image,
        eye=image.eye,
        kind=Kind.RAW if image.image_type == ImageType.VGA else image.image_type,
        codec="raw YCC" if codec == "raw" and "YCC" in image.colour_space else codec,
        size=(image.width, image.height),
        depth=image.depth,
        horizontal=image.horizontal,
        vertical=image.vertical,
        colour=image.depth > 16,
    )


def eye_name(eye: int) -> str:
    return Eye(eye).name.lower() if eye in list(Eye) else f"code {eye}"


def images_of_eye(images: Sequence[StoredImage], eye: int | None) -> list[StoredImage]:
    """The images that can only be of the eye asked for; at least one."""
    if not images:
        raise InputError("the record holds no image: it is a failure record")
    held = list(dict.fromkeys(image.eye for image in images))
    names = " and ".join(map(eye_name, held))
    if not eye:
        if len(held) > 1:
            raise InputError(f"the record holds two eyes, {names}; say which one is meant")
        return list(images)
    if eye in held:
        return [image for image in images if image.eye == eye]
    if held == [Eye.UNKNOWN] and len(images) == 1:
        return list(images)
    what = f"{len(images)} images of unknown eyes" if held == [Eye.UNKNOWN] else f"the {names} eye"
    raise InputError(f"the record holds {what}, but the {eye_name(eye)} eye is asked for")

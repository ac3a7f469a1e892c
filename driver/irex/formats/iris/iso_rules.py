"""What can be checked in the headers of ISO/IEC 19794-6 records and ANSI/NIST-ITL Type-17.

The rules are those that NIST's BiomDI tools and real records show, so passing them is no proof of
conformance. A departure that real records are known to make is a warning.
"""

from collections.abc import Iterator

from irex.formats.iris.codes import Eye, Orientation
from irex.formats.iris.iso2005 import Record2005
from irex.formats.iris.iso2011 import (
    CaptureTime,
    Format2011,
    History,
    ImageType,
    Record2011,
    Representation,
)
from irex.formats.iris.record import QUALITY_NOT_COMPUTED
from irex.formats.iris.record_file import STANDARDS, stored_images
from irex.formats.iris.record_rules import Finding
from irex.formats.iris.type17 import AnsiNistFile
from irex.formats.quality.block import quality_block_faults

IsoRecord = Record2005 | Record2011 | AnsiNistFile
_Seen = Iterator[tuple[str, bool]]  # What was seen, and whether it is a fault.

_EARLIEST = CaptureTime(1, 1, 1, 0, 0, 0, 0)
_LATEST = CaptureTime(0xFFFE, 12, 31, 23, 59, 59, 999)


def iso_finding(record: IsoRecord, seen: str, shall: bool = True) -> Finding:
    return Finding("record-structure", STANDARDS[type(record)], seen, shall)


def iso_findings(record: IsoRecord) -> list[Finding]:
    if isinstance(record, AnsiNistFile):
        own = _type_17(record)
    else:
        own = _record_2005(record) if isinstance(record, Record2005) else _record_2011(record)
    return [iso_finding(record, *seen) for seen in (*_shared(record), *own)]


def _shared(record: IsoRecord) -> _Seen:
    images = stored_images(record)
    if not images:
        yield "the record holds no image", True
    for place, image in enumerate(images, 1):
        if image.eye not in list(Eye):
            yield f"image {place}: the eye is {image.eye}; expected 0, 1 or 2", True
        if (code := max(image.horizontal, image.vertical)) > Orientation.FLIPPED:
            yield f"image {place}: an orientation is {code}; expected 0, 1 or 2", True


def _type_17(record: AnsiNistFile) -> _Seen:
    for place, image in enumerate(record.images, 1):
        if image.image_type not in list(ImageType):
            yield (
                f"image {place}: the image type is {image.image_type}; expected 1, 2, 3 or 7",
                True,
            )
        for score in (block.score for block in image.quality):
            if score not in (*range(101), QUALITY_NOT_COMPUTED, 255):
                yield f"image {place}: the quality is {score}; expected 0 to 100, 254 or 255", True


def _record_2005(record: Record2005) -> _Seen:
    if len(record.eyes) == 2 and record.eyes[0].eye == record.eyes[1].eye != Eye.UNKNOWN:
        yield "both eye headers name the same eye", True
    if record.transformation > 1:
        yield f"the transformation is {record.transformation}; expected 0 or 1", True
    for eye in record.eyes:
        numbers = [image.number for image in eye.images]
        if not numbers:
            yield "an eye header has no image", True
        elif numbers != list(range(1, len(numbers) + 1)):
            yield "an eye's images are not numbered 1, 2, 3 and so on", False
        for image in eye.images:
            if 100 < image.quality < QUALITY_NOT_COMPUTED:
                yield f"the quality is {image.quality}; expected 0 to 100, 254 or 255", True


def _record_2011(record: Record2011) -> _Seen:
    images = record.representations
    if record.certification:
        yield f"the certification flag is {record.certification}; expected 0", True
    sides = len({image.eye for image in images} & {Eye.LEFT, Eye.RIGHT})
    if record.eyes_represented != sides:
        seen = f"the number of eyes is {record.eyes_represented}, but the images name {sides}"
        yield seen, record.eyes_represented > 2
    if [image.number for image in images] != list(range(1, len(images) + 1)):
        yield "the representations are not numbered 1, 2, 3 and so on", False
    for place, image in enumerate(images, 1):
        for seen, shall in _representation(image):
            yield f"image {place}: {seen}", shall


def _representation(image: Representation) -> _Seen:
    if image.uncounted:
        yield f"the representation length is {image.uncounted} bytes short", False
    if image.image_type not in list(ImageType):
        yield f"the image type is {image.image_type}; expected 1, 2, 3 or 7", True
    if image.image_type == ImageType.VGA and (image.width, image.height) != (640, 480):
        yield f"a VGA image is {image.width} × {image.height}; expected 640 × 480", True
    if not (image.width and image.height):
        yield "the width or the height is 0", True
    if image.image_format in list(Format2011) and not 8 <= image.depth <= 16:
        yield f"the depth is {image.depth}; expected grey of 8 to 16 bits", image.depth < 8
    if image.history not in list(History):
        yield "the compression history is 3; expected 0, 1 or 2", True
    if image.properties & 0x30:
        yield "the reserved bits 4 and 5 of the properties are set", False
    if image.device_technology > 1:
        yield f"the device technology is {image.device_technology}; expected 0 or 1", False
    for name, part, first, last, unknown in zip(
        CaptureTime._fields, image.captured, _EARLIEST, _LATEST, CaptureTime(), strict=True
    ):
        if part != unknown and not first <= part <= last:
            yield f"the {name} of capture is {part}; expected {first} to {last}", False
    for fault in quality_block_faults(image.quality):
        # The rules on algorithm ids are younger than the record, which may leave them 0.
        yield fault, "has score" in fault
    for name, smallest, largest in zip(
        ("centre x", "centre y", "diameter"), image.bounds[::2], image.bounds[1::2], strict=True
    ):
        if smallest > largest > 0:
            yield f"the smallest iris {name}, {smallest}, is above the largest, {largest}", True

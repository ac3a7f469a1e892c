"""The rules of Table 6 and clause 6.7 that can be checked without looking at pixels."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from irex.formats.iris.chain_code import ChainCode
from irex.formats.iris.codes import Eye, ImageFormat, Kind, Orientation, Scan, Sensor
from irex.formats.iris.record import (
    QUALITY_FAILED,
    QUALITY_NOT_COMPUTED,
    Ellipse,
    IrisImage,
    Record,
)

Topic = Literal["record-structure", "crop-geometry", "mask-rules", "polar-geometry", "boundaries"]


class Finding(NamedTuple):
    """A broken rule: a "shall", or else a "should". `seen` also says what was expected."""

    topic: Topic
    clause: str
    seen: str
    shall: bool = True

    def __str__(self) -> str:
        return f"{self.seen} ({self.clause})"


def _line(number: int | str, seen: str, shall: bool = True) -> Finding:
    lines = "line" if isinstance(number, int) else "lines"
    return Finding("record-structure", f"Table 6, {lines} {number}", seen, shall)


def header_findings(record: Record) -> list[Finding]:
    findings = list(_record_header(record))
    if record.image:
        findings += _image_header(record, record.image)
        findings += _mask_values(record.kind, record.image)
        findings += _polar_fields(record, record.image)
        findings += _boundaries(record, record.image)
    return findings


def echo_findings(record: Record, eye: int, sensor: int, scan: int) -> list[Finding]:
    """Where a record differs from the arguments of the call that made it."""
    echoes = [
        (5, "capture device", record.sensor, sensor),
        (8, "horizontal orientation", record.horizontal, Orientation.BASE),
        (9, "vertical orientation", record.vertical, Orientation.BASE),
        (10, "scan type", record.scan, scan),
        (21, "eye", record.eye if record.image else eye, eye),
    ]
    return [
        _line(line, f"the {name} is {found:d}, but the call gave {given:d}")
        for line, name, found, given in echoes
        if found != given
    ]


def _record_header(record: Record) -> Iterator[Finding]:
    if record.kind not in list(Kind):
        yield _line(3, f"the kind is {record.kind}; expected 1, 3, 7, 16 or 48")
    if record.sensor not in list(Sensor):
        yield _line(5, f"capture device 0x{record.sensor:04X} is not in Table 7", shall=False)
    if max(record.horizontal, record.vertical) > Orientation.FLIPPED:
        yield _line("8 and 9", "an orientation is 3; expected 0, 1 or 2")
    if record.scan not in (Scan.PROGRESSIVE, Scan.INTERLACED_FRAME):
        yield _line(10, f"the scan type is {record.scan:d}; IREX uses 1 or 2", shall=False)
    polar = record.kind in (Kind.POLAR, Kind.RECONSTRUCTED)
    if (record.occlusions or record.occlusion_filling) and not polar:
        yield _line("11 and 12", "an occlusion bit is set; expected only in polar records")
    if record.reserved:
        yield _line(13, f"the reserved bits are 0x{record.reserved:02X}; expected 0")
    if record.image_format != ImageFormat.RAW:
        yield _line(15, f"the image format is {record.image_format:d}; expected 2, raw grey")
    if record.depth != 8:
        yield _line(18, f"the depth is {record.depth}; expected 8")
    expected = int(record.kind == Kind.POLAR)
    if record.image and record.transformation != expected:
        yield _line(19, f"the transformation is {record.transformation}; expected {expected}")
    if record.device_unique_id != b"0" * 16:
        yield _line(20, f"the unique id is {record.device_unique_id!r}; expected 16 times '0'")


def _image_header(record: Record, image: IrisImage) -> Iterator[Finding]:
    if record.eye not in list(Eye):
        yield _line(21, f"the eye is {record.eye}; expected 0, 1 or 2")
    rows, columns = record.shape
    if not image.data:
        yield _line(23, "the image length is 0; expected more")
    elif record.image_format == ImageFormat.RAW and len(image.data) != rows * columns:
        yield _line(23, f"the image length is {len(image.data):,}; expected {columns} × {rows}")
    if image.number != 1:
        yield _line(24, f"the image number is {image.number}; expected 1")
    if 100 < image.quality < QUALITY_FAILED:
        seen = f"the quality is {image.quality}; expected 0 to 100, or 255"
        yield _line(25, seen, shall=image.quality != QUALITY_NOT_COMPUTED)


def _mask_values(kind: int, image: IrisImage) -> Iterator[Finding]:
    upper, lower, sclera = image.mask
    values = f"the mask values are upper {upper}, lower {lower}, sclera {sclera}"
    if kind != Kind.MASKED:
        if any(image.mask):
            yield _line("30 to 32", f"{values}; expected 0 outside kind 7")
    elif not any(image.mask):
        yield Finding("mask-rules", "6.4.1", f"{values}; at least one region shall be masked")
    elif sclera and sclera in (upper, lower):
        yield Finding("mask-rules", "6.4.2", f"{values}; the sclera's shall differ from both")
    elif upper and lower > upper:
        yield Finding("mask-rules", "6.4.2", f"{values}; the lower shall not exceed the upper")


def _polar_fields(record: Record, image: IrisImage) -> Iterator[Finding]:
    rows, columns, x, y, inner, outer = image.polar
    if record.kind not in (Kind.POLAR, Kind.RECONSTRUCTED):
        if any(image.polar):
            yield _line("33 to 38", "polar fields are set; expected 0 outside kinds 16 and 48")
        return
    if not (rows and columns):
        seen = f"there are {rows} × {columns} samples; expected more than 0"
        yield Finding("polar-geometry", "Table 6, lines 33 and 34", seen)
    if x >= record.width or y >= record.height:
        seen = f"the centre ({x}, {y}) is outside the {record.width} × {record.height} parent"
        yield Finding("polar-geometry", "Table 6, lines 35 and 36", seen)
    if not 0 < inner < outer:
        seen = f"the radii are {inner} and {outer}; expected 0 < inner < outer"
        yield Finding("polar-geometry", "Table 6, lines 37 and 38", seen)


def semi_axes(ellipse: Ellipse) -> tuple[float, float]:
    return math.dist(ellipse[:2], ellipse[2:4]), math.dist(ellipse[:2], ellipse[4:])


def _boundaries(record: Record, image: IrisImage) -> Iterator[Finding]:
    for name, ellipse in (("pupil", image.pupil), ("iris", image.iris)):
        if ellipse.x == 0x7FFF:
            seen = f"the absent {name} ellipse has X = 0x7FFF; expected 0xFFFF"
            yield Finding("boundaries", "Table 6, lines 39 and 45", seen, shall=False)
        elif ellipse.present and (fault := _ellipse_fault(ellipse, record)):
            yield Finding("boundaries", "6.7.2", f"the {name} ellipse {fault}")
    if image.pupil.present and image.iris.present:
        apart = math.dist(image.pupil[:2], image.iris[:2])
        reach = max(semi_axes(image.iris))
        if reach and apart + min(semi_axes(image.pupil)) >= reach:
            yield Finding("boundaries", "6.7.2", "the pupil ellipse is not inside the iris ellipse")
    for name, chain in (("pupil", image.pupil_chain), ("sclera", image.sclera_chain)):
        if chain and (fault := _chain_fault(chain, record)):
            yield Finding("boundaries", "6.7.3", f"the {name} chain code {fault}")


def _ellipse_fault(ellipse: Ellipse, record: Record) -> str:
    major, minor = semi_axes(ellipse)
    if not (major and minor):
        return "has an axis of length 0; an absent ellipse has X = 0xFFFF"
    if not (0 <= ellipse.x < record.width and 0 <= ellipse.y < record.height):
        return f"has its centre ({ellipse.x}, {ellipse.y}) outside the image"
    # Each of the three points is rounded to a pixel.
    if minor > major + 2:
        return f"has a semi-minor axis of {minor:.0f}, longer than its semi-major {major:.0f}"
    x, y, major_x, major_y, minor_x, minor_y = ellipse
    product = (major_x - x) * (minor_x - x) + (major_y - y) * (minor_y - y)
    if abs(product) > 1.5 * (major + minor) + 0.05 * major * minor:
        return "has axes that are not at right angles"
    return ""


def _chain_fault(chain: ChainCode, record: Record) -> str:
    if not (chain.x < record.width and chain.y < record.height):
        return f"starts at ({chain.x}, {chain.y}), outside the image"
    if len(chain.directions) < 3:
        return f"has {len(chain.directions)} steps, too few to enclose anything"
    if not chain.closed:
        return (
            f"starts at ({chain.x}, {chain.y}) but ends at {chain.points()[-1]}; it is not closed"
        )
    return ""

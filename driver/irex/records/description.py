"""A record's fields as plain names and values, with what its coded images really hold."""

from dataclasses import asdict
from enum import IntEnum
from typing import Any

from irex.errors import InputError
from irex.formats.iris.chain_code import ChainCode
from irex.formats.iris.codes import Kind, Orientation, Scan, Sensor
from irex.formats.iris.iso2005 import Image2005
from irex.formats.iris.iso2011 import History, ImageType, Record2011, Representation
from irex.formats.iris.record import UNDEFINED, IrisImage, Record
from irex.formats.iris.record_file import (
    STANDARDS,
    AnyRecord,
    StoredImage,
    eye_name,
    stored_images,
    version_of,
)
from irex.formats.iris.type17 import AnsiNistFile, Image17
from irex.imaging.jpeg2000 import read_parameters
from irex.imaging.record_images import decode_stored
from irex.records.capture_time import from_digits

Fields = dict[str, Any]


def describe_record(record: AnyRecord) -> Fields:
    """Give the fields of an iris record of any version, as `irex record show --json` prints them.

    None stands for "undefined" or "absent".

    An image's width and height are those of its data, so for kind 16 those of the polar image.
    """
    return {
        "version": version_of(record),
        "standard": STANDARDS[type(record)],
        **_header(record),
        "images": [_image(image) for image in stored_images(record)],
    }


def _name(codes: type[IntEnum], code: int) -> str:
    return codes(code).name.lower() if code in list(codes) else f"code {code}"


def _header(record: AnyRecord) -> Fields:
    if isinstance(record, AnsiNistFile):
        return {"record_types": list(record.record_types)}
    if isinstance(record, Record2011):
        return {"eyes_represented": record.eyes_represented, "certification": record.certification}
    if isinstance(record, Record):
        own = {"kind": int(record.kind), "kind_name": _name(Kind, record.kind)}
        scan, known = record.scan, record.sensor in list(Sensor) and record.sensor
        bits = record.occlusions, record.occlusion_filling
    else:
        own, scan, known = {}, record.properties >> 4 & 3, False  # Table 7's codes are IREX's own.
        bits = bool(record.properties & 0x40), bool(record.properties & 0x80)
    return own | {
        "width": record.width,
        "height": record.height,
        "sensor": int(record.sensor),
        "sensor_name": Sensor(record.sensor).name if known else None,
        "device_unique_id": record.device_unique_id.rstrip(b"\0").decode("latin-1") or None,
        "scan": _name(Scan, scan),
        "occlusions": bits[0],
        "occlusion_filling": bits[1],
        "iris_diameter": record.iris_diameter or None,
        "transformation": record.transformation,
    }


def _image(image: StoredImage) -> Fields:
    source = image.source
    fields: Fields = {
        "eye": eye_name(image.eye),
        "width": image.size[0],
        "height": image.size[1],
        "depth": image.depth,
        "codec": image.codec,
        "bytes": len(source.data),
        "number": source.number,
        "horizontal_orientation": _name(Orientation, image.horizontal),
        "vertical_orientation": _name(Orientation, image.vertical),
    }
    if not isinstance(source, Image17):
        fields["rotation_degrees"] = _degrees(source.rotation, 360)
        fields["rotation_uncertainty_degrees"] = _degrees(source.rotation_uncertainty, 180)
    match source:
        case Image2005():
            fields["quality"] = [{"score": source.quality, "vendor": None, "algorithm": None}]
        case IrisImage():
            fields |= _table_6(source, image.kind)
        case Representation():
            fields |= _2011(source)
        case Image17():
            fields |= _type_17(source)
    try:
        if image.codec == "jpeg2000":
            fields["jpeg2000"] = asdict(read_parameters(source.data))
        raster = decode_stored(image)
    except InputError as error:
        return fields | {"problem": str(error)}
    height, width = raster.pixels.shape  # A 2005 record may leave them to the coded image.
    rate = round(8 * len(source.data) / (width * height), 4)
    return fields | {"width": width, "height": height, "bpp": rate, "lossy": raster.lossy}


def _degrees(coded: int, full: int) -> float | None:
    return None if coded == UNDEFINED else round(coded * full / 65536, 3)


def _table_6(image: IrisImage, kind: int) -> Fields:
    algorithm = {"vendor": image.quality_vendor, "algorithm": image.quality_algorithm}
    return {
        "quality": [{"score": image.quality} | algorithm],
        "mask": image.mask._asdict() if any(image.mask) or kind == Kind.MASKED else None,
        "polar": image.polar._asdict() if any(image.polar) or kind == Kind.POLAR else None,
        "pupil_ellipse": image.pupil._asdict() if image.pupil.present else None,
        "iris_ellipse": image.iris._asdict() if image.iris.present else None,
        "pupil_chain": _chain(image.pupil_chain),
        "sclera_chain": _chain(image.sclera_chain),
    }


def _chain(chain: ChainCode | None) -> Fields | None:
    if chain is None:
        return None
    return {"x": chain.x, "y": chain.y, "steps": len(chain.directions), "closed": chain.closed}


def _type_17(image: Image17) -> Fields:
    return {
        "quality": [block._asdict() for block in image.quality],
        "image_type": int(image.image_type),
        "image_type_name": _name(ImageType, image.image_type),
        "captured": str(from_digits(image.date)) or None,
        "scan": None if image.scan is None else _name(Scan, image.scan),
        "iris_diameter": image.iris_diameter or None,
    }


def _2011(image: Representation) -> Fields:
    return {
        "quality": [block._asdict() for block in image.quality],
        "image_type": int(image.image_type),
        "image_type_name": _name(ImageType, image.image_type),
        "compression_history": _name(History, image.history),
        "captured": str(image.captured) or None,
        "device": {
            "technology": image.device_technology,
            "vendor": image.device_vendor,
            "type": image.device_type,
        },
        "range": image.range or None,
        "iris_bounds": image.bounds._asdict() if any(image.bounds) else None,
    }

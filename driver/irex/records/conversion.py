"""An image or an iris record to a record of ISO/IEC 19794-6:2011."""

import math
from dataclasses import replace
from datetime import date
from pathlib import Path

from irex.errors import InputError, suggestion, warn
from irex.files import read_bytes, refuse_to_replace, write_bytes
from irex.formats.iris.codes import Eye, Orientation
from irex.formats.iris.iso2011 import (
    Format2011,
    History,
    ImageType,
    IrisBounds,
    Record2011,
    Representation,
    encode_2011,
)
from irex.formats.iris.recognition import is_record
from irex.formats.iris.record import IrisImage
from irex.formats.iris.record_file import (
    AnyRecord,
    StoredImage,
    decode_any_record,
    images_of_eye,
    stored_images,
)
from irex.formats.iris.record_rules import semi_axes
from irex.formats.iris.type17 import AnsiNistFile, Image17
from irex.formats.quality.block import QualityBlock
from irex.imaging.codecs import Compression, compress
from irex.imaging.grey import Pixels, Raster
from irex.imaging.rasters import MAX_FILE_BYTES, check_depth, decode_raster
from irex.imaging.record_images import decode_stored
from irex.records.capture_time import completed, from_digits, parse_capture_time

_FORMATS = {code.name.lower(): code for code in Format2011}
# The 2011 record has no fields for them, so its readers expect these.
_EYELID_MASK, _SCLERA_MASK = 128, 200
_UPRIGHT = Orientation.BASE | Orientation.BASE << 2


def convert_record(
    source: Path | str,
    output: Path | str,
    *,
    budget: int | None = None,
    codec: str | None = None,
    eye: int | None = None,
    size: tuple[int, int] | None = None,
    depth: int | None = None,
    captured: date | str | None = None,
) -> Record2011:
    """Write an image, or a record's image, as a record of ISO/IEC 19794-6:2011.

    `budget` is a hard limit on the whole record, in bytes.

    `codec` is "png", "jpeg2000" or "raw": by default PNG, and JPEG 2000 with a budget. The coding
    is lossless whenever that fits. `eye` labels an image, or picks one of a record's two eyes.
    `depth` is the number of bits in use in 16-bit pixels. `captured` is a date or time, or its ISO
    8601 text; by default it is the source record's, or else the placeholder 1970-01-01.

    Examples:
        >>> from pathlib import Path
        >>> from PIL import Image
        >>> from irex.corpus.synthetic import render_eye
        >>> from irex.formats import Eye
        >>> Image.fromarray(render_eye(0, 7, "left", 0).pixels).save("eye.png")
        >>> record = convert_record("eye.png", "eye.iso", budget=3000, eye=Eye.LEFT)
        >>> Path("eye.iso").stat().st_size <= 3000
        True
    """
    source, output = Path(source), Path(output)
    codec = codec or ("png" if budget is None else "jpeg2000")
    if codec not in _FORMATS:
        hint = suggestion(codec, _FORMATS)
        raise InputError(f'codec is "{codec}"; expected png, jpeg2000 or raw{hint}')
    check_depth(depth)
    time = None if captured is None else parse_capture_time(captured)
    content = read_bytes(source, MAX_FILE_BYTES)
    refuse_to_replace(output, source)
    raster, header = _open(source, content, eye, size, depth)
    if raster.conversion:
        warn(f"{source}: {raster.conversion}")
    header = replace(header, image_format=_FORMATS[codec], eye=eye or header.eye)
    header = replace(header, captured=time or completed(header.captured))
    header_bytes = len(encode_2011(_alone(header)))
    data, lossy = _code(raster.pixels, codec, budget, header_bytes)
    if lossy and raster.lossy:
        warn(f"{source}: the image is lossy already, and now loses a second time")
    history = History.LOSSY if lossy or raster.lossy else History.LOSSLESS
    record = _alone(replace(header, data=data, properties=header.properties | history << 6))
    write_bytes(output, encode_2011(record))
    return record


def _alone(image: Representation) -> Record2011:
    return Record2011(representations=(image,), eyes_represented=int(image.eye != Eye.UNKNOWN))


def _open(
    source: Path, content: bytes, eye: int | None, size: tuple[int, int] | None, depth: int | None
) -> tuple[Raster, Representation]:
    """The pixels, and a representation that lacks only its coding."""
    if size or not is_record(content):
        raster = decode_raster(content, source, size, eye, depth)
        return raster, _blank(raster)
    try:
        record = decode_any_record(content)
        image, *others = images_of_eye(stored_images(record), eye)
        if image.kind not in list(ImageType):
            raise InputError(f"kind {image.kind} has no image type in the 2011 record")
        raster = decode_stored(image, depth)
        header = _carried_over(record, image, _blank(raster))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if others:
        raster = raster.noting("the first of the record's images of this eye was read")
    if isinstance(image.source, IrisImage) and image.kind == ImageType.MASKED:
        usual = _EYELID_MASK, _EYELID_MASK, _SCLERA_MASK
        if any(value not in (0, u) for value, u in zip(image.source.mask, usual, strict=True)):
            raster = raster.noting(
                f"the mask values {tuple(image.source.mask)} stay in the pixels, but readers of "
                f"2011 records expect {_EYELID_MASK} for eyelids and {_SCLERA_MASK} for the sclera"
            )
    return raster, header


def _blank(raster: Raster) -> Representation:
    height, width = raster.pixels.shape
    return Representation(data=b"", width=width, height=height, image_format=0, properties=_UPRIGHT)


def _carried_over(record: AnyRecord, image: StoredImage, blank: Representation) -> Representation:
    source, orientation = image.source, image.horizontal | image.vertical << 2
    if isinstance(source, Representation):
        kept = replace(source, width=blank.width, height=blank.height, properties=orientation)
        return replace(kept, data=b"", number=1, depth=8, uncounted=0)
    if isinstance(source, Image17):
        if source.eye not in list(Eye) or max(source.horizontal, source.vertical) > 2:
            raise InputError("the record's eye or orientation has no meaning")
        return replace(
            blank,
            eye=image.eye,
            image_type=source.image_type,
            properties=orientation,
            captured=from_digits(source.date),
            # 254, "not computed", has no place in a 2011 record.
            quality=tuple(
                q for q in source.quality if q.algorithm and (q.score <= 100 or q.score == 255)
            ),
            bounds=IrisBounds(0, 0, 0, 0, source.iris_diameter, source.iris_diameter),
        )
    assert not isinstance(record, Record2011 | AnsiNistFile)
    bounds = IrisBounds(0, 0, 0, 0, record.iris_diameter, record.iris_diameter)
    quality = QualityBlock(source.quality, 0, 0)
    if isinstance(source, IrisImage):
        quality = QualityBlock(source.quality, source.quality_vendor, source.quality_algorithm)
        x, y = source.iris[:2]
        if source.iris.present and 0 < x < blank.width and 0 < y < blank.height:
            minor, major = sorted(2 * axis for axis in semi_axes(source.iris))
            bounds = IrisBounds(x, x, y, y, math.floor(minor), math.ceil(major))
    if quality.score <= 100 and not quality.algorithm:
        warn(
            f"the quality score of {quality.score} is left out: it names no algorithm, "
            "which a quality block must (ISO/IEC 29794-1, Table 2)"
        )
    return replace(
        blank,
        eye=image.eye,
        image_type=image.kind,
        properties=orientation,
        quality=(quality,) if quality.score <= 100 and quality.algorithm else (),
        rotation=source.rotation,
        rotation_uncertainty=source.rotation_uncertainty,
        bounds=bounds,
    )


def _code(pixels: Pixels, codec: str, budget: int | None, header_bytes: int) -> tuple[bytes, bool]:
    """The coded image, and whether it loses."""
    whole = pixels.tobytes()
    if codec != "raw":
        lossless = Compression("png" if codec == "png" else "jpeg2000", "lossless")
        whole = compress(pixels, lossless) or b""
    if budget is None or header_bytes + len(whole) <= budget:
        return whole, False
    if codec != "jpeg2000":
        raise InputError(
            f"the record takes {header_bytes + len(whole):,} bytes as {codec}, over the budget "
            f"of {budget:,}; only jpeg2000 can be made to fit"
        )
    stream = compress(pixels, Compression("jpeg2000", "bytes", max(budget, 1)), header_bytes)
    if stream is None:
        raise InputError(f"a budget of {budget:,} bytes cannot hold even the headers")
    return stream, True

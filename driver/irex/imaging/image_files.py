"""PGM, PNG, TIFF, BMP, JPEG and JPEG 2000 streams to 8-bit grey."""

import io
import re
import warnings
from typing import Any

import numpy as np
from PIL import ExifTags, Image, TiffImagePlugin, UnidentifiedImageError

from irex.errors import InputError
from irex.imaging import completeness, jpeg2000, orientation
from irex.imaging.grey import (
    MAX_PIXELS,
    Raster,
    check_size,
    from_deep,
    from_image,
    from_maximum,
    from_negative,
    from_samples,
)

FORMATS = ("PPM", "PNG", "TIFF", "BMP", "JPEG", "JPEG2000")
_PHOTOMETRIC = ExifTags.Base.PhotometricInterpretation
_DAMAGED = "the image is damaged or cut short"
# Pillow opens 16-bit white-is-zero in one byte order only. This is its entry for the other.
TiffImagePlugin.OPEN_INFO.setdefault((b"MM", 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


class UnknownImageError(InputError):
    """The bytes do not start like any of the formats asked for."""


def decode_image(
    content: bytes,
    formats: tuple[str, ...] = FORMATS,
    depth: int | None = None,
    *,
    in_record: bool = False,
) -> Raster:
    """An orientation tag is obeyed, unless the image is in a record, whose header says that."""
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=formats)
            check_size(image.size)
            return _oriented(content, image, depth, in_record)
    except UnidentifiedImageError:
        raise UnknownImageError from None
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"the image is past the limit of {MAX_PIXELS:,} pixels") from None
    except Exception as error:  # Pillow's decoders raise many types on damaged files.
        raise InputError(f"{_DAMAGED}: {error}") from None


def may_be_revised(content: bytes) -> bool:
    """Whether decoding with no stated depth could set `Raster.revised`. This reads the header."""
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=FORMATS)
            check_size(image.size)
            if image.format == "TIFF":
                return _tiff_samples(image) is not None
            return orientation.orientation_tag(image, content) is not None
    except Exception:  # Decoding will say what is wrong.
        return False


def _oriented(content: bytes, image: Image.Image, depth: int | None, in_record: bool) -> Raster:
    if image.format == "TIFF":  # Pillow turns a TIFF as it loads it, and then forgets the tag.
        tag, raster = orientation.orientation_tag(image, content), _decode(content, image, depth)
    else:
        raster, tag = _decode(content, image, depth), orientation.orientation_tag(image, content)
    if tag is None:
        return raster
    if in_record:
        return raster.noting("the image's own orientation tag gave way to the record's header")
    if image.format != "TIFF":
        raster = raster._replace(pixels=orientation.upright(raster.pixels, tag)).revising(raster)
    return raster.noting(orientation.announcement(tag))._replace(turned=True)


def _decode(content: bytes, image: Any, depth: int | None) -> Raster:
    if image.format == "JPEG2000":
        return _decode_jpeg2000(content, image, depth)
    decoder, _, offset, arguments = image.tile[0]
    if decoder in ("raw", "ppm", "ppm_plain") and image.width * image.height > 8 * len(content):
        raise InputError(f"{_DAMAGED}: {len(content):,} bytes for {image.width} × {image.height}")
    if image.format == "PNG":  # Decoding alone passes over wrong checksums.
        Image.open(io.BytesIO(content), formats=["PNG"]).verify()
    maximum = arguments[-1] if decoder in ("ppm", "ppm_plain") and image.mode != "1" else 255
    if maximum not in (255, 0xFFFF):
        raster = _scaled_netpbm(content, image, maximum, offset if decoder == "ppm" else None)
    elif image.format == "TIFF" and (samples := _tiff_samples(image)):
        raster = _deep_tiff(image, *samples, depth)
    else:
        raster = from_image(image, depth)
        deep = maximum == 0xFFFF or re.search(r";16[BLN]", str(arguments))
        if deep and image.mode.startswith("RGB"):
            raster = _deep_colour(raster)
    if image.format == "TIFF" and image.mode == "L" and _PHOTOMETRIC not in image.tag_v2:
        raster = raster.noting("the TIFF does not say whether 0 is black; it was taken for white")
    raster = raster.noting(_check_complete(content, image, raster))
    lossy = image.format in ("JPEG", "MPO") or "jpeg" in str(image.info.get("compression"))
    pages = "only the first page was read" if getattr(image, "is_animated", False) else ""
    return raster.noting(pages)._replace(lossy=lossy)


def _check_complete(content: bytes, image: Any, raster: Raster) -> str:
    if image.format in ("JPEG", "MPO"):
        return completeness.check_jpeg(content)
    if image.format == "TIFF" and image.info.get("compression") == "jpeg":
        return completeness.check_jpeg_in_tiff(content, image.tag_v2)
    # Missing rows are left plain, so most images need not be unpacked a second time.
    if image.format == "PNG" and (image.info.get("interlace") or not np.ptp(raster.pixels[-1])):
        completeness.check_png(content)
    return ""


def _tiff_samples(image: Any) -> tuple[int, bool] | None:
    """The bits of a grey TIFF and whether 0 is white, where Pillow's pixels show neither."""
    bits = image.tag_v2.get(ExifTags.Base.BitsPerSample, (1,))[0]
    negative = image.tag_v2.get(_PHOTOMETRIC) == 0
    return (bits, negative) if image.mode.startswith("I;16") and (bits < 16 or negative) else None


def _deep_tiff(image: Image.Image, bits: int, negative: bool, depth: int | None) -> Raster:
    values = np.asarray(image)
    if negative:
        raster = from_negative(values, depth).noting("0 is white in the file, so it was inverted")
    else:
        raster = from_samples(values, bits, depth)
    return raster.revising(from_deep(values))


def _decode_jpeg2000(content: bytes, image: Image.Image, depth: int | None) -> Raster:
    parameters = jpeg2000.read_parameters(content)
    if (parameters.width, parameters.height) != image.size or parameters.components > 4:
        raise InputError(f"{_DAMAGED}: its JP2 header and its codestream disagree")
    if image.mode == "I;16" and 8 < parameters.depth < 16:  # Pillow shifts these up to 16 bits.
        raster = from_samples(np.asarray(image) >> (16 - parameters.depth), parameters.depth, depth)
    elif image.mode != "I;16" and parameters.depth > 8:
        return _deep_colour(from_image(image))._replace(lossy=parameters.wavelet == "9/7")
    else:
        raster = from_image(image, depth)
    return raster._replace(lossy=jpeg2000.is_lossy(parameters, image))


def _scaled_netpbm(content: bytes, image: Image.Image, maximum: int, offset: int | None) -> Raster:
    """`offset` is that of binary pixels, which Pillow would scale slowly and clamp in silence."""
    if offset is not None and image.mode != "RGB":
        sample = np.dtype(">u2" if maximum > 255 else "u1")
        if len(content) - offset < image.width * image.height * sample.itemsize:
            raise InputError(_DAMAGED)
        values = np.frombuffer(content, sample, image.width * image.height, offset)
        raster = Raster(from_maximum(values.reshape(image.height, image.width), maximum))
    elif image.mode == "I":
        raster = Raster(from_maximum(np.asarray(image), 0xFFFF))
    else:
        raster = from_image(image)
    return raster.noting(f"the maximum value {maximum} was scaled to 255")


def _deep_colour(raster: Raster) -> Raster:
    """Pillow gives only the high byte of each colour channel."""
    if raster.pixels.max() < 64:
        raise InputError(
            "16-bit colour channels hold 14 bits or fewer, and would be read nearly black; "
            "save the image as 16-bit grey"
        )
    return raster.noting("channels of more than 8 bits were reduced to their top 8")

"""Image files, headerless rasters and iris records to 8-bit grey rasters."""

import hashlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.files import read_bytes
from irex.formats.iris.recognition import is_record, kindred_name
from irex.formats.iris.record_file import decode_any_record
from irex.imaging.grey import MAX_PIXELS as MAX_PIXELS
from irex.imaging.grey import MAX_SIDE as MAX_SIDE
from irex.imaging.grey import Pixels as Pixels
from irex.imaging.grey import Raster as Raster
from irex.imaging.grey import check_size
from irex.imaging.image_files import UnknownImageError, decode_image, may_be_revised
from irex.imaging.record_images import corpus_raster

Region = NDArray[np.bool_]

DEPTHS = range(8, 17)
MAX_FILE_BYTES = 512 * 2**20
SUFFIXES_WITH_HEADER = frozenset(
    {".pgm", ".ppm", ".pnm", ".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg", ".jp2", ".j2k"}
)


def read_raster(
    path: Path | str,
    size: tuple[int, int] | None = None,
    eye: int | None = None,
    depth: int | None = None,
) -> Pixels:
    """Read an image or an iris record as 8-bit grey, with a warning if it had to be converted.

    A headerless raster needs its `size`, width then height. A record of two eyes needs the `eye`.
    `depth` is the number of bits in use in 16-bit pixels; without it, that is inferred.
    """
    path = Path(path)
    check_depth(depth)
    raster = decode_raster(read_bytes(path, MAX_FILE_BYTES), path, size, eye, depth)
    if raster.conversion:
        warn(f"{path}: {raster.conversion}")
    return raster.pixels


def check_depth(depth: int | None) -> None:
    if depth is not None and depth not in DEPTHS:
        raise InputError(f"depth is {depth}; expected 8 to 16 bits")


def decode_raster(
    content: bytes,
    path: Path,
    size: tuple[int, int] | None = None,
    eye: int | None = None,
    depth: int | None = None,
) -> Raster:
    """A record of another eye than `eye` is refused. None and `Eye.UNKNOWN` accept either."""
    try:
        return _decode(content, path.suffix.lower() in SUFFIXES_WITH_HEADER, size, eye, depth)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def revision_of(
    content: bytes, path: Path, size: tuple[int, int] | None, eye: int | None, depth: int | None
) -> str:
    """What stored work must know of an image beside its file: a hash of its pixels if they are
    `Raster.revised`, and otherwise nothing. So work is made again only where the pixels differ."""
    if not (depth or may_be_revised(content)):
        return ""
    try:
        return revision(decode_raster(content, path, size, eye, depth))
    except InputError:
        return ""


def revision(raster: Raster) -> str:
    if not raster.revised:
        return ""
    return hashlib.sha256(f"{raster.pixels.shape}".encode() + raster.pixels.tobytes()).hexdigest()


def _decode(
    content: bytes,
    named_as_image: bool,
    size: tuple[int, int] | None,
    eye: int | None,
    depth: int | None,
) -> Raster:
    # A raw raster may start like any header, so the stated size decides first.
    if size and len(content) == size[0] * size[1] and not named_as_image:
        check_size(size)
        return Raster(np.frombuffer(content, np.uint8).reshape(size[::-1]))
    if is_record(content):
        raster = corpus_raster(decode_any_record(content), eye, depth)
    else:
        try:
            raster = decode_image(content, depth=depth)
        except UnknownImageError:
            raise InputError(_why_unknown(content, size, named_as_image)) from None
    height, width = raster.pixels.shape
    # The size of an image that was turned may be stated as it is stored, or as it is upright.
    if size and size != (width, height) and not (raster.turned and size == (height, width)):
        raise InputError(f"the image is {width} × {height}, not the stated {size[0]} × {size[1]}")
    return raster


def _why_unknown(content: bytes, size: tuple[int, int] | None, named_as_image: bool) -> str:
    if not (length := len(content)):
        return "the file is empty"
    if content.startswith((b"II*\0", b"MM\0*")):
        return "a TIFF whose header is damaged, or whose type of pixel is not read; save it as PNG"
    if size and not named_as_image:
        return (
            f"{length:,} bytes, but a raw 8-bit raster of {size[0]} × {size[1]} "
            f"has {size[0] * size[1]:,}"
        )
    if name := kindred_name(content):
        return f"this is {name}"
    return "not a PGM, PNG, TIFF, BMP, JPEG or JPEG 2000 image or an iris record" + (
        ", or its header is damaged"
        if named_as_image
        else "; a headerless raster needs its width and height"
    )

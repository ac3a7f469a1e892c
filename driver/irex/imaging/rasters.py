"""Image files to 8-bit grey rasters."""

import io
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from irex.errors import InputError, warn
from irex.files import read_bytes

Pixels = NDArray[np.uint8]
Region = NDArray[np.bool_]

MAX_SIDE = 65_535  # Table 6 gives width and height two bytes each.
MAX_PIXELS = 64_000_000
MAX_FILE_BYTES = 512 * 2**20
_FORMATS = ("PPM", "PNG", "TIFF", "BMP", "JPEG", "JPEG2000")
_SUFFIXES_WITH_HEADER = frozenset(
    {".pgm", ".ppm", ".pnm", ".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg", ".jp2", ".j2k"}
)


class Raster(NamedTuple):
    pixels: Pixels
    conversion: str = ""  # What was done to make 8-bit grey, if that changed any value.
    lossy: bool = False


def read_raster(path: Path | str, size: tuple[int, int] | None = None) -> Pixels:
    """Read an image as 8-bit grey. A headerless raster needs its `size`, width then height."""
    path = Path(path)
    raster = decode_raster(read_bytes(path, MAX_FILE_BYTES), path, size)
    if raster.conversion:
        warn(f"{path}: {raster.conversion}")
    return raster.pixels


def decode_raster(content: bytes, path: Path, size: tuple[int, int] | None = None) -> Raster:
    # A raw raster may start like any header, so the stated size decides first.
    named_as_image = path.suffix.lower() in _SUFFIXES_WITH_HEADER
    if size and len(content) == size[0] * size[1] and not named_as_image:
        _check_size(path, size)
        return Raster(np.frombuffer(content, np.uint8).reshape(size[::-1]))
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=_FORMATS)
            _check_size(path, image.size)
            image.load()
    except UnidentifiedImageError:
        raise InputError(f"{path}: {_why_unknown(len(content), size, named_as_image)}") from None
    except InputError:
        raise
    except Exception as error:  # Pillow's decoders raise many types on damaged files.
        raise InputError(f"{path}: the image is damaged or cut short: {error}") from None
    if size and image.size != size:
        raise InputError(
            f"{path}: the image is {image.width} × {image.height}, "
            f"not the stated {size[0]} × {size[1]}"
        )
    lossy = image.format == "JPEG" or "jpeg" in str(image.info.get("compression"))
    return Raster(*_to_grey(image, path), lossy)


def _why_unknown(length: int, size: tuple[int, int] | None, named_as_image: bool) -> str:
    if size and not named_as_image:
        return (
            f"{length:,} bytes, but a raw raster of {size[0]} × {size[1]} has {size[0] * size[1]:,}"
        )
    return "not a PGM, PNG, TIFF, BMP or JPEG image" + (
        "" if named_as_image else "; a headerless raster needs its width and height"
    )


def _check_size(path: Path, size: tuple[int, int]) -> None:
    if max(size) > MAX_SIDE or size[0] * size[1] > MAX_PIXELS:
        raise InputError(
            f"{path}: {size[0]} × {size[1]} pixels is past the limit of "
            f"{MAX_SIDE:,} a side and {MAX_PIXELS:,} in all"
        )


def _to_grey(image: Image.Image, path: Path) -> tuple[Pixels, str]:
    if image.mode == "L":
        return np.asarray(image), ""
    if image.mode.startswith(("I", "F")):
        values = np.asarray(image)
        if image.mode == "F" or values.min() < 0 or values.max() > 0xFFFF:
            raise InputError(f"{path}: pixels are not 8 or 16-bit integers; convert the image")
        return (values >> 8).astype(np.uint8), "16-bit grey was reduced to its high byte"
    with warnings.catch_warnings(action="ignore"):
        colour = image.convert("RGB")
    channels = np.asarray(colour)
    if (channels == channels[..., :1]).all():
        return np.ascontiguousarray(channels[..., 0]), ""
    return np.asarray(colour.convert("L")), "colour was reduced to luma (ITU-R BT.601)"

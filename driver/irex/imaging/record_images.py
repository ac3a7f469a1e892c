"""The pixels of the images in an iris record of any version."""

import numpy as np
from PIL import Image

from irex.errors import InputError
from irex.formats.iris.codes import Kind, Orientation
from irex.formats.iris.record_file import AnyRecord, StoredImage, images_of_eye, stored_images
from irex.imaging.grey import Raster, check_size, from_image, from_samples
from irex.imaging.image_files import UnknownImageError, decode_image

_PILLOW_FORMATS = {"jpeg": "JPEG", "jpeg2000": "JPEG2000", "png": "PNG"}
_PREPARED: dict[int, str] = {
    Kind.CROPPED: "cropped",
    Kind.MASKED: "cropped and masked",
    Kind.RECONSTRUCTED: "rebuilt from a polar image",
}


def decode_stored(image: StoredImage, depth: int | None = None) -> Raster:
    """The image as it is stored: a polar one stays polar, and a flipped one flipped."""
    if image.codec == "raw":
        raster = _raw(image, depth)
    elif image.codec in _PILLOW_FORMATS:
        try:
            formats = (_PILLOW_FORMATS[image.codec],)
            raster = decode_image(image.source.data, formats, depth, in_record=True)
        except UnknownImageError:
            raise InputError(f"the record says {image.codec}, but its image is not") from None
    else:
        raise InputError(f"the image is coded as {image.codec}, which irex cannot decode")
    height, width = raster.pixels.shape
    if any(image.size) and image.size != (width, height):
        raise InputError(
            f"the record says {image.size[0]} × {image.size[1]}, "
            f"but its image is {width} × {height}"
        )
    return raster._replace(lossy=raster.lossy or image.lossy_before)


def _raw(image: StoredImage, depth: int | None) -> Raster:
    if not any(image.size):
        raise InputError("the record does not state the size of its raw image")
    check_size(image.size)
    (width, height), data = image.size, image.source.data
    if image.depth not in ((8, 24) if image.colour else range(8, 17)):
        raise InputError(f"a raw image of depth {image.depth} cannot be read")
    expected = width * height * (3 if image.colour else 1 if image.depth == 8 else 2)
    if len(data) != expected:
        raise InputError(
            f"the raw image has {len(data):,} bytes, "
            f"but {width} × {height} at depth {image.depth} takes {expected:,}"
        )
    if image.colour:
        return from_image(Image.frombytes("RGB", image.size, data))
    if image.depth > 8:
        return from_samples(np.frombuffer(data, ">u2").reshape(height, width), image.depth, depth)
    return Raster(np.frombuffer(data, np.uint8).reshape(height, width))


def corpus_raster(record: AnyRecord, eye: int | None, depth: int | None) -> Raster:
    """The record's image of an eye, upright, as a campaign's SDKs are told that it is."""
    image, *others = images_of_eye(stored_images(record), eye)
    if image.kind == Kind.POLAR:
        raise InputError("the record holds a polar image, which cannot stand for a captured one")
    raster = decode_stored(image, depth)
    if others:
        raster = raster.noting("the first of the record's images of this eye was read")
    if image.kind in _PREPARED:
        raster = raster.noting(f"the record's image is {_PREPARED[image.kind]} already")
    sides = image.vertical, image.horizontal
    if axes := [axis for axis, side in enumerate(sides) if side == Orientation.FLIPPED]:
        upright = np.ascontiguousarray(np.flip(raster.pixels, tuple(axes)))
        raster = raster._replace(pixels=upright).noting("a flipped image was flipped back")
    return raster

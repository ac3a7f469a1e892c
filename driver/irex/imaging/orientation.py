"""The orientation tag of TIFF, Exif and XMP, by which an image is stored turned or mirrored."""

from typing import Any

import numpy as np
from PIL import ExifTags, Image

from irex.imaging.grey import Pixels

# For each value of the tag: what makes the image upright, in words and as Pillow's operation.
_TURNS = {
    2: ("mirrored left to right", Image.Transpose.FLIP_LEFT_RIGHT),
    3: ("turned by 180°", Image.Transpose.ROTATE_180),
    4: ("mirrored top to bottom", Image.Transpose.FLIP_TOP_BOTTOM),
    5: ("mirrored and turned by 90°", Image.Transpose.TRANSPOSE),
    6: ("turned by 90° clockwise", Image.Transpose.ROTATE_270),
    7: ("mirrored and turned by 90°", Image.Transpose.TRANSVERSE),
    8: ("turned by 90° anticlockwise", Image.Transpose.ROTATE_90),
}
_IN_PNG = (b"eXIf", b"Raw profile type exif", b"XML:com.adobe.xmp")
_IN_JP2 = b"uuidJpgTiffExif->JP2"


def orientation_tag(image: Image.Image, content: bytes) -> int | None:
    """The tag's value, if it asks for a change. Of a TIFF, ask before its pixels are loaded."""
    if image.format == "PNG" and not any(mark in content for mark in _IN_PNG):
        return None  # Pillow would decode the whole image to look for a tag after it.
    try:
        exif = image.getexif()
        if image.format == "JPEG2000" and (box := content.find(_IN_JP2)) >= 0:
            exif.load(content[box + len(_IN_JP2) :])  # Pillow passes over this box.
        tag: Any = exif.get(ExifTags.Base.Orientation)
        return int(tag) if tag in _TURNS else None
    except Exception:  # Damaged tags raise many types, and do the pixels no harm.
        return None


def upright(pixels: Pixels, tag: int) -> Pixels:
    return np.asarray(Image.fromarray(pixels).transpose(_TURNS[tag][1]))


def announcement(tag: int) -> str:
    return f"the image was {_TURNS[tag][0]}, as its orientation tag asks"

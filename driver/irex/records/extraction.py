"""One image of a record, as an image file."""

import io
from pathlib import Path

from PIL import Image

from irex.errors import InputError, warn
from irex.files import refuse_to_replace, write_bytes
from irex.formats.iris.record_file import (
    AnyRecord,
    StoredImage,
    eye_name,
    images_of_eye,
    read_record,
    stored_images,
)
from irex.imaging.record_images import decode_stored
from irex.records.boundaries import draw_boundaries

_LOSSLESS = {".png": "PNG", ".pgm": "PPM", ".bmp": "BMP", ".tif": "TIFF", ".tiff": "TIFF"}
_STREAMS = {".jpg": "jpeg", ".jpeg": "jpeg", ".jp2": "jpeg2000", ".j2k": "jpeg2000"}


def extract_image(
    path: Path | str,
    output: Path | str,
    *,
    eye: int | None = None,
    number: int | None = None,
    boundaries: bool = False,
) -> dict[str, str]:
    """Write a record's image in the format that the suffix of `output` names.

    `number` counts from 1, among the images of `eye` if that is given. JPEG and JPEG 2000 are the
    record's own stream, never a second coding. Returns the colour of each boundary drawn.
    """
    path, output = Path(path), Path(output)
    record = read_record(path)
    refuse_to_replace(output, path)
    suffix = output.suffix.lower()
    if boundaries and _LOSSLESS.get(suffix) in (None, "PPM"):
        raise InputError(f"{output}: boundaries are in colour; name a .png, .bmp or .tif file")
    if suffix not in (*_LOSSLESS, *_STREAMS, ".raw"):
        raise InputError(f"{output}: name a .png, .pgm, .bmp, .tif, .raw, .jpg or .jp2 file")
    try:
        image = _choose(path, record, eye, number)
        if suffix in _STREAMS:
            if image.codec != _STREAMS[suffix]:
                raise InputError(f"its image is {image.codec}, not {suffix}; name a .png file")
            content, legend = image.source.data, dict[str, str]()
        else:
            content, legend = _recode(path, record, image, suffix, boundaries)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    write_bytes(output, content)
    return legend


def _choose(path: Path, record: AnyRecord, eye: int | None, number: int | None) -> StoredImage:
    images = stored_images(record)
    if eye or not images:
        images = images_of_eye(images, eye)
    if number is None and len(images) > 1:
        warn(
            f"{path}: the first of {len(images)} images is taken, of the "
            f"{eye_name(images[0].eye)} eye; choose another with --eye or --image"
        )
    if number is not None and not 1 <= number <= len(images):
        raise InputError(f"there is no image {number}; expected 1 to {len(images)}")
    return images[(number or 1) - 1]


def _recode(
    path: Path, record: AnyRecord, image: StoredImage, suffix: str, boundaries: bool
) -> tuple[bytes, dict[str, str]]:
    raster = decode_stored(image)
    if raster.conversion:
        warn(f"{path}: {raster.conversion}")
    if suffix == ".raw":
        return raster.pixels.tobytes(), {}
    picture, legend = Image.fromarray(raster.pixels), dict[str, str]()
    if boundaries:
        picture, legend = draw_boundaries(record, image, raster.pixels)
        if not legend:
            warn(f"{path}: the record states no boundaries")
    buffer = io.BytesIO()
    picture.save(buffer, _LOSSLESS[suffix])
    return buffer.getvalue(), legend

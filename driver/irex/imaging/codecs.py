"""JPEG, JPEG 2000 and PNG in memory, to a size, a quality or a fidelity."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import PIL
from PIL import Image, features

from irex.errors import InputError
from irex.imaging.fidelity import psnr
from irex.imaging.rasters import Pixels

Codec = Literal["jpeg", "jpeg2000", "png"]
Target = Literal["bytes", "bpp", "ratio", "quality", "psnr", "lossless"]

TARGETS: dict[str, tuple[Target, ...]] = {
    "jpeg": ("bytes", "bpp", "ratio", "quality", "psnr"),
    "jpeg2000": ("bytes", "bpp", "ratio", "psnr", "lossless"),
    "png": ("bytes", "bpp", "ratio", "lossless"),
}
JPEG2000_OPTIONS = ("wavelet", "levels", "code_block", "container")
_JPEG_MAX_SIDE = 65_500
# OpenJPEG overshoots a requested size by up to 17 bytes. Aiming low spares a second encode.
_OVERSHOOT = 17


@dataclass(frozen=True, slots=True)
class Compression:
    """A codec and what it aims at, such as JPEG 2000 in 2,000 bytes.

    `codec` is "jpeg", "jpeg2000" or "png". `target` says what `value` is: "bytes", "bpp" (bits a
    pixel), "ratio", JPEG's "quality", or "psnr" in decibels. "lossless" takes no value.

    The other settings apply to JPEG 2000 alone. `wavelet` is "9/7" by default, and "5/3" when
    lossless. `levels` is lowered for an image too small for it. `container` is the JP2 file format
    or the bare codestream.
    """

    codec: Codec
    target: Target
    value: float = 0
    wavelet: Literal["9/7", "5/3"] | None = None
    levels: int = 5
    code_block: int = 64
    container: Literal["jp2", "j2k"] = "jp2"

    def __post_init__(self) -> None:
        if self.codec not in TARGETS:
            raise InputError(f'codec is "{self.codec}"; expected {", ".join(TARGETS)}')
        if self.target not in TARGETS[self.codec]:
            raise InputError(
                f"{self.codec} has no {self.target} setting; use {', '.join(TARGETS[self.codec])}"
            )
        self._check_value()
        if self.options and self.codec != "jpeg2000":
            raise InputError(f"{', '.join(self.options)} can be set for jpeg2000 only")
        if self.wavelet == "9/7" and self.target == "lossless":
            raise InputError("the 9/7 wavelet cannot be lossless")
        if self.wavelet not in (None, "9/7", "5/3") or self.container not in ("jp2", "j2k"):
            raise InputError("the wavelet is 9/7 or 5/3, and the container is jp2 or j2k")
        if self.levels not in range(16) or self.code_block not in (4, 8, 16, 32, 64):
            raise InputError("levels is 0 to 15, and code_block is 4, 8, 16, 32 or 64")

    def _check_value(self) -> None:
        if self.target != "lossless" and not 0 < self.value < math.inf:
            raise InputError(f"{self.target} is {self.value}; expected a number above 0")
        if self.target in ("bytes", "quality") and self.value % 1:
            raise InputError(f"{self.target} is {self.value}; expected a whole number")
        if self.target == "quality" and self.value > 100:
            raise InputError(f"quality is {self.value:g}; expected 1 to 100")

    @property
    def options(self) -> dict[str, Any]:
        """The JPEG 2000 settings that differ from the defaults."""
        return {
            name: getattr(self, name)
            for name in JPEG2000_OPTIONS
            if getattr(self, name) != self.__dataclass_fields__[name].default
        }

    @property
    def setting(self) -> str:
        """The name in tables, such as "bytes=2000" or "lossless levels=3"."""
        aim = "lossless" if self.target == "lossless" else f"{self.target}={self.value:.12g}"
        return " ".join([aim, *(f"{name}={value}" for name, value in self.options.items())])

    def stream_limit(self, pixel_count: int, header_bytes: int) -> int | None:
        """A byte budget covers the record's header; a bit rate or a ratio, the image alone."""
        if self.target == "bytes":
            return int(self.value) - header_bytes
        if self.target == "bpp":
            return int(self.value * pixel_count / 8)
        return int(pixel_count / self.value) if self.target == "ratio" else None


def compress(pixels: Pixels, compression: Compression, header_bytes: int = 0) -> bytes | None:
    """Code a grey image as JPEG, JPEG 2000 or PNG. Returns None if the target is unreachable.

    A size is never exceeded. `header_bytes` is the part of a byte budget that a record's header
    will take.

    Examples:
        >>> from irex.corpus.synthetic import render_eye
        >>> from irex.imaging import Compression, decompress, psnr
        >>> pixels = render_eye(0, 7, "left", 0).pixels
        >>> stream = compress(pixels, Compression("jpeg2000", "bytes", 4000))
        >>> len(stream) <= 4000, psnr(pixels, decompress(stream)) > 30
        (True, True)
        >>> compress(pixels, Compression("png", "bytes", 4000)) is None
        True
    """
    image = Image.fromarray(pixels)
    limit = compression.stream_limit(pixels.size, header_bytes)
    if compression.codec == "png":
        stream = _save(image, "PNG", compress_level=9)
        return stream if limit is None or len(stream) <= limit else None
    if compression.codec == "jpeg":
        return _jpeg(image, compression, limit)
    if limit is not None:
        return _jpeg2000_within(image, compression, limit)
    if compression.target == "psnr":
        return _jpeg2000_reaching(image, compression)
    return _jpeg2000(image, compression, None)


def decompress(stream: bytes) -> Pixels:
    """Decode a JPEG, JPEG 2000 or PNG stream to its pixels, or raise `InputError`."""
    try:
        return np.asarray(Image.open(io.BytesIO(stream), formats=("JPEG2000", "JPEG", "PNG")))
    except (OSError, SyntaxError) as error:
        raise InputError(f"not a whole JPEG, JPEG 2000 or PNG stream: {error}") from None


def codec_versions() -> dict[str, str]:
    libraries = {"jpeg": "jpg", "jpeg2000": "jpg_2000", "png": "zlib"}
    versions = {codec: features.version(library) for codec, library in libraries.items()}
    versions["jpeg"] = features.version("libjpeg_turbo") or versions["jpeg"]
    return {codec: f"{version} (Pillow {PIL.__version__})" for codec, version in versions.items()}


def _save(image: Image.Image, file_format: str, **options: Any) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, file_format, **options)
    return buffer.getvalue()


def _bisect(
    encode: Callable[[int], bytes],
    meets: Callable[[bytes], bool],
    safe: int,
    beyond: int,
    tolerance: float = 0,
) -> bytes | None:
    """The stream nearest to `beyond` that meets the target; None if even `safe` does not."""
    best = None
    while abs(safe - beyond) > max(1, tolerance * safe):
        middle = (safe + beyond) // 2
        if meets(stream := encode(middle)):
            safe, best = middle, stream
        else:
            beyond = middle
    if best is None and meets(stream := encode(safe)):
        return stream
    return best


def _reaches(image: Image.Image, target: float) -> Callable[[bytes], bool]:
    pixels = np.asarray(image)
    return lambda stream: psnr(pixels, decompress(stream)) >= target


def _jpeg(image: Image.Image, compression: Compression, limit: int | None) -> bytes | None:
    def encode(quality: int) -> bytes:
        # Optimised Huffman tables halve the smallest size that JPEG can reach.
        try:
            return _save(image, "JPEG", quality=quality, optimize=True)
        except OSError:  # Pillow's buffer for them is too small for an image that grows.
            return _save(image, "JPEG", quality=quality)

    if max(image.size) > _JPEG_MAX_SIDE:
        return None
    if limit is not None:
        return _bisect(encode, lambda stream: len(stream) <= limit, safe=1, beyond=101)
    if compression.target == "psnr":
        return _bisect(encode, _reaches(image, compression.value), safe=100, beyond=0)
    return encode(int(compression.value))


def _jpeg2000(image: Image.Image, compression: Compression, size: int | None) -> bytes:
    """Ask for `size` bytes, or with None for every coding pass."""
    pixel_count = image.width * image.height
    return _save(
        image,
        "JPEG2000",
        irreversible=compression.target != "lossless" and compression.wavelet != "5/3",
        quality_layers=[pixel_count / size] if size and size < pixel_count else None,
        num_resolutions=min(compression.levels + 1, min(image.size).bit_length()),
        codeblock_size=(compression.code_block,) * 2,
        no_jp2=compression.container == "j2k",
        comment=b" ",  # OpenJPEG's own comment would take 32 bytes more of the budget.
    )


def _jpeg2000_within(image: Image.Image, compression: Compression, limit: int) -> bytes | None:
    request, step = limit - _OVERSHOOT, 8
    while True:
        stream = _jpeg2000(image, compression, max(request, 1))
        if len(stream) <= limit:
            return stream
        if request <= 1:
            return None
        request = min(request, image.width * image.height) - max(len(stream) - limit, step)
        step *= 2


def _jpeg2000_reaching(image: Image.Image, compression: Compression) -> bytes | None:
    return _bisect(
        lambda size: _jpeg2000(image, compression, size),
        _reaches(image, compression.value),
        safe=image.width * image.height,
        beyond=0,
        tolerance=0.01,
    )

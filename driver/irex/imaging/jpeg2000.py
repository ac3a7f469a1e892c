"""What a JPEG 2000 stream really holds, whatever its record or its maker says."""

import io
import math
import struct
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np
from PIL import Image

from irex.errors import InputError

MAX_TILES = 4096  # The decoder sets memory aside for each tile before it reads any.
_CODESTREAM = b"\xff\x4f\xff\x51"
_END = b"\xff\xd9"
_TILE_PART, _PART = b"\xff\x90", struct.Struct(">4xHIxB")
_BOX = struct.Struct(">I4s")
_PROGRESSIONS = ("LRCP", "RLCP", "RPCL", "PCRL", "CPRL")
# Coders differ a little in how they end a code block.
_SHARE_OF_LOSSLESS, _SLACK_BYTES = 0.99, 32


@dataclass(frozen=True, slots=True)
class Jpeg2000Parameters:
    """From the main header. `coded_bytes` is what follows that header."""

    container: str
    width: int
    height: int
    components: int
    depth: int
    wavelet: str
    levels: int
    layers: int
    progression: str
    code_block: tuple[int, int]
    tile: tuple[int, int]
    colour_transform: bool
    coded_bytes: int


def read_parameters(stream: bytes) -> Jpeg2000Parameters:
    """Parse a JP2 file or a bare codestream, without decoding it."""
    codestream = _codestream(stream)
    with warnings.catch_warnings(action="ignore"):
        from glymur.codestream import Codestream  # Slow to import, and most corpora never need it.

        try:
            file = io.BytesIO(codestream)
            segments = {s.marker_id: s for s in Codestream(file, len(codestream)).segment}
            size, style = segments["SIZ"], segments["COD"]
            parameters = Jpeg2000Parameters(
                container="j2k" if stream.startswith(_CODESTREAM) else "jp2",
                width=size.xsiz - size.xosiz,
                height=size.ysiz - size.yosiz,
                components=size.Csiz,
                depth=max(size.bitdepth),
                wavelet=("9/7", "5/3")[style.xform],
                levels=style.num_res,
                layers=style.layers,
                progression=_PROGRESSIONS[style.prog_order],
                code_block=(int(style.code_block_size[1]), int(style.code_block_size[0])),
                tile=(size.xtsiz, size.ytsiz),
                colour_transform=bool(style.mct),
                coded_bytes=len(codestream) - file.tell(),
            )
            across, down = size.xsiz - size.xtosiz, size.ysiz - size.ytosiz
            tiles = math.ceil(across / size.xtsiz) * math.ceil(down / size.ytsiz)
        except Exception:  # glymur raises many types on damaged streams.
            raise InputError("the JPEG 2000 header is damaged or cut short") from None
    # OpenJPEG decodes some streams that stop early to a black image, without a word.
    if codestream.find(_END, file.tell()) < 0:
        raise InputError("the JPEG 2000 stream is cut short: it has no end marker")
    if tiles > MAX_TILES:
        raise InputError(f"{tiles:,} JPEG 2000 tiles is past the limit of {MAX_TILES:,}")
    if _whole_tiles(codestream) < tiles:
        raise InputError("the JPEG 2000 stream is cut short: some of its tiles are missing")
    return parameters


def _whole_tiles(codestream: bytes) -> int:
    """The number of tiles that have a part, and all the parts that they announce."""
    offset = 2
    while offset < len(codestream) and not codestream.startswith(_TILE_PART, offset):
        offset += 2 + int.from_bytes(codestream[offset + 2 : offset + 4])
    found: Counter[int] = Counter()
    due: Counter[int] = Counter()
    while codestream.startswith(_TILE_PART, offset) and offset + _PART.size <= len(codestream):
        tile, length, parts = _PART.unpack_from(codestream, offset)
        found[tile] += 1
        due[tile] = max(due[tile], parts)
        offset += length or len(codestream)  # The last part may leave its length unsaid.
    return sum(found[tile] >= due[tile] for tile in found)


def _codestream(stream: bytes) -> bytes:
    """glymur walks the boxes of a JP2 file only on disk."""
    if stream.startswith(_CODESTREAM):
        return stream
    offset = 0
    while offset + _BOX.size <= len(stream):
        length, name = _BOX.unpack_from(stream, offset)
        start = offset + _BOX.size
        if length == 1:  # The length follows, in 8 bytes.
            length, start = int.from_bytes(stream[start : start + 8]), start + 8
        if name == b"jp2c":
            return stream[start : offset + length if length else None]
        if length < _BOX.size:
            break
        offset += length
    raise InputError("there is no JPEG 2000 codestream; the image is damaged or cut short")


def is_lossy(parameters: Jpeg2000Parameters, decoded: Image.Image) -> bool:
    """The 9/7 wavelet always loses. A 5/3 stream loses if coding passes were left out.

    No header tells that, but such a stream is shorter than the lossless coding of its own pixels.
    """
    if parameters.wavelet == "9/7":
        return True
    if decoded.mode not in ("L", "LA", "RGB", "RGBA", "I;16"):
        return False
    if parameters.depth not in (8, 16):  # Pillow has shifted the values up.
        shift = -parameters.depth % 8
        decoded = Image.fromarray(np.asarray(decoded) >> shift)
    tile = min(parameters.tile[0], decoded.width), min(parameters.tile[1], decoded.height)
    buffer = io.BytesIO()
    try:
        decoded.save(
            buffer,
            "JPEG2000",
            no_jp2=True,
            num_resolutions=min(parameters.levels + 1, min(tile).bit_length()),
            codeblock_size=parameters.code_block,
            tile_size=tile,
            mct=int(parameters.colour_transform),
        )
    except (OSError, ValueError):  # Parameters that this coder lacks leave nothing to compare.
        return False
    whole = read_parameters(buffer.getvalue()).coded_bytes
    return parameters.coded_bytes < _SHARE_OF_LOSSLESS * whole - _SLACK_BYTES

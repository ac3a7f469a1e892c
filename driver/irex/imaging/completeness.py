"""Whether a stream codes every pixel. Decoders fill in what is missing, if the end is marked."""

import re
import zlib
from collections.abc import Iterator
from itertools import product
from typing import Any

import simplejpeg

from irex.errors import InputError

_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")  # Restart markers are part of the coded data.
_SEQUENTIAL, _PROGRESSIVE, _SCAN, _END = (0xC0, 0xC1), 0xC2, 0xDA, 0xD9
_METADATA = 0xE0  # This marker and those above it.
_LOST_PIXELS = re.compile("premature end|bad (huffman|arithmetic) code|instead of RST", re.I)
_TIFF_STRIPS, _TIFF_TILES, _TIFF_JPEG_TABLES = (273, 279), (324, 325), 347
_PNG_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
# Each pass of an interlaced PNG: its first column and row, and its steps across and down.
_ADAM7 = [
    (0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)
]  # fmt: skip


def check_jpeg(stream: bytes) -> str:
    """Refuse a JPEG that lacks pixels. Returns what else the user should know of it."""
    # libjpeg reports only its first complaint, so it gets no metadata or padding to complain of.
    segments = [segment for segment in _segments(stream) if segment[1] < _METADATA]
    try:
        simplejpeg.decode_jpeg(b"".join([b"\xff\xd8", *segments, b"\xff\xd9"]), "GRAY", strict=True)
        complaint = ""
    except ValueError as error:
        complaint = str(error)
    if _LOST_PIXELS.search(complaint):
        raise InputError(f"the JPEG image is damaged or cut short ({complaint})")
    if _lacks_scans(segments):
        raise InputError("the JPEG image is cut short: its last scans are missing")
    if "extraneous" in complaint:
        return "the JPEG image has more data than its pixels need, and may be damaged"
    return "the JPEG image is unusual, and could not be checked for damage" if complaint else ""


def _segments(stream: bytes) -> Iterator[bytes]:
    """Each marker with its fields, and a scan's header with the coded data that follows it."""
    found = _MARKER.search(stream, 2)
    while found and found[0][1] != _END:
        start, end = found.start(), found.end()
        end += int.from_bytes(stream[end : end + 2])
        marker, found = found[0][1], _MARKER.search(stream, end)
        if marker == _SCAN:
            end = found.start() if found else len(stream)
        yield stream[start:end]


def _lacks_scans(segments: list[bytes]) -> bool:
    """Each of a component's 64 coefficients must be coded down to its last bit by some scan."""
    due: set[tuple[int, int]] = set()
    progressive = False
    for segment in segments:
        if segment[1] in (*_SEQUENTIAL, _PROGRESSIVE):
            due, progressive = set(product(segment[10::3], range(64))), segment[1] == _PROGRESSIVE
        elif segment[1] == _SCAN:
            end = 5 + 2 * segment[4]
            first, last, bits = segment[end : end + 3] if progressive else (0, 63, 0)
            if not bits & 0xF:
                due -= set(product(segment[5:end:2], range(first, last + 1)))
    return bool(due)


def check_jpeg_in_tiff(content: bytes, tags: Any) -> str:
    """Each strip or tile is a JPEG stream, which may leave its tables to a tag."""
    starts, lengths = (
        tags[tag] for tag in (_TIFF_TILES if _TIFF_TILES[0] in tags else _TIFF_STRIPS)
    )
    tables = tags.get(_TIFF_JPEG_TABLES, b"\xff\xd8\xff\xd9")[:-2]
    parts = zip(starts, lengths, strict=False)
    return max(check_jpeg(tables + content[start + 2 : start + length]) for start, length in parts)


def check_png(stream: bytes) -> None:
    width, height = int.from_bytes(stream[16:20]), int.from_bytes(stream[20:24])
    bits, due = stream[24] * _PNG_CHANNELS[stream[25]], 0
    for left, top, across, down in _ADAM7 if stream[28] else [(0, 0, 1, 1)]:
        if columns := len(range(left, width, across)):
            due += len(range(top, height, down)) * (1 + (columns * bits + 7) // 8)
    coded, at = [], 8
    while at < len(stream):
        end = at + 8 + int.from_bytes(stream[at : at + 4])
        if stream[at + 4 : at + 8] == b"IDAT":
            coded.append(stream[at + 8 : end])
        at = end + 4
    if len(zlib.decompressobj().decompress(b"".join(coded), due)) < due:
        raise InputError("the PNG image is cut short: its last rows are missing")

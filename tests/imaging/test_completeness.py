"""An image that lacks pixels is refused, even when its end is marked."""

import io
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from irex.errors import InputError
from irex.imaging.rasters import decode_raster
from record_samples import coded, texture

GREY, END = texture(), b"\xff\xd9"
COLOUR = np.dstack([GREY, texture(1), texture(2)])
JPEGS = {
    "baseline": coded(GREY, "JPEG"),
    "progressive": coded(GREY, "JPEG", progressive=True),
    "restarts": coded(GREY, "JPEG", restart_marker_blocks=4),
    "colour": coded(COLOUR, "JPEG", progressive=True),
    "a thumbnail": coded(GREY, "JPEG", comment=coded(GREY[:8, :8], "JPEG")),
    "padding in the header": coded(GREY, "JPEG").replace(b"\xff\xdb", b"\0\0\xff\xdb", 1),
}


def decode(content):
    return decode_raster(content, Path("image"))


@pytest.mark.parametrize("name", JPEGS)
def test_a_jpeg_cut_anywhere_is_refused_unless_every_pixel_is_there(name):
    whole = JPEGS[name]
    pixels = np.asarray(Image.open(io.BytesIO(whole)).convert("L"))
    assert np.array_equal(decode(whole + b"a trailer").pixels, pixels)
    assert "JPEG" not in decode(whole).conversion
    markers = [at for at in range(len(whole) - 2) if whole[at] == 0xFF and whole[at + 1]]
    for length in (*range(2, len(whole) - 2, 13), *markers, len(whole) - 3):
        with pytest.raises(InputError):
            decode(whole[:length] + END)


def test_a_jpeg_with_data_left_over_is_read_with_a_warning():
    raster = decode(JPEGS["baseline"][:-2] + bytes(40) + END)
    assert np.array_equal(raster.pixels, decode(JPEGS["baseline"]).pixels)
    assert "may be damaged" in raster.conversion


@pytest.mark.parametrize("pixels", [GREY, COLOUR], ids=["grey", "colour"])
def test_a_short_jpeg_strip_in_a_tiff_is_refused(pixels):
    whole = coded(pixels, "TIFF", compression="jpeg", strip_size=1024)
    assert "JPEG" not in decode(whole).conversion
    at = Image.open(io.BytesIO(whole)).tag_v2[273][-1] + 100
    with pytest.raises(InputError, match="cut short"):
        decode(whole[:at] + END + whole[at + 2 :])


def test_a_jpeg_2000_stream_without_its_last_tile_is_refused():
    whole = coded(GREY, "JPEG2000", no_jp2=True, tile_size=(32, 32))
    assert np.array_equal(decode(whole).pixels, GREY)
    with pytest.raises(InputError, match="tiles are missing"):
        decode(whole[: whole.rindex(b"\xff\x90\x00\x0a")] + END)


@pytest.mark.parametrize("interlaced", [0, 1])
def test_a_png_without_its_last_row_is_refused(interlaced):
    pixels = np.pad(GREY[:9, :11], ((0, 1), (0, 0)))
    # The pass that each pixel belongs to (PNG, clause 8.2).
    pattern = "16462646 77777777 56565656 77777777 36463646 77777777 56565656 77777777"
    passes = np.tile([list(row) for row in pattern.split()], (2, 2))[:10, :11]
    rows = [row[of == n] for n in "1234567" for row, of in zip(pixels, passes, strict=True)]
    rows = [b"\0" + row.tobytes() for row in (rows if interlaced else pixels) if row.size]

    def png(rows):
        header = b"IHDR" + (11).to_bytes(4) + (10).to_bytes(4) + bytes([8, 0, 0, 0, interlaced])
        chunks = header, b"IDAT" + zlib.compress(b"".join(rows)), b"IEND"
        framed = ((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)
        return b"\x89PNG\r\n\x1a\n" + b"".join(framed)

    assert np.array_equal(decode(png(rows)).pixels, pixels)
    with pytest.raises(InputError, match="cut short"):
        decode(png(rows[:-1]))

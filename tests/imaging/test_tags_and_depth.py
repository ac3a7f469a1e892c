"""What a file or its user states about the pixels: orientation, polarity and depth."""

import io
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

from irex.errors import InputError
from irex.imaging import read_raster
from irex.imaging.rasters import decode_raster, revision_of
from record_samples import ansi_nist, coded, tagged, texture, type_17

GREY = texture()
WIDE = GREY.astype(np.uint16)
# How an upright picture is stored under each tag: where its first row and column lie (TIFF 6.0).
STORED = {
    1: GREY,
    2: GREY[:, ::-1],
    3: GREY[::-1, ::-1],
    4: GREY[::-1],
    5: GREY.T,
    6: GREY.T[::-1],
    7: GREY.T[::-1, ::-1],
    8: GREY.T[:, ::-1],
}


def decode(content, size=None, depth=None):
    """Also checks that stored work is told of every change of pixels."""
    raster = decode_raster(content, Path("image"), size, None, depth)
    assert bool(revision_of(content, Path("image"), size, None, depth)) == raster.revised
    return raster


def tiff(values, **options):
    tifffile.imwrite(file := io.BytesIO(), values, **options)
    return file.getvalue()


@pytest.mark.parametrize("tag", STORED)
@pytest.mark.parametrize("file_format", ["PNG", "TIFF", "JPEG"])
def test_one_rule_of_orientation_holds_for_every_format(file_format, tag):
    content = tagged(STORED[tag], file_format, tag)
    for size in (64, 48), STORED[tag].shape[::-1]:
        raster = decode(content, size)
        assert np.abs(raster.pixels - GREY.astype(int)).mean() <= 10 * (file_format == "JPEG")
        assert ("orientation tag" in raster.conversion) == (tag != 1)
        assert raster.revised == (tag != 1 and file_format != "TIFF")


def test_the_tag_is_found_wherever_a_format_keeps_it():
    exif = Image.Exif()
    exif[0x0112] = 6
    text = PngImagePlugin.PngInfo()
    text.add_itxt("XML:com.adobe.xmp", '<rdf:Description tiff:Orientation="6"/>')
    png = tagged(STORED[6], "PNG", 6)
    start, end = png.index(b"eXIf") - 4, png.index(b"IDAT") - 4
    jp2, box = coded(STORED[6], "JPEG2000"), b"uuidJpgTiffExif->JP2" + exif.tobytes()[6:]
    at = jp2.index(b"jp2c") - 4
    for content in (
        coded(STORED[6], "PNG", pnginfo=text),
        png[:start] + png[end:-12] + png[start:end] + png[-12:],
        jp2[:at] + (4 + len(box)).to_bytes(4) + box + jp2[at:],
    ):
        assert np.array_equal(decode(content).pixels, GREY)


def test_a_records_header_outranks_a_tag_inside_it():
    image = {11: "PNG", 16: "2\x1f2\x1f1", 999: tagged(STORED[3], "PNG", 3)}
    raster = decode(ansi_nist(type_17(GREY, changes=image)))
    assert np.array_equal(raster.pixels, GREY) and "gave way" in raster.conversion


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize(
    "values", [~GREY, ~(WIDE * 257), 4095 - (WIDE << 4), 0xFFFF - (WIDE << 4)], ids=range(4)
)
def test_white_is_zero_is_never_read_as_a_negative(values, byteorder, compression):
    content = tiff(values, photometric="miniswhite", byteorder=byteorder, compression=compression)
    assert np.array_equal(decode(content).pixels, GREY)


def test_a_bright_negative_needs_its_depth():
    bright = GREY // 8 + 224
    content = tiff(4095 - (bright.astype(np.uint16) << 4), photometric="miniswhite")
    assert np.array_equal(decode(content, depth=12).pixels, bright)


def test_a_tiff_that_does_not_say_what_is_black_is_announced():
    content = tiff(GREY).replace(struct.pack("<HHI", 262, 3, 1), struct.pack("<HHI", 263, 3, 1))
    assert "taken for white" in decode(content).conversion


def test_a_dark_tiff_of_12_packed_bits_keeps_its_own_depth():
    dark = GREY // 8
    packed = bytes.fromhex("".join(f"{value:02x}0" for value in dark.flat))
    content = tiff(np.frombuffer(packed, np.uint8).reshape(48, 96))
    for tag, kind, old, new in (256, 4, 96, 64), (258, 3, 8, 12):
        content = content.replace(*(struct.pack("<HHII", tag, kind, 1, n) for n in (old, new)))
    raster = decode(content)
    assert np.array_equal(raster.pixels, dark) and raster.revised and not raster.inferred


@pytest.mark.parametrize("file_format", ["PNG", "TIFF", "PPM", "JPEG2000", "record"])
@pytest.mark.parametrize("depth", [9, 12, 16])
def test_a_stated_depth_keeps_a_dark_image_dark(file_format, depth):
    dark = GREY // 16
    values = dark.astype(np.uint16) << (depth - 8)
    if file_format == "record":
        content = ansi_nist(type_17(values.astype(">u2"), changes={12: 16}))
    else:
        content = coded(values, file_format)
    assert np.array_equal(decode(content, depth=depth).pixels, dark)
    assert decode(content).pixels.max() > dark.max()


def test_a_depth_that_cannot_be_is_refused(tmp_path):
    (tmp_path / "eye.png").write_bytes(coded(WIDE << 4, "PNG"))
    for depth, cause in (10, "more than the stated 10 bits"), (7, "expected 8 to 16"):
        with pytest.raises(InputError, match=cause):
            read_raster(tmp_path / "eye.png", depth=depth)

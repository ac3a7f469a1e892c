import struct
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from irex.errors import InputError, IrexWarning
from irex.formats import Eye, Record, encode_record
from irex.imaging import read_raster
from irex.imaging.rasters import decode_raster
from record_samples import CHANGES, altered, coded, encode_2005, record_2005, texture

GREY = texture()
FORMATS = ["PPM", "PNG", "TIFF", "BMP", "JPEG2000"]
SMALL = {name: coded(GREY[:16, :16], name) for name in [*FORMATS, "JPEG"]}


def decode(content, size=None, eye=None, name="image"):
    return decode_raster(content, Path(name), size, eye)


def pgm(values, maximum):
    height, width = values.shape
    sample = ">u2" if maximum > 255 else "u1"
    return f"P5 {width} {height} {maximum}\n".encode() + values.astype(sample).tobytes()


def png(width, height, depth, colour_type, rows):
    def chunk(name, body):
        return len(body).to_bytes(4) + name + body + zlib.crc32(name + body).to_bytes(4)

    header = struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, 0)
    chunks = chunk(b"IHDR", header), chunk(b"IDAT", zlib.compress(rows)), chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_grey_is_read_as_it_is_however_it_is_stored(file_format, mode):
    raster = decode(coded(Image.fromarray(GREY).convert(mode), file_format))
    assert np.array_equal(raster.pixels, GREY)
    assert (raster.conversion, raster.lossy) == ("", False)


@pytest.mark.parametrize("file_format", ["PNG", "TIFF", "BMP"])
def test_a_palette_gives_its_greys_and_not_its_indices(file_format):
    image = Image.frombytes("P", GREY.shape[::-1], (255 - GREY).tobytes())
    image.putpalette([level for level in range(255, -1, -1) for _ in range(3)])
    raster = decode(coded(image, file_format))
    assert np.array_equal(raster.pixels, GREY)
    assert not raster.conversion


def test_true_colour_becomes_luma_and_is_announced(tmp_path):
    colour = np.stack([texture(seed) for seed in range(3)], axis=-1)
    (tmp_path / "eye.png").write_bytes(coded(colour, "PNG"))
    with pytest.warns(IrexWarning, match=r"eye\.png: colour was reduced to luma"):
        pixels = read_raster(tmp_path / "eye.png")
    assert np.abs(pixels - colour @ [0.299, 0.587, 0.114]).max() < 0.51


@pytest.mark.parametrize("file_format", ["PPM", "PNG", "TIFF", "JPEG2000"])
@pytest.mark.parametrize("depth", [8, 10, 12, 14, 16])
def test_data_in_16_bit_pixels_keeps_its_top_8_bits(file_format, depth):
    low_bits = 2 ** (depth - 8) - 1
    deep = GREY.astype(np.uint16) << (depth - 8) | low_bits
    raster = decode(pgm(deep, 65535) if file_format == "PPM" else coded(deep, file_format))
    assert np.array_equal(raster.pixels, GREY)
    assert raster.conversion.startswith(f"{depth}-bit")
    assert not raster.lossy


@pytest.mark.parametrize("maximum", [1, 63, 254, 1023, 4095])
def test_a_pgm_is_scaled_by_its_maximum_value_even_when_dark(maximum):
    values = np.arange(maximum // 4 + 2)[None]
    plain = f"P2 {values.size} 1 {maximum} {' '.join(map(str, values[0]))}\n".encode()
    for content in pgm(values, maximum), plain:
        raster = decode(content)
        assert np.abs(raster.pixels - values * 255 / maximum).max() < 0.51
        assert f"maximum value {maximum} " in raster.conversion


def test_a_stated_depth_of_12_bits_is_believed_even_when_dark():
    dark = GREY // 8
    # Pillow writes only 16 bits. The decoder adds half the stated range, so this restates it.
    content = bytearray(
        coded((dark.astype(np.uint16) << 4) + 32768 - 2048, "JPEG2000", no_jp2=True)
    )
    content[42] = 12 - 1
    raster = decode(bytes(content))
    assert np.array_equal(raster.pixels, dark)
    assert (raster.conversion, raster.lossy) == ("12-bit grey was reduced to its top 8 bits", False)


def test_deep_colour_is_announced_and_never_read_as_black():
    def content(shift):
        values = np.repeat(GREY.astype(np.uint16) << shift, 3, axis=1).astype(">u2")
        return png(64, 48, 16, 2, b"".join(b"\0" + row.tobytes() for row in values))

    assert np.array_equal(decode(content(8)).pixels, GREY)
    assert "top 8" in decode(content(8)).conversion
    with pytest.raises(InputError, match="nearly black"):
        decode(content(4))


def test_further_pages_and_transparency_are_announced():
    pages = coded(GREY, "TIFF", save_all=True, append_images=[Image.fromarray(texture(1))])
    assert "first page" in decode(pages).conversion
    assert "transparency" in decode(coded(np.dstack([GREY, GREY]), "PNG")).conversion


@pytest.mark.parametrize(
    ("file_format", "options", "lossy"),
    [
        ("JPEG", {"quality": 100}, True),
        ("TIFF", {"compression": "jpeg"}, True),
        ("TIFF", {"compression": "tiff_lzw"}, False),
        ("JPEG2000", {"irreversible": True}, True),
        ("JPEG2000", {"quality_layers": [2]}, True),
        ("JPEG2000", {"quality_layers": [10], "no_jp2": True}, True),
        ("JPEG2000", {"quality_layers": [20, 5, 0]}, False),
        ("JPEG2000", {"num_resolutions": 2, "codeblock_size": (16, 32)}, False),
        ("JPEG2000", {"tile_size": (32, 32), "num_resolutions": 3}, False),
    ],
)
def test_a_source_is_lossy_just_when_its_pixels_changed(file_format, options, lossy):
    raster = decode(coded(GREY, file_format, **options))
    assert raster.lossy == lossy == (not np.array_equal(raster.pixels, GREY))


def test_a_raw_raster_is_read_by_its_size_whatever_it_starts_with():
    for start in b"BM", b"P5 1 1 255 ", b"IIR\0":
        content = start + GREY.tobytes()[len(start) :]
        assert decode(content, (64, 48)).pixels.tobytes() == content


@pytest.mark.parametrize(
    ("content", "size", "cause"),
    [
        (b"", None, "empty"),
        (bytes(100), None, "needs its width and height"),
        (bytes(100), (64, 48), "100 bytes, but a raw 8-bit raster of 64 × 48 has 3,072"),
        (SMALL["PNG"], (48, 64), "16 × 16, not the stated 48 × 64"),
        (pgm(np.array([[2000]]), 1023), None, "above the stated maximum"),
        (pgm(GREY, 1023)[:-1], None, "cut short"),
        (b"P5 8000 8000 255 abc", None, "20 bytes for 8000 × 8000"),
        (b"P5 9000 9000 255 abc", None, "past the limit"),
        (png(60_000, 60_000, 8, 0, b""), None, "past the limit"),
        (coded(GREY.astype(np.float32), "TIFF"), None, "not unsigned integers"),
        (encode_record(Record(kind=3, width=0, height=0, image=None)), None, "failure record"),
        (encode_record(replace(Record.from_pixels(GREY), kind=16)), None, "polar"),
        (encode_record(replace(Record.from_pixels(GREY), depth=16)), None, "takes 6,144"),
        (encode_2005(record_2005((1, GREY), image_format=10)), None, "jpeg-ls"),
        (encode_2005(record_2005((1, GREY), image_format=14)), None, "says jpeg2000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_the_file_and_the_cause(content, size, cause):
    with pytest.raises(InputError, match=f"^image: .*{cause}"):
        decode(content, size)


def test_a_jpeg_2000_stream_of_too_many_tiles_is_refused_before_decoding():
    content = bytearray(coded(texture(shape=(100, 100)), "JPEG2000", no_jp2=True))
    struct.pack_into(">II", content, 24, 1, 1)
    with pytest.raises(InputError, match="10,000 JPEG 2000 tiles"):
        decode(bytes(content))


@pytest.mark.parametrize("file_format", SMALL)
def test_a_truncated_image_is_refused_unless_every_pixel_is_there(file_format):
    content = SMALL[file_format]
    whole, refused = decode(content).pixels, 0
    for length in range(len(content)):
        try:
            assert np.array_equal(decode(content[:length]).pixels, whole)
        except InputError:
            refused += 1
    assert refused > len(content) - 8


@settings(max_examples=300)
@given(st.sampled_from(list(SMALL)), CHANGES)
def test_altered_bytes_give_an_error_or_a_raster(file_format, changes):
    try:
        pixels = decode(altered(SMALL[file_format], changes)).pixels
    except InputError as error:
        assert str(error).startswith("image: ")
    else:
        assert (pixels.ndim, pixels.dtype) == (2, np.uint8)


def test_the_eye_picks_the_image_of_a_record():
    left, right = texture(1), texture(2)
    content = encode_2005(record_2005((Eye.LEFT, left), (Eye.RIGHT, right)))
    assert np.array_equal(decode(content, eye=Eye.LEFT).pixels, left)
    assert np.array_equal(decode(content, eye=Eye.RIGHT).pixels, right)


@pytest.mark.parametrize(
    ("held", "asked", "cause"),
    [
        ((2, 1), None, "two eyes"),
        ((2, 1), Eye.UNKNOWN, "two eyes"),
        ((2,), Eye.RIGHT, "holds the left eye, but the right"),
        ((2, 0), Eye.RIGHT, "the right eye is asked for"),
        ((0, 0), Eye.LEFT, "2 images of unknown eyes"),
    ],
)
def test_an_image_that_may_be_of_the_other_eye_is_refused(held, asked, cause):
    with pytest.raises(InputError, match=cause):
        decode(encode_2005(record_2005(*((eye, GREY) for eye in held))), eye=asked)


def test_one_image_serves_when_either_side_is_unknown():
    for held, asked in (Eye.UNKNOWN, Eye.LEFT), (Eye.LEFT, Eye.UNKNOWN):
        content = encode_record(Record.from_pixels(GREY, eye=held))
        assert np.array_equal(decode(content, eye=asked).pixels, GREY)


def test_a_flipped_record_is_turned_upright():
    for flipped, change in (GREY[:, ::-1], "horizontal"), (GREY[::-1], "vertical"):
        raster = decode(encode_record(replace(Record.from_pixels(flipped), **{change: 2})))
        assert np.array_equal(raster.pixels, GREY)
        assert "flipped" in raster.conversion


def test_raw_colour_and_12_bit_records_become_grey():
    colour = record_2005((1, np.repeat(GREY, 3, axis=1)), width=64, image_format=4, depth=24)
    deep = record_2005((1, (GREY.astype(np.uint16) << 4).astype(">u2")), depth=12)
    for record in colour, deep:
        assert np.array_equal(decode(encode_2005(record)).pixels, GREY)

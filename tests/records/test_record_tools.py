"""`irex record show`, `extract` and `convert`."""

import io
import json
import struct
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from irex.errors import InputError, IrexWarning
from irex.formats import ChainCode, Ellipse, Eye, MaskValues, PolarGeometry, Record, encode_record
from irex.formats.iris.iso_rules import iso_findings
from irex.imaging import convert_record, extract_image, forward_polar, psnr, read_raster
from irex.records.boundaries import COLOURS
from record_samples import coded, encode_2005, record_2005, texture

GREY = texture(shape=(120, 160))
IRIS = Ellipse(80, 60, 130, 60, 80, 20)


@pytest.fixture
def saved(tmp_path):
    def save(pixels=GREY, kind=1, **image_fields):
        record = Record.from_pixels(GREY, eye=Eye.RIGHT)
        image = replace(record.image, data=pixels.tobytes(), **image_fields)
        (tmp_path / "in.iir").write_bytes(encode_record(replace(record, kind=kind, image=image)))
        return tmp_path / "in.iir"

    return save


@pytest.fixture
def two_eyes(tmp_path):
    path = tmp_path / "two.iso"
    path.write_bytes(encode_2005(record_2005((Eye.LEFT, texture(1)), (Eye.RIGHT, texture(2)))))
    return path


def test_convert_then_show_and_extract_as_a_user_does(irex, tmp_path):
    (tmp_path / "eye.png").write_bytes(coded(GREY, "PNG"))
    irex(
        "record", "convert", "eye.png", "-o", "eye.iso", "--bytes=4000", "--eye=Left", cwd=tmp_path
    )
    shown = json.loads(irex("record", "show", tmp_path / "eye.iso", "--json").stdout)
    (image,) = shown["images"]
    assert (shown["version"], image["width"], image["height"]) == ("020", 160, 120)
    assert (image["eye"], image["jpeg2000"]["wavelet"]) == ("left", "9/7")
    assert ["wavelet", "9/7"] in map(
        str.split, irex("record", "show", tmp_path / "eye.iso").stdout.splitlines()
    )
    irex("record", "extract", "eye.iso", "-o", "back.jp2", cwd=tmp_path)
    assert (tmp_path / "back.jp2").read_bytes() == (tmp_path / "eye.iso").read_bytes()[68:]
    refused = irex("record", "show", "eye.png", status=2, cwd=tmp_path)
    assert "eye.png, byte 0: starts with" in refused.stderr


@pytest.mark.parametrize("suffix", [".png", ".pgm", ".bmp", ".TIF", ".raw"])
def test_extract_writes_the_records_pixels(saved, tmp_path, suffix):
    extract_image(saved(), tmp_path / f"out{suffix}")
    assert np.array_equal(read_raster(tmp_path / f"out{suffix}", (160, 120)), GREY)


def test_extract_says_which_of_two_eyes_it_took(two_eyes, tmp_path):
    with pytest.warns(IrexWarning, match="first of 2 images is taken, of the left eye"):
        extract_image(two_eyes, tmp_path / "out.png")
    assert np.array_equal(Image.open(tmp_path / "out.png"), texture(1))
    for choice in {"eye": Eye.RIGHT}, {"number": 2}:
        extract_image(two_eyes, tmp_path / "out.png", **choice)
        assert np.array_equal(Image.open(tmp_path / "out.png"), texture(2))


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("in.iir", {}, "is one of the inputs"),
        ("out.gif", {}, "name a .png"),
        ("out.jpg", {}, "its image is raw"),
        ("out.pgm", {"boundaries": True}, "in colour"),
        ("out.png", {"number": 0}, "no image 0"),
        ("out.png", {"eye": Eye.LEFT}, "holds the right eye"),
    ],
)
def test_a_refused_extraction_writes_nothing(saved, tmp_path, name, options, cause):
    before = saved().read_bytes()
    with pytest.raises(InputError, match=cause):
        extract_image(saved(), tmp_path / name, **options)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def drawn_in(picture, colour):
    ys, xs = np.nonzero((np.asarray(picture) == COLOURS[colour]).all(axis=-1))
    return xs, ys


def test_boundaries_are_drawn_where_the_record_puts_them(saved, tmp_path):
    chain = ChainCode(85, 60, bytes([4, 4, 4, 7, 7, 0, 2, 2]))
    legend = extract_image(saved(iris=IRIS, pupil_chain=chain), tmp_path / "o.png", boundaries=True)
    picture = Image.open(tmp_path / "o.png")
    xs, ys = drawn_in(picture, legend["iris ellipse"])
    assert (xs.min(), xs.max(), ys.min(), ys.max()) == (30, 130, 20, 100)
    assert np.abs(np.hypot((xs - 80) / 50, (ys - 60) / 40) - 1).max() < 0.03
    assert set(zip(*drawn_in(picture, legend["pupil chain code"]), strict=True)) == {
        *chain.points()
    }
    assert np.array_equal(np.asarray(picture)[:15, :, 0], GREY[:15])


def test_a_polar_image_is_rebuilt_under_its_boundaries(saved, tmp_path):
    geometry = PolarGeometry(40, 200, 80, 60, 10, 50)
    path = saved(forward_polar(GREY, geometry), kind=16, polar=geometry)
    legend = extract_image(path, tmp_path / "o.png", boundaries=True)
    picture = Image.open(tmp_path / "o.png")
    xs, ys = drawn_in(picture, legend["polar circles"])
    assert picture.size == (160, 120)
    assert set(np.round(np.hypot(xs - 80, ys - 60), -1)) == {10, 50}
    with pytest.raises(InputError, match="kind 16 has no image type"):
        convert_record(path, tmp_path / "o.iso")


@pytest.mark.parametrize(("codec", "code"), [(None, 14), ("jpeg2000", 10), ("raw", 2)])
def test_convert_is_lossless_without_a_budget(saved, tmp_path, codec, code):
    source = saved(kind=3, iris=IRIS, quality=81, quality_algorithm=7, rotation=1000)
    record = convert_record(source, tmp_path / "out.iso", codec=codec)
    content = (tmp_path / "out.iso").read_bytes()
    assert struct.unpack_from(">8sIHBBI", content) == (
        (b"IIR\x00020\x00", len(content), 1, 0, 1, len(content) - 16)
    )
    assert content[34:46] == bytes([1, 81, 0, 0, 0, 7, 0, 1, Eye.RIGHT, 3, code, 0x45])
    assert struct.unpack_from(">HHBHHH6HI", content, 46) == (
        (160, 120, 8, 0, 1000, 0xFFFF, 80, 80, 60, 60, 80, 100, len(content) - 73)
    )
    pixels = content[73:] if codec == "raw" else Image.open(io.BytesIO(content[73:])).tobytes()
    assert pixels == GREY.tobytes()
    assert iso_findings(record) == []


def test_a_budget_is_never_exceeded_and_is_well_used(saved, tmp_path):
    fidelities = []
    for budget in 500, 2000, 2001, 8000, 30_000:
        (image,) = convert_record(saved(), tmp_path / "out.iso", budget=budget).representations
        fidelities.append(psnr(GREY, read_raster(tmp_path / "out.iso")))
        size = (tmp_path / "out.iso").stat().st_size
        assert size <= budget
        assert (image.history, size > 0.7 * budget) == (
            (2, True) if budget < 30_000 else (1, False)
        )
    assert fidelities == sorted(fidelities)
    assert fidelities[-1] == np.inf


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"budget": 100}, "cannot hold even the headers"),
        ({"budget": 2000, "codec": "png"}, "over the budget"),
        ({"codec": "jpeg"}, "expected png, jpeg2000 or raw"),
        ({"eye": Eye.LEFT}, "holds the right eye"),
    ],
)
def test_a_refused_conversion_writes_nothing(saved, tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        convert_record(saved(), tmp_path / "out.iso", **options)
    assert not (tmp_path / "out.iso").exists()


def test_convert_spares_its_input_and_never_guesses_an_eye(two_eyes, tmp_path):
    with pytest.raises(InputError, match="is one of the inputs"):
        convert_record(two_eyes, two_eyes, eye=Eye.RIGHT)
    with pytest.raises(InputError, match="two eyes"):
        convert_record(two_eyes, tmp_path / "out.iso")
    with pytest.warns(IrexWarning, match="names no algorithm"):
        convert_record(two_eyes, tmp_path / "out.iso", eye=Eye.RIGHT)
    assert np.array_equal(read_raster(tmp_path / "out.iso", eye=Eye.RIGHT), texture(2))


def test_convert_remembers_a_lossy_source_and_names_unusual_mask_values(saved, tmp_path):
    (tmp_path / "eye.jpg").write_bytes(coded(GREY, "JPEG"))
    assert convert_record(tmp_path / "eye.jpg", tmp_path / "a.iso").representations[0].history == 2
    assert convert_record(tmp_path / "a.iso", tmp_path / "b.iso").representations[0].history == 2
    with pytest.warns(IrexWarning, match=r"mask values \(90, 90, 200\)"):
        convert_record(saved(kind=7, mask=MaskValues(90, 90, 200)), tmp_path / "c.iso")

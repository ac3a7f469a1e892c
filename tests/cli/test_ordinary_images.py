"""Small images, records and manifests as other tools write them. The eye is synthetic."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from irex.corpus import check_corpus
from irex.imaging import read_raster

FILES = Path(__file__).with_name("ordinary_images")


@pytest.mark.parametrize(
    ("name", "said"),
    [("tiff16-white-is-zero/eye.tif", "inverted"), ("exif-orientation/eye.png", "turned by 180°")],
)
def test_a_converted_image_is_upright_and_positive(irex, tmp_path, name, said):
    done = irex("record", "convert", FILES / name, "-o", tmp_path / "out.iso")
    assert said in done.stderr and "1970-01-01T00:00:00 UTC, a placeholder" in done.stdout
    upright = Image.open((FILES / name).with_name("upright.png"))
    assert np.array_equal(read_raster(tmp_path / "out.iso"), upright)


@pytest.mark.parametrize("name", ["eye.an2", "biovalue.txt"])
def test_a_wrapped_record_is_shown_and_read(irex, name):
    path = FILES / "wrapped-iris-records" / name
    [image] = json.loads(irex("record", "show", path, "--json").stdout)["images"]
    assert [image[key] for key in ("eye", "width", "height", "codec")] == ["left", 64, 48, "png"]
    assert np.array_equal(read_raster(path), Image.open(FILES / "exif-orientation/upright.png"))


def test_a_width_with_an_exponent_is_a_whole_number():
    found = check_corpus(FILES / "manifest-exponent/m.csv")
    assert [entry.size for entry in found.manifest.entries] == [(64, 48)]
    assert {finding.topic for finding in found.findings if finding.fault} == {"pairs"}


def test_the_advised_options_of_scan_end_the_warnings(irex, tmp_path):
    for name, top in ("a/L/1", 4000), ("a/L/2", 1000), ("b/L/1", 3000):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        pixels = np.linspace(0, top, 64).astype(np.uint16).reshape(8, 8)
        Image.fromarray(pixels).save(tmp_path / f"{name}.png")

    def scan(*options):
        done = irex("corpus", "scan", tmp_path, "--sensor=LG2200", "--force", *options)
        found = check_corpus(tmp_path / "manifest.csv")
        rows = {f.topic: [entry.path for entry in f.entries] for f in found.findings}
        return done.stderr, rows, {(entry.scan, entry.depth) for entry in found.manifest.entries}

    said, rows, stated = scan()
    assert "--scan interlaced" in said and stated == {(1, None)}
    assert rows["mixed-depths"] == ["a/L/2.png"] and len(rows["assumed-scan"]) == 3
    said, rows, stated = scan("--scan", "interlaced", "--significant-bits", 12)
    assert (said, set(rows), stated) == ("", {"converted", "single-image"}, {(2, 12)})

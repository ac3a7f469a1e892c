"""How an image is read reaches the SDK, the warnings and the keys of stored work."""

import hashlib

import numpy as np
import pytest
from PIL import Image

import formula_sdk as sdk
from brute_force import assert_counts
from formula_sdk import by_class, people, table, write_experiment
from irex.campaign import export_campaign, run_campaign
from irex.campaign.design.images import identify
from irex.corpus import read_manifest
from irex.formats import read_record
from record_samples import coded, tagged, texture

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
GREY = texture()
DEEP = GREY.astype(np.uint16) << 4
SAME, OTHER = False, True
# A file, its stated depth, and whether release 901b9fc read other pixels from it.
FILES = {
    "plain": (coded(GREY, "PNG"), "", SAME),
    "8 bits, with a depth": (coded(GREY, "PNG"), 12, SAME),
    "upright by its tag": (tagged(GREY, "JPEG", 1), "", SAME),
    "turned TIFF": (tagged(GREY, "TIFF", 3), "", SAME),
    "8-bit white-is-zero": (coded(GREY, "TIFF", tiffinfo={262: 0}), "", SAME),
    "stated as inferred": (coded(DEEP, "PNG"), 12, SAME),
    "dark, inferred": (coded(DEEP >> 2, "PNG"), "", SAME),
    "dark, stated": (coded(DEEP >> 2, "PNG"), 12, OTHER),
    "turned PNG": (tagged(GREY, "PNG", 3), "", OTHER),
    "turned JPEG": (tagged(GREY, "JPEG", 6), "", OTHER),
    "16-bit white-is-zero": (coded(DEEP, "TIFF", tiffinfo={262: 0}), "", OTHER),
}


@pytest.mark.parametrize("name", FILES)
def test_an_identity_changes_only_with_the_pixels(tmp_path, name):
    content, depth, changed = FILES[name]
    (tmp_path / "eye").write_bytes(content)
    (tmp_path / "m.csv").write_text(f"path,subject,eye,significant_bits\neye,a,left,{depth}")
    [image] = identify(read_manifest(tmp_path / "m.csv"), lambda done: None)
    released = hashlib.sha256(content).hexdigest(), None, 2, 0, 1
    assert (image.identity != released) == changed
    assert image.raster().pixels.size == GREY.size


def test_a_stated_depth_replaces_the_warning_and_the_work_on_a_dark_image(tmp_path):
    rows, out = people(12), tmp_path / "out"
    experiment = write_experiment(tmp_path, rows, {"a": sdk.build(tmp_path)})
    for row in rows:
        pixels = np.array(Image.open(tmp_path / row.path))
        if row is rows[-1]:
            dark = pixels = pixels % 64
        Image.fromarray(pixels.astype(np.uint16) << 4).save(tmp_path / row.path, "PNG")

    def run(columns, cells):
        lines = [f"{row.path},{row.subject},{row.eye},{cells}" for row in rows]
        (tmp_path / "manifest.csv").write_text("\n".join([f"path,subject,eye,{columns}", *lines]))
        work = run_campaign(experiment, out, jobs=1).work
        return work, (out / "campaign.json").read_text()

    _, said = run("sensor", "LG2200")
    assert "line 13: 16-bit images seem to differ" in said and "passed to SDKs as progr" in said

    work, said = run("sensor,scan,significant_bits", "LG2200,progressive,12")
    assert "Comparisons" in work and "seem to" not in said and "as progr" not in said
    assert_counts(table(out, "accuracy"), *by_class(rows))
    (folder,) = export_campaign(out, tmp_path / "export", ["records"])
    assert np.array_equal(read_record(max(folder.glob("*.iir"))).pixels(), dark)

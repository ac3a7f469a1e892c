import os

import pytest

from irex.corpus import check_corpus, scan_corpus
from irex.errors import InputError, IrexWarning
from irex.formats import Eye, Sensor
from record_samples import coded, encode_2005, record_2005, texture

L, R = Eye.LEFT, Eye.RIGHT
FORMATS = {".jpg": "JPEG", ".bmp": "BMP", ".tif": "TIFF", ".pgm": "PPM", ".png": "PNG"}
LAYOUTS = {
    "CASIA": {
        "001/L/S1001L01.jpg": ("001", L),
        "001/R/S1001R01.jpg": ("001", R),
        "010/L/S1010L02.jpg": ("010", L),
    },
    "IIT Delhi": {
        "001/01_L.bmp": ("001", L),
        "001/06_R.bmp": ("001", R),
        "002/01_L.BMP": ("002", L),
    },
    "MMU": {
        "1/left/aeval1.bmp": ("1", L),
        "1/right/aevar1.bmp": ("1", R),
        "10/Left/xl1.bmp": ("10", L),
    },
}


def fill(folder, files):
    """`files` are names of images, or names with their content."""
    for seed, name in enumerate(files):
        content = files[name] if isinstance(files, dict) else None
        if content is None:
            content = coded(texture(seed), FORMATS[os.path.splitext(name)[1].lower()])
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def labels(found):
    return {entry.path: (entry.subject, entry.eye) for entry in found.manifest.entries}


@pytest.mark.parametrize("above", ["", "Database v1/images/"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_usual_layouts_are_recognised_and_strays_reported(tmp_path, layout, above):
    expected = {above + path: label for path, label in LAYOUTS[layout].items()}
    strays = {"readme.txt": b"", "001/Thumbs.db": b"", "001/._01_L.bmp": b"", "logo.png": None}
    found = scan_corpus(fill(fill(tmp_path, list(expected)), strays))
    assert layout in found.layout
    assert labels(found) == expected
    assert set(found.strays) == set(strays)


def test_a_misfiled_casia_image_is_left_out(tmp_path):
    misfiled = ["001/L/S1001R02.jpg", "001/L/S1002L01.jpg"]
    found = scan_corpus(fill(tmp_path, [*LAYOUTS["CASIA"], *misfiled]))
    assert (labels(found), list(found.strays)) == (LAYOUTS["CASIA"], misfiled)


def test_one_subject_name_in_two_collections_is_not_merged(tmp_path):
    fill(tmp_path, ["Interval/001/L/S1001L01.jpg", "Lamp/001/L/S2001L01.jpg"])
    with pytest.raises(InputError, match="subject 001 under both Interval/ and Lamp/"):
        scan_corpus(tmp_path)


def sigset(*presentations):
    signatures = "".join(
        f'<biometric-signature name="{name}"><presentation modality="IRIS-{side}" '
        f'file-name="{file}"/></biometric-signature>'
        for name, side, file in presentations
    )
    return f"<biometric-signature-set>{signatures}</biometric-signature-set>".encode()


def test_sigsets_name_the_images(tmp_path):
    files = dict.fromkeys(f"lg2200/{n}.tif" for n in range(4)) | {
        "target.xml": sigset((557, "LEFT", " lg2200/0.tif"), (557, "LEFT", "lg2200/2.tif")),
        "query.xml": sigset(
            (557, "LEFT", "lg2200/0.tif"),
            ("0558", "RIGHT", "lg2200\\1.tif"),
            (559, "LEFT", "lg2200/2.tif"),
            (559, "LEFT", "lg2200/9.tif"),
        ),
    }
    found = scan_corpus(fill(tmp_path, files))
    assert labels(found) == {"lg2200/0.tif": ("557", L), "lg2200/1.tif": ("0558", R)}
    assert found.strays == {
        "lg2200/2.tif": "the sigsets give it two subjects or two eyes",
        "lg2200/3.tif": "no sigset names it",
        "lg2200/9.tif": "query.xml names it, but it is not there",
    }


def test_a_sigset_of_other_images_is_only_a_stray(tmp_path):
    files = dict.fromkeys(LAYOUTS["MMU"]) | {"old.xml": sigset((1, "LEFT", "gone.tif"))}
    found = scan_corpus(fill(tmp_path, files))
    assert (labels(found), list(found.strays)) == (LAYOUTS["MMU"], ["old.xml"])


def test_sidecars_give_the_eye_and_the_lossless_copy_is_taken(tmp_path):
    files = dict.fromkeys(["00.jpg", "00.pgm", "01.pgm", "02.pgm", "03.pgm"])
    files |= {"00.eye": b"1\n", "01.eye": b"2\r\n", "02.eye": b"left"}
    with pytest.warns(IrexWarning, match="name no subject"):
        found = scan_corpus(fill(tmp_path, files))
    assert labels(found) == {"00.pgm": ("00", R), "01.pgm": ("01", L)}
    assert list(found.strays) == ["00.jpg", "02.pgm", "03.pgm"]


def test_sidecars_complete_a_pattern_but_never_overrule_it(tmp_path):
    files = dict.fromkeys(["a_L.pgm", "b_L.pgm", "c_L.pgm"]) | {"a_L.eye": b"2", "b_L.eye": b"1"}
    found = scan_corpus(fill(tmp_path, files), pattern="{subject}_{eye}.pgm")
    assert list(labels(found)) == ["a_L.pgm", "c_L.pgm"]
    assert "its .eye file differs" in found.strays["b_L.pgm"]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("{subject}/{eye}/*.bmp", {"007/left/1.bmp": ("007", L), "7/R/1.BMP": ("7", R)}),
        ("{subject}\\{Eye}\\*", {"NA/left/1.bmp": ("NA", L), "=1+1/OD/1.bmp": ("=1+1", R)}),
        ("**/S?{subject}{eye}*.jpg", {"a/b/S3012L01.jpg": ("012", L), "S3013R1.jpg": ("013", R)}),
        ("{subject}_{eye}*.png", {"a_lee_R1.png": ("a_lee", R), "ré, x_left.png": ("ré, x", L)}),
    ],
)
def test_patterns(tmp_path, pattern, expected):
    found = scan_corpus(fill(tmp_path, list(expected)), pattern=pattern)
    assert labels(found) == expected
    assert all(entry.file.is_file() for entry in found.manifest.entries)
    assert "\n=" not in found.manifest.path.read_text()


def test_a_name_with_two_readings_is_left_out(tmp_path):
    fill(tmp_path, ["L/a_1.png", "L/b_1.png", "L/a_b_1.png"])
    found = scan_corpus(tmp_path, pattern="{eye}/{subject}_*.png")
    assert list(labels(found)) == ["L/a_1.png", "L/b_1.png"]
    assert 'subject "a"; or eye "L", subject "a_b"' in found.strays["L/a_b_1.png"]


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("{subjet}/{eye}/*", 'did you mean "subject"'),
        ("*/{eye}/*", "needs {subject}"),
        ("{subject/*", "brace"),
        ("{subject}/{path}", "cannot have a column"),
        ("{subject}/*.tif", "no image can be listed"),
    ],
)
def test_a_wrong_pattern_writes_nothing(tmp_path, pattern, cause):
    with pytest.raises(InputError, match=cause):
        scan_corpus(fill(tmp_path, list(LAYOUTS["MMU"])), pattern=pattern)
    assert not (tmp_path / "manifest.csv").exists()


def test_raw_rasters_own_columns_and_a_manifest_elsewhere(tmp_path):
    files = {f"day{n}/{n}/L/1.raw": texture(n).tobytes() for n in range(2)}
    found = scan_corpus(
        fill(tmp_path / "images", files),
        tmp_path / "lists" / "all.csv",
        pattern="{session}/{subject}/{eye}/*",
        sensor="LG2200",
        scan="interlaced",
        size=(64, 48),
    )
    assert [(e.path, e.size, e.sensor, e.cells["session"]) for e in found.manifest.entries] == [
        (f"../images/day{n}/{n}/L/1.raw", (64, 48), Sensor.LG2200, f"day{n}") for n in range(2)
    ]


def test_a_record_of_two_eyes_gets_two_rows(tmp_path):
    files = {
        f"{n // 2}/{n}.iso": encode_2005(record_2005((R, texture(n)), (L, texture(n + 9))))
        for n in range(4)
    }
    found = scan_corpus(fill(tmp_path, files | {"0/cut.iso": b"IIR\x00010"}), pattern="{subject}/*")
    assert list(found.strays) == ["0/cut.iso"]
    checked = check_corpus(found.manifest.path)
    assert (checked.findings, checked.eyes, checked.genuine_comparisons) == ((), 4, 4)


def test_odd_files_are_strays(tmp_path):
    fill(tmp_path, [*LAYOUTS["MMU"], "1/left/two\nlines.bmp", "1/left/\udcff.bmp"])
    os.mkfifo(tmp_path / "1/left/pipe.bmp")
    (tmp_path / "1/left/gone.bmp").symlink_to("nowhere")
    (tmp_path / "1/loop").symlink_to(tmp_path)
    found = scan_corpus(tmp_path)
    assert (labels(found), len(found.strays)) == (LAYOUTS["MMU"], 5)


def test_the_command_replaces_a_manifest_only_when_asked(irex, tmp_path):
    fill(tmp_path, dict.fromkeys(LAYOUTS["MMU"]) | {"manifest.csv": b"mine", "notes.txt": b""})
    assert "--force" in irex("corpus", "scan", tmp_path, status=2).stderr
    assert (tmp_path / "manifest.csv").read_text() == "mine"
    done = irex("corpus", "scan", ".", "--force", cwd=tmp_path)
    assert done.stdout.startswith("3 images of 3 eyes of 2 subjects, by the MMU layout; 1 left out")
    assert done.stderr == "left out: notes.txt: not an image\n"
    assert (tmp_path / "manifest.csv").read_text().splitlines()[:2] == [
        "path,subject,eye",
        "1/left/aeval1.bmp,1,left",
    ]
    with pytest.raises(InputError, match="not a manifest"):
        scan_corpus(tmp_path, tmp_path / "1/left/aeval1.bmp", overwrite=True)

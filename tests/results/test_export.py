"""What a campaign exports reads back to its own error counts and records."""

import csv
import io
import shutil

import numpy as np
import pytest
from PIL import Image

import formula_sdk as sdk
from irex.campaign import export_campaign, list_conditions, run_campaign
from irex.campaign.design import images
from irex.errors import InputError, IrexWarning
from irex.formats import ImageFormat, decode_record, read_scores
from irex.metrics import evaluate_score_set

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

CODECS = """[[compression]]\ncodec = "jpeg2000"\nlossless = true
[[compression]]\ncodec = "jpeg"\nbytes = [150, 700]\n"""
COUNTS = """threshold false_matches impostor_comparisons false_non_matches genuine_comparisons eer
    failed_genuine failed_impostor""".split()  # noqa: SIM905
ROWS = sdk.people(30, {4: sdk.REFUSE, 9: sdk.NO_RECORD})


def run(folder, rows, name, *settings):
    library = sdk.build(folder, "BAD_SCORES", "ROLES")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(images, "CHUNK_IMAGES", 2)
        patch.setattr(images, "PANEL_CHUNKS", 2)
        experiment = sdk.write_experiment(folder, rows, {name: library}, *settings)
        run_campaign(experiment, folder / "out", jobs=1)
    return folder / "out"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(tmp_path_factory.mktemp("export"), ROWS, "a", "kinds = [1, 3]", CODECS)


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_reads_back(results, output, path, **options):
    (condition,) = (
        row for row in rows_of(output / "conditions.csv") if row.pop("name") == path.stem
    )
    expected = [r for r in sdk.table(results, "accuracy") if condition.items() <= r.items()]
    targets = [float(row["target_fmr"]) for row in expected]
    found = evaluate_score_set(read_scores(path, **options)[0], targets).rows()
    assert len(found) == 2
    np.testing.assert_equal(
        [[row[name] for name in COUNTS] for row in found],
        [[float(row[name] or "nan") for name in COUNTS] for row in expected],
    )


def test_every_format_reads_back_to_the_campaigns_counts(results, tmp_path):
    written = export_campaign(results, tmp_path, ["csv", "parquet", "bee"])
    assert len(written) == 3 * len(sdk.table(results, "accuracy")) // 2
    sigsets = {name: tmp_path / "bee" / f"{name}.xml" for name in ("target", "query")}
    for path in written:
        assert_reads_back(results, tmp_path, path)
        if path.suffix == ".mtx":
            assert_reads_back(results, tmp_path, path, **sigsets)


def test_each_row_names_the_images_that_gave_its_score(results, tmp_path):
    (path,) = export_campaign(results, tmp_path, where={"scenario": "baseline"})
    found = {
        (row["enrollment_image"], row["verification_image"], row["label"]): float(row["distance"])
        for row in rows_of(path)
    }
    np.testing.assert_equal(
        found,
        {
            (e.path, v.path, "genuine" if genuine else "impostor"): (
                np.nan if sdk.REFUSE in (e.fault, v.fault) else sdk.score(e, v, bad_scores=True)
            )
            for e, v, genuine in sdk.pairs(ROWS)
        },
    )


def test_roles_sampling_and_odd_names_read_back_and_stay_in_the_folder(tmp_path):
    rows = sdk.people(30)
    for row in rows:
        row.role = ("", "enrollment", "verification")[row.number % 3]
        row.subject = f"+{row.subject}"
    top = 'kinds = [1]\nimpostor_sample = 0.7\nopposite_eyes = "impostor"'
    results, output = run(tmp_path, rows, "../<x>", top), tmp_path / "export"
    written = export_campaign(results, output, ["csv", "parquet", "bee"])
    assert [path.parent for path in written] == [output / n for n in ("csv", "parquet", "bee")]
    assert rows_of(written[0])[0]["enrollment_subject"].startswith("'+")
    for path in written:
        assert_reads_back(results, output, path)
        assert "+0" in read_scores(path)[0].names


def test_records_hold_the_tested_stream_and_its_image_format(results, tmp_path):
    folders = export_campaign(results, tmp_path, ["records"])
    formats = {"none": ImageFormat.RAW, "jpeg": ImageFormat.JPEG, "jpeg2000": ImageFormat.JPEG2000}
    assert len(folders) == 2 * 4
    for row in sdk.table(results, "compression"):
        name = "_".join(row[key] for key in ("producer", "kind", "codec", "setting"))
        folder = tmp_path / "records" / name.replace("=", "-")
        index = rows_of(folder / "index.csv")
        assert [each["image"] for each in index] == [each.path for each in ROWS]
        unreachable = [each for each in index if "unreachable" in each["outcome"]]
        assert len(unreachable) == int(row["unreachable"])
        sizes = []
        for each in (each for each in index if each["file"]):
            sizes.append(len(content := (folder / each["file"]).read_bytes()))
            record = decode_record(content)
            assert (record.kind, record.image_format) == (int(row["kind"]), formats[row["codec"]])
            raw = row["codec"] == "none"
            pixels = record.pixels() if raw else np.array(Image.open(io.BytesIO(record.image.data)))
            assert pixels.shape == record.shape
            if row["kind"] == "1" and row["codec"] != "jpeg":
                assert np.array_equal(pixels, Image.open(results.parent / each["image"]))
        assert len(sizes) == int(row["records"])
        if sizes:
            assert np.mean(sizes) == pytest.approx(float(row["mean_record_bytes"]))


def test_only_raw_records_need_the_corpus(tmp_path):
    results = run(tmp_path, sdk.people(12), "a", "kinds = [1]", CODECS)
    shutil.rmtree(tmp_path / "images")
    with pytest.warns(IrexWarning, match="12 records are left out"):
        folders = export_campaign(
            results, tmp_path / "x", ["records"], {"codec": ["none", "jpeg2000"]}
        )
    assert [len(list(folder.glob("*.iir"))) for folder in folders] == [0, 12]


def test_conditions_are_chosen_by_column_and_mistakes_are_named(irex, results, tmp_path):
    where = ["--where", "kind=3", "--where", "setting=bytes=700", "--where", "setting=lossless"]
    done = irex("export", results, "-o", tmp_path / "x", "--format", "parquet", *where)
    assert sorted(done.stdout.split()) == sorted(map(str, (tmp_path / "x/parquet").iterdir()))
    assert len(done.stdout.split()) == 2 * 2
    with pytest.raises(InputError, match='did you mean "matcher"'):
        list_conditions(results, {"macher": "a"})
    with pytest.raises(InputError, match='no condition has kind "7"; expected 1, 3'):
        list_conditions(results, {"kind": 7})


def test_a_folder_of_other_files_is_left_alone(results, tmp_path):
    (tmp_path / "conditions.csv").write_text("mine")
    with pytest.raises(InputError, match="not an export"):
        export_campaign(results, tmp_path)
    assert (tmp_path / "conditions.csv").read_text() == "mine"

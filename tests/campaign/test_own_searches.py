"""A library that searches by itself, in a campaign beside the driver's ranking of the same code."""

import shutil

import pytest

from formula_sdk import table
from irex import InputError, IrexWarning
from irex.campaign import estimate_campaign, export_campaign, run_campaign
from irex.corpus.synthetic import write_corpus
from report.reading import document_of, opening

pytestmark = [pytest.mark.filterwarnings("ignore::irex.IrexWarning"), pytest.mark.xdist_group("1n")]
SDKS = '[sdks]\nranked = "stub:gabor"\nown = "stub:gabor-1n"\n'
COUNTS = ("kind", "setting", "target_fpir", "rank", "threshold", "false_positives", "misses")


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("searches")
    write_corpus(folder, subjects=5, captures=2)
    (path := folder / "study.toml").write_text(
        'corpus = "manifest.csv"\nkinds = [1, 16]\nscenarios = "both-compressed"\n'
        "keep_records = false\ncross_producers = false\n"
        f'{SDKS}[[compression]]\ncodec = "jpeg2000"\nbytes = 1000\n'
        "[identification]\nfpir = 0.4\nranks = [1, 2]\ncandidates = 3"
    )
    run_campaign(path, folder / "out", jobs=1)
    return path


def test_its_one_eye_counts_are_those_of_the_drivers_ranking(experiment):
    folder = experiment.parent / "out"
    rows = [row for row in table(folder, "identification") if row["eyes"] == "one"]
    ranked, own = (
        [[row[name] for name in COUNTS] for row in rows if row["matcher"] == matcher]
        for matcher in ("ranked", "own")
    )
    # Of a polar record it sees the pixels alone, while the 2008 library also reads the circles.
    assert own[:8] == ranked[:8] and len(own) == 4 * 4 and own[0] != own[4]
    assert own[10][:4] == ["16", "uncompressed", "1.0", "1"] and int(own[10][-1]) <= 1
    assert {row["matcher"] for row in table(folder, "accuracy")} == {"ranked"}
    timed = {row["function"] for row in table(folder, "timing") if row["sdk"] == "own"}
    assert len(timed) == 8 and "identifyTemplate (both eyes)" in timed
    growth = {(row["matcher"], row["time_from"]) for row in table(folder, "identification_growth")}
    assert growth <= {("ranked", "comparisons"), ("own", "searches")} and len(growth) == 2
    with pytest.raises(InputError, match="own searches, and gives no scores"):
        export_campaign(folder, folder / "export", ["csv"], {"matcher": "own"})


def test_a_gallery_is_stored_and_a_damaged_one_is_built_again(experiment, tmp_path):
    folder = shutil.copytree(experiment.parent / "out", tmp_path / "out")
    before = table(folder, "identification")
    shutil.rmtree(folder / "store/searches")
    assert set(run_campaign(experiment, folder, jobs=1).work) == {"Searches"}
    shutil.rmtree(folder / "store/searches")
    files = [path for path in (folder / "store/galleries").rglob("*") if path.is_file()]
    for path in files:
        path.write_bytes(path.read_bytes()[:-1])
    with pytest.warns(IrexWarning, match="damaged"):
        assert set(run_campaign(experiment, folder, jobs=1).work) == {"Galleries", "Searches"}
    assert table(folder, "identification") == before


def test_on_the_nist_images_it_runs_alone_and_every_mate_is_first(data, tmp_path):
    corpus = data / "nist-validation/manifest.csv"
    (path := tmp_path / "study.toml").write_text(
        f'corpus = "{corpus}"\nkinds = 1\n[sdks]\nown = "stub:gabor-1n"'
    )
    assert all("FPIR" in line for line in estimate_campaign(path, tmp_path / "out").reach)
    with pytest.warns(IrexWarning, match="run with its defaults"):
        folder = run_campaign(path, tmp_path / "out", jobs=1).folder
    (first,) = (
        r for r in table(folder, "identification") if r["target_fpir"] == "1.0" and r["fnir"]
    )
    assert (first["rank"], first["misses"]) == ("1", "0") and int(first["mated_searches"]) > 3
    said = opening(document_of(folder))
    assert "miss rate at rank 1 was 0% for own" in said and "no matcher was left" not in said
    assert "(IREX 10) met it on average. Searches are not judged" in said

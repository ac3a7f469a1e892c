"""Searches in a campaign, against the formula's scores ranked by brute force."""

import json
import math
from dataclasses import replace

import pytest

import formula_sdk as sdk
from brute_searches import expected
from formula_sdk import people, score, table
from irex.campaign import export_campaign, run_campaign
from irex.campaign.analysis import ranking
from irex.campaign.design import images
from irex.results.index import open_stored
from report.reading import document_of, layout_faults, opening

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
ASKED = "[identification]\nfpir = [0.3, 0.01]\nranks = [1, 3, 9]\ncandidates = 5\n"


@pytest.fixture(autouse=True)
def small_units(monkeypatch):
    monkeypatch.setattr(images, "CHUNK_IMAGES", 3)
    monkeypatch.setattr(images, "PANEL_CHUNKS", 2)
    monkeypatch.setattr(ranking, "SCORES_AT_ONCE", 200)


def run(folder, rows, top="kinds = [1]", more=""):
    library = sdk.build(folder, "BAD_SCORES", "ROLES")
    experiment = sdk.write_experiment(folder, rows, {"a": library}, top, ASKED + more)
    return run_campaign(experiment, folder / "out", jobs=1)


def by_hand(gallery, searches):
    """Each entry and search is a tuple of rows: one eye, or left and right."""
    found = []
    for search in searches:
        candidates, mated = [], False
        for entry in gallery:
            is_mate = search[0].subject == entry[0].subject
            if is_mate and search[0].eye != entry[0].eye:
                continue
            pairs = zip(entry, search, strict=True)
            scores = [score(e, v, bad_scores=True) for e, v in pairs if not (e.fault or v.fault)]
            if scores := [each for each in scores if not math.isnan(each)]:
                candidates.append((sum(scores) / len(scores), is_mate))
            mated |= is_mate
        found.append((mated, sorted(candidates)[:5]))
    return found


def both(rows):
    left, right = ([row for row in rows if row.eye == eye] for eye in ("left", "right"))
    return list(zip(left, right, strict=True))


def assert_searches(rows, gallery, searches):
    for eyes, shown in (("one", lambda rows: [(row,) for row in rows]), ("both", both)):
        lists, own = (
            by_hand(shown(gallery), shown(searches)),
            [r for r in rows if r["eyes"] == eyes],
        )
        assert len(own) == 9 and {row["gallery_size"] for row in own} == {str(len(shown(gallery)))}
        for row in own:
            if row["rank"] == "9":
                assert row["misses"] == row["fnir"] == "" and "beyond" in row["note"]
                continue
            found = float(row["threshold"]), int(row["false_positives"]), int(row["misses"])
            assert found == expected(lists, float(row["target_fpir"]), int(row["rank"]))
            assert int(row["mated_searches"]) == sum(mated for mated, _ in lists)


@pytest.mark.parametrize("sample", [1, 0.2])
def test_without_roles_first_images_enroll_and_every_search_is_whole(tmp_path, sample):
    rows = people(72, {6: sdk.REFUSE, 10: sdk.REFUSE})
    folder = run(tmp_path, rows, f"kinds = [1]\nimpostor_sample = {sample}").folder
    gallery = [rows[at] for at in open_stored(folder).designs["one"].gallery.ravel()]
    assert len(gallery) == 2 * (12 - 4) and all(row.number % 3 == 0 for row in gallery)
    assert_searches(table(folder, "identification"), gallery, [r for r in rows if r not in gallery])
    growth = [r for r in table(folder, "identification_growth") if r["target_fpir"] == "1.0"]
    growth = [row for row in growth if (row["eyes"], row["rank"]) == ("one", "1")]
    assert [row["gallery_size"] for row in growth] == ["16", "8", "4"]
    assert {(row["mated_searches"], row["non_mated_searches"]) for row in growth} == {("32", "24")}
    misses = [int(row["misses"]) for row in growth]
    assert misses[0] >= misses[1] >= misses[2] and misses[0] > misses[2]
    assert not run(tmp_path, rows, f"kinds = [1]\nimpostor_sample = {sample}").work


def with_roles():
    enrolls = lambda row: row.number % 3 == 2 and row.number < 54  # noqa: E731
    rows = [replace(r, role="enrollment" if enrolls(r) else "verification") for r in people(72)]
    return rows, *([r for r in rows if r.role == role] for role in ("enrollment", "verification"))


def test_with_roles_the_stored_comparisons_serve_in_every_condition(tmp_path, irex):
    rows, gallery, searches = with_roles()
    outcome = run(tmp_path, rows, "kinds = [1, 3]", '[[compression]]\ncodec = "png"')
    found, rates = (table(outcome.folder, name) for name in ("identification", "accuracy"))
    assert outcome.work["Comparisons"] == len(rates) // 2 * len(list(sdk.pairs(rows)))
    assert len(found) == 9 * len(rates)
    assert_searches(found[:9] + found[-9:], gallery, searches)

    where = {"scenario": "baseline"}
    for path in export_campaign(outcome.folder, tmp_path / "export", ["candidates"], where):
        options = "--identification", "--fpir", 0.3, "--rank", 1, "--json"
        again = json.loads(irex("scores", path, *options).stdout)[0]
        first = next(row for row in found if path.stem.endswith(row["eyes"]))
        for name in ("gallery_size", "threshold", "misses", "mated_searches", "fnir_high"):
            assert again[name] == pytest.approx(float(first[name]))

    document = document_of(outcome.folder)
    (section,) = (each for each in document.evidence if each.title == "Identification")
    names = [block.name for block in section.blocks if hasattr(block, "draw")]
    assert [n.partition("-")[2] for n in names] == ["baseline", "size-one", "size-both", "growth"]
    assert "Searching 18 raw entries with one eye" in opening(document)
    assert not layout_faults(replace(document, evidence=[section]))


def test_a_closed_set_has_miss_rates_and_no_fnir(tmp_path):
    rows = table(
        run(tmp_path, people(24), more="non_mated_share = 0\neyes = 'one'").folder, "identification"
    )
    assert [row["target_fpir"] for row in rows if row["fnir"]] == ["1.0", "1.0"]
    assert "no FPIR" in rows[0]["note"]

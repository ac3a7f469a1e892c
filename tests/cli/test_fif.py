import csv
import json

import numpy as np
import pytest

from irex.errors import InputError, IrexWarning
from irex.formats import read_scores
from irex.formats.fusion import read_fif, write_fif
from irex.metrics.fusion import fit_record, fuse_score_sets

pytestmark = pytest.mark.filterwarnings("ignore::irex.errors.IrexWarning")
PEOPLE = ["=a", "b", "é", *(f"p{number}" for number in range(9))]
PAIRS = [(one, other) for one in PEOPLE for other in PEOPLE]


def write_scores(path, column, scores):
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = ((*pair, score) for pair, score in scores.items())
        csv.writer(file).writerows([("enrollment_subject", "verification_subject", column), *rows])
    return path


@pytest.fixture
def matchers(tmp_path):
    """Distances, and similarities in another order of rows; with a Type 1 record of each."""
    noise = np.random.default_rng(0).normal
    near = {pair: noise(7 if pair[0] == pair[1] else 10) for pair in PAIRS}
    alike = {pair: noise(90 if pair[0] == pair[1] else 50, 9) for pair in PAIRS[::-1]}
    for name, sense, scores in (("near", "distance", near), ("alike", "similarity", alike)):
        (read,) = read_scores([write_scores(tmp_path / f"{name}.csv", sense, scores)])
        fit = fit_record(read.scores(True), read.scores(False), sense, types=[1])
        write_fif(fit.record, tmp_path / f"{name}.fif")
    return near, alike


def test_a_record_is_written_shown_converted_and_drawn(irex, tmp_path, matchers):
    options = ["--type", 3, "--type", 1, "--database", "ice-2006", "--only", "impostor"]
    written = irex("fif", "write", "alike.csv", *options, "-o", "a.fif", cwd=tmp_path).stdout
    assert "ICE 2006 (51)" in written and "standard deviation" in written and "CDF error" in written
    facts = json.loads(irex("fif", "show", "a.fif", "--json", cwd=tmp_path).stdout)
    impostor = [score for (one, other), score in matchers[1].items() if one != other]
    first, third = facts["instances"]
    assert first["impostor"]["location"]["value"] == pytest.approx(np.mean(impostor))
    assert (facts["sense"], third["type"], "genuine" in third) == ("similarity", 3, False)
    assert facts["bytes"] == (tmp_path / "a.fif").stat().st_size

    rows = irex("fif", "evaluate", "a.fif", np.mean(impostor), "--json", cwd=tmp_path).stdout
    assert [row["cdf"] for row in json.loads(rows)] == pytest.approx([0.5, 0.5], abs=0.1)
    done = irex(
        "fif", "convert", "near.fif", "--type", 2, "--points", 50, "-o", "b.fif", cwd=tmp_path
    )
    assert "A.3" in done.stderr and "50 points" in done.stdout
    irex("fif", "plot", "b.fif", "-o", "b.svg", cwd=tmp_path)
    assert "genuine, Type 2" in (tmp_path / "b.svg").read_text()


def test_fusion_aligns_by_ids_and_writes_what_scores_reads(irex, tmp_path, matchers):
    call = "fif fuse near.csv alike.csv --record near.fif --record alike.fif --rule z-score"
    done = irex(*call.split(), "--fmr", 0.1, "--json", "-o", "fused.csv", cwd=tmp_path)

    def z(scores, pair):
        impostor = [score for (one, other), score in scores.items() if one != other]
        return (scores[pair] - np.mean(impostor)) / np.std(impostor, ddof=1)

    (fused,) = read_scores([tmp_path / "fused.csv"])
    expected = [z(matchers[0], (one, one)) - z(matchers[1], (one, one)) for one in PEOPLE]
    assert fused.sense == "distance" and fused.scores(True) == pytest.approx(expected)
    assert "\n'=a,b,impostor," in (tmp_path / "fused.csv").read_text()
    rows = json.loads(done.stdout)
    assert [row["sense"] for row in rows] == ["distance", "similarity", "distance"]
    assert rows[1]["threshold"] in matchers[1].values()


def test_sets_that_do_not_line_up_are_announced_or_refused(tmp_path, matchers):
    records = [read_fif(tmp_path / f"{name}.fif") for name in ("near", "alike")]

    def fused(scores, order=records):
        other = write_scores(tmp_path / "other.csv", "similarity", scores)
        return fuse_score_sets(order, read_scores([tmp_path / "near.csv", other]), "z-score")

    with pytest.warns(IrexWarning, match="other lacks 1 of 12 genuine"):
        result = fused({pair: s for pair, s in matchers[1].items() if pair != ("b", "b")})
    assert np.isnan(result.parts[1][0]).tolist() == [name == "b" for name in PEOPLE]
    assert np.isfinite(result.genuine).all()
    with pytest.raises(InputError, match="no genuine comparison in common"):
        fused({(f"x{a}", f"x{b}"): s for (a, b), s in matchers[1].items()})
    with pytest.raises(InputError, match="order of the records"):
        fused(matchers[1], records[::-1])
    with pytest.warns(IrexWarning, match="outside the range"):
        fused({pair: 100 * s for pair, s in matchers[1].items()})

    lists = {name: tmp_path / name for name in ("g", "i")}
    lists["g"].write_text("90.5\n91.5\n")
    lists["i"].write_text("50.5\n51.5\n")
    sets = read_scores([tmp_path / "near.csv"], genuine=[lists["g"]], impostor=[lists["i"]])
    with pytest.raises(InputError, match="cannot be paired"):
        fuse_score_sets(records, sets)


def test_faults_and_wrong_calls_have_their_exit_status(irex, tmp_path, matchers):
    good = (tmp_path / "near.fif").read_bytes()
    (tmp_path / "bad.fif").write_bytes(good[:23] + b"\7" + good[24:32] + b"\7" + good[33:])
    assert "conforms" in irex("fif", "check", "near.fif", cwd=tmp_path).stdout
    found = json.loads(irex("fif", "check", "bad.fif", "--json", cwd=tmp_path, status=1).stdout)
    assert [(f["offset"], f["clause"]) for f in found["faults"]] == [(23, "6.4.9"), (32, "7.3")]
    assert "bad.fif: byte 23" in irex("fif", "show", "bad.fif", cwd=tmp_path, status=2).stderr
    irex("fif", "convert", "near.fif", "--type", 2, "-o", "near.fif", cwd=tmp_path, status=2)
    assert (tmp_path / "near.fif").read_bytes() == good

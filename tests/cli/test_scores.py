"""`irex scores` against the public answers and a brute-force count."""

import csv
import json
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from brute_force import assert_counts
from irex.formats import read_scores
from irex.formats.scores import score_set
from irex.formats.scores.text import lines
from irex.metrics import evaluate_score_set, ladder
from irex.metrics.intervals import subject_interval

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")


def test_json_gives_every_row_of_expected_csv_exactly(irex, data):
    with open(data / "scores/expected.csv", newline="") as file:
        expected = list(csv.DictReader(file))
    arguments = ["--mask", "bee/scores.mask", "--fmr", 0.01, "--fmr", 0.001, "--json"]
    for name in dict.fromkeys(row["file"] for row in expected):
        lists = ["--genuine", name.replace("*", "true"), "--impostor", name.replace("*", "false")]
        arguments += lists if "*" in name else [name]
    rows = json.loads(irex("scores", *arguments, cwd=data).stdout)
    found = {(row["file"].replace("true", "*"), row["target_fmr"]): row for row in rows}
    assert len(found) == len(expected) == 16
    for row in expected:
        answer = found[row.pop("file"), float(row["target_fmr"])]
        assert {name: answer[name] for name in row} == {n: float(v) for n, v in row.items()}


values = st.lists(
    st.sampled_from([-math.inf, -2.5, -0.0, 0.1, 0.2, 3.0, math.inf, math.nan]),
    min_size=1,
    max_size=8,
)


@given(values, values, st.sampled_from([1, -1]))
def test_ties_infinities_and_failures_count_by_the_definitions(
    tmp_path_factory, genuine, impostor, sign
):
    path = tmp_path_factory.getbasetemp() / "four-columns.txt"
    text = [f"a a x {sign * s}\n" for s in genuine] + [f"a b x {sign * s}\n" for s in impostor]
    path.write_text("".join(text))
    (scores,) = read_scores(path, sense="distance" if sign == 1 else "similarity")
    rows = evaluate_score_set(scores, [0, 0.3, 1]).rows()
    assert_counts([row | {"threshold": sign * row["threshold"]} for row in rows], genuine, impostor)
    for row in rows:
        assert row["fmr_low"] <= row["fmr"] <= row["fmr_high"]
        assert row["fnmr_low"] <= row["fnmr"] <= row["fnmr_high"]


def test_intervals_resample_the_subjects_that_a_file_names(data):
    path = data / "scores/bob/dev-4col.txt"
    (row,) = evaluate_score_set(read_scores(path)[0], [0.01]).rows()
    cells = [line.split() for line in path.read_text().splitlines()]
    people = sorted({name for claimed, real, *_ in cells for name in (claimed, real)})
    for rate, impostor in (("fnmr", False), ("fmr", True)):
        wrong = [
            [
                (float(score) >= row["threshold"]) == impostor
                for claimed, real, _, score in cells
                if person in (claimed, real) and (claimed != real) == impostor
            ]
            for person in people
        ]
        expected = subject_interval(list(map(sum, wrong)), list(map(len, wrong)), impostor=impostor)
        low, high = row[f"{rate}_low"], row[f"{rate}_high"]
        if impostor:
            assert (low, high) == pytest.approx(expected)
        else:  # It allows for the threshold as well.
            assert low < expected.low and expected.high < high
    assert row["intervals"] == "subjects"


def test_without_ids_the_intervals_are_binomial_and_say_so(irex, data):
    done = irex("scores", data / "scores/bob/dev-1.txt", "--fmr", 0.01, "--json")
    (row,) = json.loads(done.stdout)
    assert "assume that comparisons are independent" in done.stderr
    expected = stats.binomtest(row["false_matches"], row["impostor_comparisons"]).proportion_ci()
    assert (row["fmr_low"], row["fmr_high"]) == pytest.approx(tuple(expected))
    fixed = stats.binomtest(335, 479).proportion_ci()  # The threshold's own noise widens this.
    assert row["fnmr_low"] < fixed.low and fixed.high < row["fnmr_high"]


def test_the_table_and_plot_name_each_input_as_text(irex, tmp_path):
    (tmp_path / "a.txt").write_text("1 0.9\n1 nan\n0 0.1\n")
    done = irex(
        *("scores", "a.txt", "/dev/stdin", "--name", "<a_b$c>", "--name", "piped"),
        *("--plot", "det.svg"),
        cwd=tmp_path,
        input="1 0.1\n0 0.7\n",
    )
    assert "<a_b$c>: similarity (inferred)" in done.stdout
    assert "piped: distance (inferred)" in done.stdout
    assert "Failed, so never a match: genuine 50.000% (1/2)" in done.stdout
    assert "Too few impostor comparisons" in done.stdout
    assert "&lt;a_b$c&gt;" in (tmp_path / "det.svg").read_text()


def test_a_plot_never_replaces_an_input(irex, tmp_path):
    (path := tmp_path / "scores.svg").write_text("1 0.9\n0 0.1\n")
    assert "one of the inputs" in irex("scores", path, "--plot", path, status=2).stderr
    assert path.read_text() == "1 0.9\n0 0.1\n"


def test_memory_does_not_grow_with_the_impostors(tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "CHUNK_BYTES", 2**16)
    monkeypatch.setattr(score_set, "BLOCK_ROWS", 2**14)
    monkeypatch.setattr(score_set, "_IN_MEMORY_BYTES", 2**14)
    monkeypatch.setattr(ladder, "BLOCK_SCORES", 2**14)
    monkeypatch.setattr(ladder, "GAP_SCORES", 2**12)
    lists = {"genuine": tmp_path / "genuine", "impostor": tmp_path / "impostor"}
    lists["genuine"].write_text("0.1\n0.2\n")
    run = "".join(f"{score}\n" for score in np.random.default_rng(0).integers(1, 999, 100_000))
    peaks = []
    for repeats in (1, 2, 16):  # The first run also pays for imports.
        lists["impostor"].write_text(run * repeats)
        tracemalloc.start()
        (row,) = evaluate_score_set(read_scores(**lists)[0], [0.01]).rows()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert row["impostor_comparisons"] == 100_000 * repeats
    assert peaks[2] < 1.5 * peaks[1]

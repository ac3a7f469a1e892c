import csv
import json

import numpy as np
import pytest

from brute_searches import expected
from irex import InputError, IrexWarning
from irex.formats import read_scores
from irex.formats.scores.candidate_lists import read_candidates
from irex.metrics import Rate
from irex.metrics.search_files import of_scores

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
COUNTS = ("mated_searches", "non_mated_searches", "false_positives", "misses")
HEADING = "searchId candidateRank searchRetCode isAssigned templateId score\n"


def test_every_expected_row_of_the_public_files(irex, data, tmp_path):
    with open(data / "scores/expected-identification.csv") as file:
        wanted = list(csv.DictReader(file))
    files = sorted({row["file"] for row in wanted})
    options = ["--fpir", 0.5, "--fpir", 0.1, "--rank", 1, "--rank", 2, "--rank", 3, "--json"]
    options += [word for name in files for word in ("--name", name)]
    paths, plot = (data / "scores" / name for name in files), tmp_path / "a.svg"
    rows = json.loads(irex("scores", *paths, "--identification", "--plot", plot, *options).stdout)
    found = {(row["matcher"], row["target_fpir"], row["rank"]): row for row in rows}
    for row in wanted:
        ours = found[row["file"], float(row["target_fpir"]), int(row["rank"])]
        assert [ours[name] for name in COUNTS] == [int(row[name]) for name in COUNTS]
    closed = found["bob/scores-cmc-4col.txt", 0.5, 1]
    assert closed["fnir"] is None and "no FPIR" in closed["note"]
    assert "Rank" in plot.read_text()


def test_nists_log_counts_failures_short_lists_and_absent_mates(irex, tmp_path):
    random, lines, mates, searches = (
        np.random.default_rng(0),
        [HEADING],
        ["searchId,templateId\n"],
        [],
    )
    for number in range(60):
        code, listed = 4 * (number % 7 == 0), 2 + number % 3
        candidates = list(
            zip(sorted(random.integers(30, size=4)), random.permutation(6)[:4], strict=True)
        )
        for rank, (score, entry) in enumerate(candidates):
            rest = f"1 e{entry} {score}" if rank < listed and not code else "0 NA -1"
            lines.append(f"s{number} {rank} {code} {rest}\n")
        mates += [f"s{number},e0\n"] * (mated := number % 2 == 0)
        searches.append(
            (mated, [(s, mated and e == 0) for s, e in candidates[: 0 if code else listed]])
        )
    (tmp_path / "log").write_text("".join(lines))
    (tmp_path / "mates").write_text("".join(mates))
    command = "scores", tmp_path / "log", "--identification", "--fpir", 0.3, "--rank", 2
    assert "add --identification" in irex(*command[:2], status=2).stderr
    assert "give --mates" in irex(*command, status=2).stderr
    for row in json.loads(irex(*command, "--mates", tmp_path / "mates", "--json").stdout):
        found = float(row["threshold"]), row["false_positives"], row["misses"]
        assert found == expected(searches, row["target_fpir"], 2) and row["mated_searches"] == 30
    said = irex(*command, "--mates", tmp_path / "mates", "--rank", 5, "--fpir", 0.01).stdout
    assert "Rank 5 is beyond the lists, which hold 4 candidates" in said
    assert "* 30 non-mated searches are too few for an FPIR of 0.01, which takes 300" in said


@pytest.mark.parametrize(
    ("log", "mates", "cause"),
    [
        ("a 0 0 1 x 1\na 0 0 1 y 2", "a x", "line 3: search a has rank 0 twice"),
        ("a 0 0 1 x high", "a x", 'line 2: score is "high"'),
        ("a 0 0 1 x", "a x", "line 2: 5 values; expected 6"),
        ("a 0 0 1 x 1", "x a", "its first column names no search"),
        ("a 0 0 1 x 1", "a x y", "line 1: expected a searchId and one templateId"),
    ],
)
def test_a_wrong_log_is_refused(tmp_path, log, mates, cause):
    (tmp_path / "log").write_text(HEADING + log)
    (tmp_path / "mates").write_text(mates)
    with pytest.raises(InputError, match=cause):
        read_candidates(tmp_path / "log", tmp_path / "mates", None)


def test_sampled_impostors_are_no_search_but_sorted_lists_are(tmp_path):
    random = np.random.default_rng(0)
    scores = random.random((12, 8)) - 0.4 * np.eye(12, 8)

    def read(chosen):
        lines = (f"p{e} p{s} probe{s} {scores[s, e]}\n" for s in range(12) for e in chosen(s))
        (tmp_path / "a.txt").write_text("".join(lines))
        return of_scores(read_scores(tmp_path / "a.txt", sense="distance")[0]).searches

    with pytest.raises(InputError, match="no whole search"):
        read(lambda search: sorted({search % 8, *random.permutation(8)[:4]}))
    with pytest.warns(IrexWarning, match="best candidates"):
        lists = read(lambda search: np.argsort(scores[search])[:3])
    whole = read(lambda search: range(8))
    assert lists.mated.sum() == 8 and lists.miss_rate(3).fnir == whole.miss_rate(3).fnir
    assert lists.miss_rate(3).fnir.errors and lists.points([1], [4])[0].fnir is None


def searches_in(folder, heading, rows):
    (folder / "a.csv").write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]))
    return of_scores(read_scores(folder / "a.csv", sense="distance")[0]).searches


def test_a_search_without_its_mates_row_is_a_miss(tmp_path):
    cells = [(e, s) for s in range(9) for e in range(6) if (e, s) not in ((0, 0), (1, 1))]
    rows = [(f"p{e}", f"p{s}", 0.1 + 0.01 * s + 0.5 * (e != s)) for e, s in cells]
    with pytest.warns(IrexWarning, match="2 searches have no row with their mate"):
        found = searches_in(tmp_path, "enrollment_subject,verification_subject,distance", rows)
    assert found.miss_rate(1).fnir == Rate(2, 6)


def test_equal_sample_ids_on_the_two_sides_are_not_one_subject(tmp_path):
    label = lambda e, s: "genuine" if e == (s + 1) % 6 else "impostor"  # noqa: E731
    cells = [(e, s, label(e, s)) for s in range(6) for e in range(6)]
    rows = [
        (e, s, same, 0.1 if e == s else 0.3 + 0.2 * (same == "impostor")) for e, s, same in cells
    ]
    found = searches_in(tmp_path, "gallery_image,probe_image,label,distance", rows)
    assert found.miss_rate(1).fnir == Rate(6, 6)


def test_the_other_eye_is_no_mate_and_lists_that_cannot_tell_are_refused(tmp_path):
    heading = ",".join(
        f"{side}_{noun}"
        for side in ("enrollment", "verification")
        for noun in ("subject", "eye", "image")
    )
    rows = [
        (
            f"p{e}",
            "left",
            f"g{e}",
            f"p{s}",
            eye,
            f"{eye}{s}",
            0.2 + e / 100 - 0.2 * (e == s and eye == "left"),
        )
        for s in range(8)
        for eye in ("left", "right")
        for e in range(8)
    ]
    assert searches_in(tmp_path, f"{heading},distance", rows).mated.sum() == 8
    best = [row for row in rows if row[0] in ("p0", "p1") or row[-1] < 0.1]
    with pytest.raises(InputError, match="may be their mate or the other eye"):
        searches_in(tmp_path, f"{heading},distance", best)


@pytest.mark.parametrize(
    "mates", ["probe gallery\na x", "sep=;\nMy mates\n\na;x", "site,templateId,searchId\nn,x,a"]
)
def test_titles_and_headings_of_the_mates_are_no_searches(tmp_path, mates):
    (tmp_path / "log").write_text(HEADING + "a 0 0 1 x 1\nb 0 0 1 x 2")
    (tmp_path / "mates").write_text(mates)
    found = read_candidates(tmp_path / "log", tmp_path / "mates", None)
    assert (found.mated, found.mates) == ([True, False], [True, False])


def test_a_file_that_does_not_name_its_searches_is_refused(data):
    for name, cause in (("dev-1.txt", "does not name its searches"), ("dev-5col.txt", "more than")):
        with pytest.raises(InputError, match=cause):
            of_scores(read_scores(data / "scores/bob" / name)[0])

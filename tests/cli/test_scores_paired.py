import json

import numpy as np
import pytest

from irex import InputError
from irex.formats import read_scores
from irex.metrics import compare
from irex.metrics.score_sets import compare_score_sets

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
RANDOM = np.random.default_rng(0)
PAIRS = np.array([(e, v, n) for e in range(60) for v in range(60) for n in range(1 + 5 * (e == v))])
GENUINE = PAIRS[:, 0] == PAIRS[:, 1]
NOISE = RANDOM.normal(size=len(PAIRS))
FIRST, SECOND = NOISE - 2.5 * GENUINE, NOISE - 4 * GENUINE


def write(path, scores, order):
    path.write_text(
        "".join("p{} p{} try{} ".format(*PAIRS[at]) + f"{scores[at]}\n" for at in order)
    )
    return path


def test_rows_in_any_order_and_either_sense_give_the_answer_of_compare(irex, tmp_path):
    a = write(tmp_path / "a.txt", FIRST, range(len(PAIRS)))
    b = write(tmp_path / "b.txt", -SECOND, RANDOM.permutation(len(PAIRS)))
    (row,) = json.loads(irex("scores", a, b, "--paired", "--fmr", 0.01, "--json").stdout)
    (found,) = compare(FIRST, SECOND, GENUINE, PAIRS[:, :2], fmr=[0.01])
    ours = [row[f"difference{end}"] for end in ("", "_low", "_high")]
    assert ours == pytest.approx([found.difference, *found.interval])
    assert row["verdict"] == "b is better"
    said = irex("scores", b, a, "--paired", "--plot", tmp_path / "det.svg").stdout
    assert "a is worse" in said and "too few impostor comparisons" in said
    assert "allowing for subjects" in (tmp_path / "det.svg").read_text()


def test_other_comparisons_are_refused(tmp_path):
    a = write(tmp_path / "a.txt", FIRST, range(1, len(PAIRS)))
    for order, cause in (
        (range(len(PAIRS)), "359 and 360 genuine comparisons"),
        (range(len(PAIRS) - 1), "other genuine comparisons, such as"),
    ):
        with pytest.raises(InputError, match=cause):
            compare_score_sets(read_scores([a, write(tmp_path / "b.txt", SECOND, order)]), [0.1])
    with pytest.raises(InputError, match="two inputs"):
        compare_score_sets(read_scores(a), [0.1])


def test_two_subjects_give_short_bounds_and_a_warning(irex, data):
    done = irex("scores", data / "ordinary-files/interval-digits/s.csv", "--fmr", 0.01)
    assert "0.000%–" in done.stdout and "00000" not in done.stdout
    assert "too few subjects" in done.stderr

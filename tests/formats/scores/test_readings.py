"""Which columns are read as what: rightly, or not at all."""

import numpy as np
import pytest

from irex.errors import InputError, IrexWarning
from irex.formats import read_scores
from irex.formats.scores.choices import Unclear
from irex.formats.scores.text import lines
from score_layouts import write_layout

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

RIGHT = [0.9, 0.8, 0.3], [0.5, 0.2, 0.1]


def classes(scores):
    return scores.scores(True).tolist(), scores.scores(False).tolist()


def following(choice):
    """A choice's options, as arguments of `read_scores`."""
    arguments = {}
    for flag, value in choice.options:
        name = flag[2:].replace("-", "_")
        repeats = name in ("columns", "where")
        arguments[name] = [*arguments.get(name, []), value] if repeats else value
    return arguments


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(files=None, **options):
        for name in {"genuine", "impostor", "trials"} & set(options):
            (tmp_path / name).write_text(options[name])
            options[name] = name
        if files:
            (tmp_path / "s").write_text(files)
        return read_scores(["s"] if files else [], **options)[0]

    return read


def advised(read, *files, **options):
    """What each choice of a refusal gives."""
    with pytest.raises(Unclear) as refusal:
        read(*files, **options)
    return [classes(read(*files, **options | following(each))) for each in refusal.value.choices]


def test_random_layouts_are_read_rightly_or_refused_with_advice_that_works(tmp_path):
    outcomes = []
    for seed in range(250):
        inputs, *known = write_layout(tmp_path, seed)
        try:
            found, outcome = read_scores(**inputs), "read"
        except Unclear as refusal:
            found = [read_scores(**inputs, **following(each))[0] for each in refusal.choices]
            outcome = "advised"
        right = any(
            all(
                np.array_equal(*pair, equal_nan=True)
                for pair in zip(classes(each), known, strict=True)
            )
            for each in found
        )
        assert right or outcome == "advised", seed
        outcomes.append(outcome if right else "refused")
    assert outcomes.count("read") > 150 and outcomes.count("refused") < 3


def test_a_reading_is_judged_on_the_whole_file_and_not_on_its_start(read, monkeypatch):
    monkeypatch.setattr(lines, "CHUNK_BYTES", 2**14)
    agreeing = "0.9,1,1\n0.4,1,1\n0.5,0,0\n0.1,0,0\n" * 6000
    assert read(f"score,genuine,mated\n{agreeing}").count(True) == 12_000
    found = advised(read, f"score,genuine,mated\n{agreeing}0.3,1,0\n")
    assert [len(genuine) for genuine, _ in found] == [12_001, 12_000]


def test_a_fault_in_the_likeliest_column_is_not_read_round(read):
    with pytest.raises(InputError, match='line 4: the label is "l"'):
        read("score,label,is_match\n0.9,1,1\n0.2,0,0\n0.3,l,0\n")


def test_a_decision_is_used_only_on_request_and_a_perfect_label_is_announced(read):
    assert advised(read, "score,prediction\n0.9,1\n0.2,0\n") == [([0.9], [0.2])]
    with pytest.warns(IrexWarning, match="exact function of the score"):
        read("score,is_match\n0.9,1\n0.2,0\n")


def test_labels_that_reverse_the_ids_are_refused(read):
    text = "id1,id2,label,score\na,a,0,0.9\nb,b,0,0.3\na,b,1,0.5\nb,a,1,0.1\n"
    assert ([0.9, 0.3], [0.5, 0.1]) in advised(read, text)


def test_four_bare_columns_of_images_against_themselves_are_not_bobs(read):
    text = "".join(f"{a} {b} x {1 if a == b else 0.4}\n" for a in "pqr" for b in "pqr")
    with pytest.raises(InputError, match="ids name images"):
        read(text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a a x .9\nb b x .8\nc c x .3\na b x .5\nb c x .2\nc a x .1\na attack x .7\n", {}),
        ("mated;non-mated\n0,9;0,5\n0,8;0,2\n0,3;0,1\n", {}),
        ("genuine,impostor\n.9,\n,.5\n,.2\n.8,\n.3,\n,.1\n", {}),
        (".5 .9\n.2 .8\n.1 .3\n", {"columns": "impostor,genuine"}),
        (
            "7 .9 A\n7 .8 A\n7 .3 A\n7 .5 B\n7 .2 B\n7 .1 B\n",
            {"score_column": "2", "label_column": "3", "genuine_label": "a"},
        ),
        (
            "set,y,v\nA,1,.9\nB,1,.8\nC,1,.7\nA,1,.3\nA,0,.5\nB,0,.2\nB,0,.1\nB,9,.6\n",
            {"where": ["set=a", "set=B", "2!=9.0"]},
        ),
        (
            'label,"a\nnote",score\n1,"x\n\ny, z",.9\n1,5",.8\n'
            '1,,.3\n0,"""q""\n",.5\n0,,.2\n0,,.1\n',
            {},
        ),
    ],
)
def test_other_layouts_and_statements(read, text, options):
    assert classes(read(text, **options)) == RIGHT


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("true_id", "101100"),
        ("country_code", "000400"),
        ("spoof", [".1"] * 6),
        ("time", [".4"] * 6),
    ],
)
def test_columns_that_only_sound_important_change_nothing(read, heading, cells):
    rows = zip("111000", [*RIGHT[0], *RIGHT[1]], cells, strict=True)
    text = "".join(f"{label},{score},{cell}\n" for label, score, cell in rows)
    assert classes(read(f"label,id_score,{heading}\n{text}")) == RIGHT


def test_a_quoted_line_break_may_fall_between_chunks(read, monkeypatch):
    monkeypatch.setattr(lines, "CHUNK_BYTES", 23)
    text = "label,note,score\n" + "".join(f'{n % 2},"a\nb\nc\nd\ne",{n}.5\n' for n in range(150))
    assert read(text).scores(True).tolist() == [n + 0.5 for n in range(1, 150, 2)]
    with pytest.raises(InputError, match='line 752: the score is "x"'):
        read(text + "1,,x\n")


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(read):
    with pytest.raises(InputError, match="line 2: a quote is opened"):
        read('label,score,note\n1,0.9,"dim\n0,0.2,ok\n0,0.1,5"\n0,0.3,ok\n')


def test_the_shorter_of_two_class_columns_has_no_failures_at_its_end(read):
    scores = read("genuine,impostor\n0.9,0.5\n,0.2\n0.8,0.1\n,0.3\nNA,0.4\n")
    np.testing.assert_equal(classes(scores), ([0.9, np.nan, 0.8], [0.5, 0.2, 0.1, 0.3, 0.4]))
    assert scores.how_read()["left_out"] == [
        {"reason": "the genuine column is empty to its end", "rows": 2}
    ]


def test_a_failed_call_may_leave_anything_for_its_score(read):
    text = "label,score,outcome\n1,0.9,Success\n1,error,RefuseInput\n0,0.1,Success\n"
    for scores in (read(text, code_column="outcome"), read(text.replace("outcome", "status"))):
        np.testing.assert_equal(classes(scores), ([0.9, np.nan], [0.1]))


def test_a_histogram_is_never_read_as_scores_in_silence(read):
    values = np.sort(np.random.default_rng(0).binomial(60, 0.3, 5000))
    counts = np.bincount(values)
    bare = "".join(f"{count}\n" for count in counts)
    paired = "".join(f"{score} {count}\n" for score, count in enumerate(counts))
    for text in (bare, paired, f"score count\n{paired}"):
        assert advised(read, genuine="50\n31\n44\n", impostor=text)[0][1] == values.tolist()
    assert read(genuine="50\n31\n", impostor="".join(f"{v}\n" for v in values)).count(False) == 5000
    table = "score,genuine,impostor\n0.1,0,3\n0.5,1,2\n0.9,2,0\n"
    assert advised(read, table)[0] == ([0.5, 0.9, 0.9], [0.1, 0.1, 0.1, 0.5, 0.5])
    with pytest.raises(InputError, match="beyond the limit"):
        read(genuine="1\n", impostor="1e15\n", histogram="impostor")


PAIRS = [("m1", "t1", 0.9), ("m2", "t2", 0.8), ("m3", "t3", 0.3)]
PAIRS += [("m1", "t2", 0.5), ("m2", "t3", 0.2), ("m3", "t1", 0.1)]


def listing(form, rows=PAIRS):
    same = [
        (*row, "target" if row in PAIRS[:3] else "nontarget", int(row in PAIRS[:3])) for row in rows
    ]
    return "".join(form.format(*row) + "\n" for row in same)


@pytest.mark.parametrize(
    ("scores", "trials"),
    [
        (listing("{0} {1} {2}"), listing("{0} {1} {3}", PAIRS[::-1])),
        (listing("{2} {0} {1}"), listing("{4} {0} {1}", PAIRS[::-1])),
        (listing("{1},{0},{2}"), "enroll,test,target\n" + listing("{0},{1},{4}")),
        (listing("{2}"), listing("{4} {0} {1}")),
        (
            "modelid\tsegmentid\tside\tLLR\n" + listing("{0}\t{1}\ta\t{2}") + "m1\tt1\tb\t0.6\n",
            "modelid\tsegmentid\tside\ttargettype\tphone\n" + listing("{0}\t{1}\ta\t{3}\tY"),
        ),
    ],
    ids=["kaldi", "voxceleb", "ids swapped", "in order", "sre"],
)
def test_trials_are_joined_to_their_scores(read, scores, trials):
    assert classes(read(scores, trials=trials)) == RIGHT


def test_a_list_of_trials_with_numbers_for_ids_is_not_read_as_scores(read):
    with pytest.raises(InputError, match="the scores do not settle"):
        read("m 11 target\nm 35 target\nm 24 nontarget\nm 17 nontarget\n")


def test_missing_and_repeated_trials_are_reported(read):
    scores, trials = listing("{0} {1} {2}"), listing("{0} {1} {3}")
    with pytest.warns(IrexWarning, match=r'missing; the first is "m9 t9 target" \(trials, line 7'):
        found = read(scores + "m1 t1 0.9\nm8 t8 0.4\n", trials=trials + "m9 t9 target\n" + trials)
    assert classes(found) == RIGHT
    assert {each["reason"]: each["rows"] for each in found.how_read()["left_out"]} == {
        "a trial's score is repeated": 1,
        "a trial's label is repeated": 6,
        "a score has no trial": 1,
        "a trial's score is missing": 1,
    }
    with pytest.raises(InputError, match=r"s, line 7: .* another score than at s, line 1"):
        read(scores + "m1 t1 0.7\n", trials=trials)
    assert classes(read(scores, trials=trials, where="trials:2!=t1")) == ([0.8, 0.3], [0.5, 0.2])
    assert advised(read, scores + "m1 t7 0.7\n", trials=trials + "m1 t7 spoof\n") == [RIGHT]

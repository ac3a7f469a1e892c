"""Score files as people have them: the right figures, or a refusal whose command gives them."""

import json
import re
import shlex
import shutil
import sys
import warnings
from pathlib import Path

import pytest

from irex.cli import main
from irex.formats.fusion import read_fif

CASES = Path(__file__).parent / "ordinary-files"
FIGURES = ("genuine_comparisons", "impostor_comparisons", "eer", "threshold")
FIGURES += ("false_matches", "false_non_matches")
USUAL = (4, 4, 0.25, 0.35, 1, 0)


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """The command as it would be typed, in this process: its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(command):
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def printed_commands(messages):
    return re.findall(r"^ +(irex .*)$", messages, re.MULTILINE)


def figures(output):
    return [tuple(row[name] for name in FIGURES) for row in json.loads(output)]


LOGS = "--genuine g{0}.log --impostor i{0}.log"


@pytest.mark.parametrize(
    ("case", "arguments", "refused", "answer", "said"),
    [
        ("a-column-for-each-class", "s.csv", False, USUAL, 'impostor: column 2 "impostor"'),
        ("a-column-for-each-class", "--genuine s.csv --impostor s.csv", False, USUAL, "each class"),
        ("bob-attack-rows", "s.csv", False, USUAL, '4 where column 4 "probe_attack_type" marks'),
        ("decision-column-as-truth", "s.csv", False, USUAL, 'label: column 4 "true_label"'),
        ("four-columns-label-last", "words.txt", False, USUAL, "label: column 4"),
        ("four-columns-label-last", "digits.txt", False, USUAL, "score: column 3"),
        ("four-columns-label-third", "s.txt", False, USUAL, "label: column 3"),
        ("four-columns-label-third", "self.txt", False, (5, 4, 0.225, 0.35, 1, 0), "5 genuine"),
        (
            "histogram-as-scores",
            "--genuine g.txt --impostor i.txt --fmr 0.1",
            True,
            (4, 100, 0.025, 4, 10, 0),
            "i.txt as histogram",
        ),
        ("matlab-files", "--genuine g.mat --impostor i.mat", False, USUAL, "MATLAB"),
        ("matlab-files", "--genuine g-row.csv --impostor i-row.csv", False, USUAL, "every cell"),
        ("near-equal-ids", "s.csv", False, (2, 6, 0, 0.72, 1, 0), '"003" and "3"; "4" and "4.0"'),
        ("quoted-line-break", "s.csv", False, USUAL, "left out: none"),
        (
            "return-code-ignored",
            LOGS.format("") + " --fmr 0.2",
            False,
            (5, 5, 0.2, 35, 1, 1),
            "2 failed",
        ),
        ("return-code-ignored", LOGS.format("-bare"), True, (5, 4, 0.225, 35, 1, 1), "1 failed"),
        ("tar-of-scores", "s.tar.gz", False, USUAL, "text in s.txt"),
        ("third-label", "s.txt", True, USUAL, '1 where column 2 is "spoof"'),
        ("third-label", "head.txt --genuine-label target", True, USUAL, 'is "spoof"'),
        ("trials-and-scores", "scores.txt trials.txt", False, USUAL, "column 3 of trials.txt"),
        ("trials-and-scores", "scores.txt --trials trials.txt", False, USUAL, "list of trials"),
        ("trials-and-scores", "advised.txt", False, USUAL, "equal ids are genuine"),
    ],
)
def test_each_ordinary_file_gives_its_right_answer(
    run, monkeypatch, case, arguments, refused, answer, said
):
    monkeypatch.chdir(CASES / case)
    target = "" if "--fmr" in arguments else "--fmr 0.25"
    status, output, messages = run(f"irex scores {arguments} {target} --json")
    assert status == 2 * refused, messages
    if refused:
        first, *others = printed_commands(messages)
        assert all(run(command)[0] == 0 for command in others)
        status, output, messages = run(first)
    assert figures(output) == [pytest.approx(answer)]
    assert said in messages


def test_json_says_what_was_read(run, monkeypatch):
    monkeypatch.chdir(CASES / "third-label")
    _, output, _ = run("irex scores s.txt --columns skip,label,score --where label!=spoof --json")
    assert json.loads(output)[0]["read"] == {
        "files": [
            {
                "file": "s.txt",
                "layout": "labels and scores, text",
                "columns": {"label": "column 2", "score": "column 3"},
            }
        ],
        "genuine": 4,
        "impostor": 4,
        "failed_by_return_code": 0,
        "left_out": [{"reason": 'column 2 is "spoof"', "rows": 1}],
    }


def test_a_printed_command_settles_every_unclear_input_and_disturbs_no_other(run, tmp_path):
    shutil.copy(CASES / "four-columns-label-last/words.txt", tmp_path)
    for name in ("it's one.csv", "two.csv"):
        (tmp_path / name).write_text("label,raw score,norm score\n1,9,0.9\n1,2,0.8\n0,1,0.1\n")
    status, _, messages = run("""irex scores --json --fmr 0 -- "it's one.csv" words.txt two.csv""")
    found = [[row[3] for row in figures(run(each)[1])] for each in printed_commands(messages)]
    assert (status, found) == (2, [[2, 0.72, 2], [0.8, 0.72, 0.8]])


def test_fif_write_takes_the_same_options_and_prints_its_own_command(run, tmp_path):
    shutil.copy(CASES / "third-label/head.txt", tmp_path)
    (command,) = printed_commands(run("irex fif write head.txt --type 1 -o a.fif")[2])
    status, _, messages = run(command)
    assert (status, "4 genuine and 4 impostor" in messages) == (0, True)
    location = read_fif(tmp_path / "a.fif").distributions("impostor")[1].location
    assert location.value == pytest.approx((0.55 + 0.31 + 0.22 + 0.12) / 4)

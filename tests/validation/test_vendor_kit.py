import json
import re
import subprocess

import pytest

from irex import InputError, IrexWarning
from irex.corpus.synthetic import write_corpus
from irex.validation import compare_outputs, save_outputs, write_starter


def test_the_starter_compiles_cleanly_and_fails_only_for_finding_no_iris(tmp_path, irex):
    irex("sdk", "init", tmp_path / "mine")
    subprocess.run(["make", "-s", "-C", tmp_path / "mine", "CFLAGS=-Werror"], check=True)
    printed = irex("validate", "mine", status=1, cwd=tmp_path).stdout
    # It finds no iris yet, and is told so.
    assert re.findall(r"^(fail|warn) +(\S+)", printed, re.M) == [("fail", "exports")]
    assert printed.count("never succeeds; it returned 4 on all") == 4
    assert 'the parts marked "Yours"' in printed and "repeat: irex sdk call mine " in printed
    with pytest.raises(InputError, match="exists already"):
        write_starter(tmp_path / "mine")


def test_acceptance_lists_exactly_what_differs(tmp_path, irex, faulty):
    images = write_corpus(tmp_path / "eyes", subjects=1, captures=1, difficulty=0)
    saved, library = tmp_path / "outputs.json", faulty("none", "Y", "Z")
    irex("sdk", "save", library, "--images", images, "-o", saved)
    assert len(json.loads(saved.read_text())["results"]) == 2 * (3 + 4) + 4
    assert irex("sdk", "compare", library, saved, "--images", images).stdout == "0 differences\n"
    with pytest.warns(IrexWarning, match="not the same file"):
        differences = compare_outputs(faulty("inverted", "Y", "Z"), images, saved)
    assert [line.split()[0] for line in differences] == ["match_templates"] * 4
    with pytest.raises(InputError, match="not a file of outputs"):
        save_outputs(library, images, images)

"""Whole campaigns with matchers that are written in Python."""

import math
import subprocess
import sys

import pytest

import formula_sdk as sdk
from brute_force import assert_counts
from irex.campaign import run_campaign
from irex.corpus.synthetic import write_corpus
from irex.sdk import load_sdk
from python_matchers import write_matcher

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

FAULTY = """
def template(self, image):
    if image[0, 2] == 5:
        raise ValueError("no <iris> here")
    return super().template(image)

def compare(self, v, e):
    if (e[0], v[0]) == (1, 2):
        os.abort()
    return super().compare(v, e)
"""
IN_BLOCKS = """
sense = "similarity"
def compare(self, v, e): return -super().compare(v, e)
def compare_many(self, vs, es): return -self.matrix(vs, es)
"""
WRAPPER = """
import ctypes, struct

class Gabor:
    sense = "distance"

    def __init__(self, library):
        self.sdk = ctypes.CDLL(library)

    def template(self, image, eye):
        from irex.formats import Eye, Record, encode_record
        record = encode_record(Record.from_pixels(image, eye=Eye[eye.upper()]))
        size, made = ctypes.c_uint16(), ctypes.create_string_buffer(65535)
        if code := self.sdk.convert_image_to_template(record, ctypes.byref(size), made):
            raise RuntimeError(code)
        return made.raw[: size.value]

    def compare(self, v, e):
        score = ctypes.c_double()
        if code := self.sdk.match_templates(v, len(v), e, len(e), ctypes.byref(score)):
            raise RuntimeError(code)
        return score.value
"""


def of(matcher, folder, table="accuracy"):
    return [row for row in sdk.table(folder, table) if row.get("matcher") == matcher]


def test_counts_are_those_of_brute_force_and_an_edit_redoes_only_that_matcher(tmp_path):
    rows = sdk.people(24, {7: sdk.REFUSE})
    write_matcher(tmp_path, FAULTY, name="faulty.py")
    write_matcher(tmp_path, IN_BLOCKS, name="blocks.py")
    entries = (
        "faulty = { python = 'faulty.py:Matcher' }\n"
        "blocks = { python = 'blocks:Matcher', options = { salt = 3 } }"
    )
    experiment = sdk.write_experiment(tmp_path, rows, {}, tables=entries)
    first = run_campaign(experiment, folder := tmp_path / "out", jobs=1)

    def faulty(e, v):
        failed = e.fault or v.fault or (e.number, v.number) == (1, 2)
        return math.nan if failed else sdk.score(e, v)

    assert_counts(of("faulty", folder), *sdk.by_class(rows, faulty))
    assert_counts(of("blocks", folder), *sdk.by_class(rows, lambda e, v: sdk.score(e, v, 3)))
    assert [(r["image"], r["outcome"], r["detail"]) for r in sdk.table(folder, "failures")] == [
        ("images/7.pgm", "exception", "ValueError: no <iris> here (faulty.py, line 26)"),
        ("images/1.pgm", "crash", "SIGABRT"),
    ]
    timing = {(r["sdk"], r["function"]): r for r in sdk.table(folder, "timing")}
    assert [name for _, name in timing] == ["compare", "template", "compare_many", "template"]
    assert float(timing["blocks", "compare_many"]["mean_comparisons"]) == len([*sdk.pairs(rows)])
    assert not sdk.table(folder, "conformance")

    write_matcher(tmp_path, IN_BLOCKS, "edited = True", name="blocks.py")
    again = run_campaign(experiment, folder, jobs=1)
    for stage in ("Trying SDKs", "Records and templates", "Comparisons"):
        assert 2 * again.work[stage] == first.work[stage]


def test_a_wrapper_of_a_library_has_that_librarys_counts(tmp_path):
    write_corpus(tmp_path / "eyes", subjects=2, captures=2, jobs=1)
    (tmp_path / "wrapper.py").write_text(WRAPPER)
    library = load_sdk("stub:gabor").path
    wrapper = {"read": library, "options": {"library": library}}
    wrapper["python"] = f"{tmp_path}/wrapper.py:Gabor"
    experiment = {
        "corpus": tmp_path / "eyes/manifest.csv",
        "sdks": {"gabor": "stub:gabor", "wrapper": wrapper},
        "compression": {"codec": "jpeg", "quality": 20},
        "kinds": [1, 16],
        "scenarios": "enrollment-compressed",
        "fmr": 0.1,
        "fusion": False,
    }
    folder = run_campaign(experiment, tmp_path / "out", jobs=1).folder
    own, wrapped = of("gabor", folder), of("wrapper", folder)
    assert [row["kind"] for row in wrapped] == ["1", "1", "16", "16"]
    assert [row | {"matcher": "gabor"} for row in wrapped[:2]] == own[:2]
    # It finds the iris in a polar record too, but the library also heeds that kind's header.
    assert all(row["fnmr"] == "0.0" for row in wrapped[2:])


SCRIPT = """
import numpy as np
from irex.campaign import run_campaign

from beside import modulus

def mixed(v, e):
    return (37 * e[0] + 11 * v[0]) % modulus()

class Mine:
    sense = "distance"

    def template(self, image):
        return image[0, :2].astype(np.int16)

    def compare(self, v, e):
        return (mixed(v, e) + 20 * (e[1] != v[1])) / 64

experiment = {"corpus": "manifest.csv", "kinds": 1, "fmr": 0.1, "sdks": {"mine": Mine}}
run_campaign(experiment, "out", jobs=2)
"""


def test_a_script_needs_no_file_and_no_guard_for_several_jobs(tmp_path):
    sdk.write_corpus(tmp_path, rows := sdk.people(12))
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts/study.py").write_text(SCRIPT)
    (tmp_path / "scripts/beside.py").write_text("def modulus(): return 53")
    subprocess.run([sys.executable, "scripts/study.py"], cwd=tmp_path, check=True)
    assert_counts(of("mine", tmp_path / "out"), *sdk.by_class(rows))

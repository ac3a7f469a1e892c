"""`irex validate` on Python matchers, and the starter."""

import json

from typer.testing import CliRunner

from irex.campaign import read_experiment
from irex.cli import app
from irex.validation import validate_sdk

FAULTY = """
import os
import numpy as np

class Faulty:
    sense = "similarity"

    def __init__(self, words):
        print(words)

    def template(self, image):
        if image.size == 1:
            os.abort()
        if image.shape == (23, 37):
            return None
        if image.shape == (3, 641):
            open("weights")
        return np.array([image.mean(), os.getpid()])

    def compare(self, v, e):
        v[1] = 0
        return abs(v[0] - e[0])

    def compare_many(self, vs, es):
        scores = abs(np.array(vs)[:, :1] - np.array(es)[:, 0])
        scores[0, 2] += 0.1
        return scores
"""


def test_the_starter_passes_and_tells_the_synthetic_eyes_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(app, "sdk init --python").exit_code == 0
    assert read_experiment(tmp_path / "experiment.toml").settings.sdks["mine"].python
    done = CliRunner().invoke(app, "validate matcher.py:Matcher --option shifts=10 --json")
    checks = {each["id"]: each for each in json.loads(done.stdout)["checks"]}
    assert {name for name, each in checks.items() if each["status"] != "pass"} == {"compare-many"}
    genuine, impostor = (float(w) for w in checks["score-range"]["message"].split() if "." in w)
    assert genuine < 0.25 and impostor > 0.38


def test_each_fault_is_found_by_its_check(tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    checks = validate_sdk(f"{tmp_path}/faulty.py:Faulty", options={"words": "hello"})
    expected = {
        "templates": ("fail", "a 37 × 23 image: template returned None"),
        "score-range": ("warn", "the sense looks inverted"),
        "compare-many": ("fail", "synthetic eye 1 against synthetic eye 3: it gave"),
        "input-unchanged": ("warn", "it changes the templates"),
        "stateless": ("fail", "another template in a fresh host"),
        "quiet": ("warn", "while the SDK loads: it printed 'hello'"),
        "no-external-io": ("warn", "a 641 × 3 image: blocked, file: openat("),
        "no-crash": ("fail", "a 1 × 1 image: crash (SIGABRT)"),
        "speed": ("pass", "template takes"),
    }
    assert [each.id for each in checks] == list(expected)
    for check in checks:
        status, words = expected[check.id]
        assert check.status == status and words in check.message, check

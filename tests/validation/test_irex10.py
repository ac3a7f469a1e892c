"""`irex validate` on IREX 10 libraries: each fault trips its own check, and no other."""

import subprocess

import pytest

from irex.sdk import Limits
from irex.validation import validate_sdk
from toy_1n import submission

pytestmark = pytest.mark.xdist_group("irex10")  # So that the toy library is compiled once.

FAULTS = {
    "one eye only": ("stages", "fail", "pair of eyes: returned 9"),
    "refuse gallery": ("stages", "fail", "in initializeIdentification: returned 11"),
    "system library": ("dependencies", "warn", "libresolv"),
    "short list": ("list-length", "fail", "19 candidates"),
    "descending": ("list-order", "fail", "lower than the one before"),
    "unknown id": ("candidate-ids", "fail", "unknown id ('0')"),
    "repeated id": ("candidate-ids", "fail", "repeated id"),
    "plain filling": ("candidate-ids", "warn", "unassigned candidates share an id"),
    "NaN": ("score-range", "fail", "invalid score (nan)"),
    "similarities": ("score-range", "warn", "a mate was the nearest in"),
    "crash on failed": ("failed-templates", "fail", "SIGABRT"),
    "failed first": ("failed-templates", "fail", "is the nearest candidate"),
    "crash on RGB": ("odd-images", "fail", "an RGB image: crash"),
    "fixed config": ("renamed-config", "fail", "no config/fault"),
    "link to input": ("inputs-gone", "fail", "invalid gallery"),
    "path of input": ("inputs-gone", "fail", "InputLocationError"),
    "fork": ("fork", "fail", "timeout"),
    "random": ("repeatable", "warn", "other output"),
    "needs gallery": ("repeatable", "fail", "(Search_1N) on synthetic eye 4: returned 1"),
    "working thread": ("threads", "warn", "createIrisTemplate: other threads did"),
    "print": ("quiet", "fail", "'hello'"),
    "write config": ("no-external-io", "fail", "config/log"),
    "crash searching": ("no-crash", "fail", "identifyTemplate on synthetic eye 4: crash"),
    "leak": ("leaks", "fail", "createIrisTemplate"),
    "leak searching": ("leaks", "fail", "identifyTemplate"),
    "slow": ("speed", "warn", "where NIST allows 25 s"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_trips_its_check_and_no_other(tmp_path_factory, fault):
    limits = Limits(call_seconds=0.7 if fault == "fork" else 10)
    checks = validate_sdk(submission(tmp_path_factory, fault), limits=limits)
    tripped = [check for check in checks if check.status in ("warn", "fail")]
    name, status, words = FAULTS[fault]
    assert [(check.id, check.status) for check in tripped] == [(name, status)], tripped
    assert words in tripped[0].message and tripped[0].mend


def test_an_idle_thread_passes_and_every_check_has_a_fault(tmp_path_factory):
    checks = {each.id: each for each in validate_sdk(submission(tmp_path_factory, "idle thread"))}
    assert {each.status for each in checks.values()} == {"pass"}
    assert "it has 1 more" in checks["threads"].message
    assert set(checks) == {name for name, _, _ in FAULTS.values()}


@pytest.mark.filterwarnings("ignore:.*no scan type")
def test_the_stub_passes_on_real_images_too(data):
    checks = validate_sdk("stub:gabor-1n", images=data / "nist-validation/manifest.csv")
    # Its speed depends on the machine and its load.
    rest = {each.id: each.status for each in checks if each.status != "pass" and each.id != "speed"}
    assert rest == {"renamed-config": "skip"}
    assert checks[0].message.startswith("30 of 30 templates")


def test_the_starter_passes_once_its_parts_are_filled_in(irex, tmp_path):
    irex("sdk", "init", "--kind", "irex10", tmp_path)
    source = (tmp_path / "sdk.cpp").read_text()
    source = source.replace("&irises) { return {}; }", "&irises) { return {*irises[0].data}; }")
    source = source.replace("return std::nullopt;", "return abs(searched[0] - enrolled[0]);")
    (tmp_path / "sdk.cpp").write_text(source)
    subprocess.run(["make", "-sC", tmp_path, "CXXFLAGS=-Werror"], check=True)
    assert {each.status for each in validate_sdk(tmp_path) if each.id != "speed"} == {"pass"}

"""The tutorial, followed as it is printed."""

import os
import re
import subprocess
import sysconfig

import pytest

from formula_sdk import ROOT
from irex.campaign import load_table

BLOCK = re.compile(r"(?:as `(?P<name>\S+)`:\n\n)?```(?P<language>\w*)\n(?P<text>.*?)```", re.S)


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The reader's folder after every step but installing, and what the last command printed."""
    folder = tmp_path_factory.mktemp("tutorial")
    _, steps = (ROOT / "docs/tutorial.md").read_text().split("\n## 2. ")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for block in BLOCK.finditer(steps):
        if block["name"]:
            (folder / block["name"]).write_text(block["text"])
            continue
        assert block["language"] == "sh", f"neither a file nor commands: {block['text']}"
        done = subprocess.run(
            ["sh", "-ec", block["text"]],
            cwd=folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, block["text"] + done.stdout + done.stderr
    return folder, done.stdout


def test_the_tutorial_leads_to_what_it_describes(followed):
    folder, printed = followed
    results = folder / "results"
    assert printed.splitlines()[-1] == "Report: results/report.html"
    page = (results / "report.html").read_text()
    assert "mine" in page and "The eyes are synthetic" in page
    assert (results / "report.pdf").read_bytes().startswith(b"%PDF")
    assert load_table(results, "failures").empty

    accuracy = load_table(results, "accuracy").set_index(["kind", "setting"])
    baseline = accuracy.loc[1, "uncompressed"]
    assert baseline.genuine_comparisons == 12 * 2
    assert baseline.eer < 0.15  # Chance is 0.5.

    # The smallest size harms the whole frame, and the crop less so.
    separation = accuracy.d_prime
    assert separation[1, "bytes=1000"] < min(baseline.d_prime, separation[3, "bytes=1000"])
    assert "sufficient" not in set(load_table(results, "sufficiency").verdict)

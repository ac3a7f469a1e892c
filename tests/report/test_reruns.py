"""A report is drawn again when anything that it shows has changed, and only then."""

import json
import shutil

import pytest

from irex.report import write_report, writing
from report.fabricated import fabricate


def change_summary(folder, **changes):
    path = folder / "campaign.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def change_table(folder):
    path = folder / "tables/timing.csv"
    path.write_text(path.read_text().replace("a machine", "b machine"))


@pytest.fixture
def draws(monkeypatch):
    """Counts the drawings, and makes them quick."""
    made = []
    files = {"report.html": b"page", "figures/one.svg": b"figure"}
    monkeypatch.setattr(writing, "_files", lambda document: made.append(document) or files)
    return made


@pytest.mark.parametrize(
    ("change", "again"),
    [
        (lambda folder: None, False),
        (lambda folder: change_summary(folder, finished="2030-01-01T00:00:00+00:00"), False),
        (lambda folder: change_summary(folder, name="Another title"), True),
        (change_table, True),
        (lambda folder: shutil.rmtree(folder / "figures"), True),
        (lambda folder: (folder / "report.html").write_text("cut sh"), True),
        (lambda folder: (folder / ".report-drawn").write_text("[\0"), True),
        (lambda folder: write_report(folder, anonymize=True), True),
        (lambda folder: write_report(folder, axes="log"), True),
        (lambda folder: write_report(folder, show_paths=True), True),
    ],
)
def test_a_change_redraws_the_report(tmp_path, draws, change, again):
    write_report(fabricate(tmp_path, ["acme"], [1], ()))
    change(tmp_path)
    draws.clear()
    assert write_report(tmp_path).read_bytes() == b"page"
    assert len(draws) == again


def test_an_upgrade_redraws_the_report(tmp_path, draws, monkeypatch):
    write_report(fabricate(tmp_path, ["acme"], [1], ()))
    monkeypatch.setattr("irex.report.freshness.own_code", lambda: "another release")
    write_report(tmp_path)
    assert len(draws) == 2

"""A new kind of SDK needs an adapter, and nothing else."""

import numpy as np
import pytest

import formula_sdk as sdk
from brute_force import assert_counts
from irex.campaign import run_campaign
from irex.report import write_report
from irex.sdk import opening
from irex.sdk.interface import (
    Abilities,
    Batch,
    Block,
    Description,
    Operation,
    SdkAdapter,
    SdkSession,
)
from irex.sdk.timing import Timing

GLANCE = Operation("glance", "quick glance", "template", 0.5, "the maker's promise")
WEIGH = Operation("weigh", "weighing", "comparison")
ABILITIES = Abilities(templates={"enrollment": GLANCE, "verification": GLANCE}, comparison=WEIGH)


class FirstPixel(SdkAdapter, SdkSession):
    def start(self, scratch):
        return self

    def make_templates(self, role, samples):
        templates = [record.pixels()[0, :1].tobytes() for (record,) in samples]
        return Batch(templates, Timing.of([10**6] * len(samples)))

    def compare(self, verification, enrollment, wanted):
        gaps = np.array([[abs(v[0] - e[0]) for e in enrollment] for v in verification], float)
        return Block(gaps[wanted], Timing.of([2000] * wanted.sum()))


def open_first_pixel(entry):
    if entry.path == "first-pixel":
        return FirstPixel(entry.name, "1", entry.limits, ABILITIES, Description("First pixel"))
    return None


@pytest.mark.filterwarnings("ignore::irex.IrexWarning")
def test_it_runs_through_a_campaign_into_the_timing_table_and_the_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "WAYS_IN", [open_first_pixel, *opening.WAYS_IN])
    rows, sdks = sdk.people(24), {"new": "first-pixel", "old": sdk.build(tmp_path)}
    experiment = sdk.write_experiment(tmp_path, rows, sdks, "kinds = [1, 3]\nfusion = false")
    folder = run_campaign(experiment, tmp_path / "out", jobs=1).folder

    rates = [row for row in sdk.table(folder, "accuracy") if row["matcher"] == "new"]
    assert {row["kind"] for row in rates} == {"1", "3"}
    assert_counts(rates, *sdk.by_class(rows, lambda e, v: abs(e.number - v.number)))
    timing = [row for row in sdk.table(folder, "timing") if row["sdk"] == "new"]
    assert [(row["function"], row["mean_ms"], row["limit_ms"]) for row in timing] == [
        ("glance", "1.0", "0.5"),
        ("weigh", "0.002", ""),
    ]
    page, figure = write_report(folder).read_text(), (folder / "figures/timing.svg").read_text()
    assert "quick glance" in figure and "weighing" in figure
    assert "First pixel" in page and "quick glance (1.00 ms against 0.5)" in page

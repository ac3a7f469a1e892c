"""The reference SDKs through a whole campaign, on NIST's LG 2200 images."""

from pathlib import Path

import numpy as np
import pytest

from irex.campaign import load_table, run_campaign
from irex.imaging import decompress, read_raster
from irex.results.index import open_stored

pytestmark = [
    pytest.mark.filterwarnings("ignore::irex.IrexWarning"),
    pytest.mark.xdist_group("nist"),
]


@pytest.fixture(scope="module")
def results(data, tmp_path_factory):
    experiment = Path(__file__).parents[2] / "experiments/nist-validation.toml"
    return run_campaign(experiment, tmp_path_factory.mktemp("nist")).folder


def test_nothing_fails_and_nothing_deviates(results):
    assert load_table(results, "failures").empty and load_table(results, "conformance").empty
    made = load_table(results, "compression").groupby("kind").producer.unique().map(set)
    pair = {"gabor", "ordinal"}
    assert made.to_dict() == {1: {"driver"}, 3: {*pair, "crop-only"}, 7: pair, 16: pair}


def test_every_genuine_score_is_below_every_impostor_score(results):
    stored = open_stored(results)
    conditions = [c for c in stored.conditions if c.columns["setting"] != "bytes=2000"]
    assert len(conditions) == 2 * (1 + 2 + 2 * (3 + 9 + 2 + 4 + 2 + 4))
    for condition in conditions:
        genuine, impostor = (np.concatenate([*stored.scores(condition, g)]) for g in (True, False))
        assert (genuine.size, impostor.size) == (20, 35)
        assert genuine.max() < impostor.min(), condition.columns


def test_gabor_reaches_a_d_prime_of_nine(results):
    baseline = load_table(results, "accuracy").query(
        "scenario == 'baseline' and matcher == 'gabor'"
    )
    assert baseline.d_prime.item() >= 9


def test_sizes_and_psnr_are_those_of_the_stored_streams(results, data):
    stored = open_stored(results)
    wanted = {"producer": "driver", "kind": 1, "codec": "jpeg2000", "setting": "bytes=8000"}
    (chunk,) = next(each for each in stored.variants if each.columns == wanted).chunks
    streams = stored.store.load(chunk.streams).blobs()
    originals = [read_raster(path) for path in sorted((data / "nist-validation").glob("*.pgm"))]
    error = np.mean((np.array(originals, float) - [decompress(each) for each in streams]) ** 2)
    table = load_table(results, "compression")
    row = table.query("kind == 1 and budget_bytes == 8000")
    assert row.psnr.item() == pytest.approx(10 * np.log10(255**2 / error))
    assert row.max_record_bytes.item() == 107 + max(map(len, streams))
    compressed = table.dropna(subset="budget_bytes")
    assert (compressed.max_record_bytes <= compressed.budget_bytes).all()
    assert (compressed.iris_records == 11).all()
    # The smaller the part of the eye that a kind keeps, the more of the budget the iris gets.
    assert (
        compressed.query("budget_bytes == 8000")
        .groupby("kind")
        .iris_psnr.mean()
        .is_monotonic_increasing
    )

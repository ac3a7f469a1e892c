"""The distributions of scores and the pictures of the worst pairs, from a real run."""

import io

import numpy as np
import pytest
from PIL import Image

import formula_sdk as sdk
from irex.campaign import load_table, run_campaign
from irex.errors import InputError
from irex.report.document import Pictures
from report.reading import document_of, figure_named

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
ROWS = sdk.people(36)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("scores")
    experiment = sdk.write_experiment(home, ROWS, {"acme": sdk.build(home)}, "kinds = [1]")
    return run_campaign(experiment, home / "out", jobs=1).folder


def pictures(document):
    blocks = (block for section in document.evidence for block in section.blocks)
    return [block for block in blocks if isinstance(block, Pictures)]


def test_each_bin_holds_the_scores_that_a_plain_count_gives(folder):
    bins = load_table(folder, "score_distribution")
    figure, _ = figure_named(document_of(folder), "scores")
    outlines = figure.axes[0].patches[1::2]
    for pair, scores, outline in zip(
        ("genuine", "impostor"), sdk.by_class(ROWS), outlines, strict=True
    ):
        own = bins[bins.pair == pair]
        counts = [sum(row.low <= s < row.high for s in scores) for row in own.itertuples()]
        assert (list(own["count"]), sum(counts)) == (counts, len(scores))
        shares = np.divide(counts[1:-1], len(scores))
        assert outline.get_data().values == pytest.approx(shares, abs=1e-5)


def test_the_worst_pairs_are_shown_only_on_request_and_are_the_right_images(folder):
    assert not pictures(document_of(folder))
    worst = load_table(folder, "worst_pairs").query("rank == 1")
    for block, row in zip(
        pictures(document_of(folder, show_images=True)), worst.itertuples(), strict=True
    ):
        for picture, path in zip(block.rows[0], (row.image, row.other_image), strict=True):
            original = Image.open(folder.parent / path)
            assert np.array_equal(Image.open(io.BytesIO(picture.png)), original)
            assert path not in picture.caption
    shown, _ = pictures(document_of(folder, show_images=True, show_paths=True))
    assert worst.image.iloc[0] in shown.rows[0][0].caption


def test_an_image_that_has_changed_since_the_run_is_not_shown(folder):
    path = folder.parent / load_table(folder, "worst_pairs").image[0]
    original = path.read_bytes()
    path.write_bytes(original[:-1] + bytes([original[-1] ^ 1]))
    try:
        with pytest.raises(InputError, match=f"the corpus as it was.*{path.name}"):
            document_of(folder, show_images=True)
    finally:
        path.write_bytes(original)

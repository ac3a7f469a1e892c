"""A costly stage's recipe number goes with its output, so that neither can change alone.

If a stage now gives another result for the same inputs, raise its number in results/keys.py and
add the new pair here. If only the reference SDK or a codec's library has changed, whose hash or
version is in the key already, replace the hash.
"""

import json
from dataclasses import asdict

import pytest
from PIL import Image

import formula_sdk as sdk
from irex.campaign import run_campaign
from irex.imaging import decompress
from irex.results import units
from irex.results.keys import RECIPES, digest
from irex.results.store import Store
from sdk_stub.stub_eye import Eye

PINNED = {
    "trial": (1, "3ba30c3e937c"),
    "ice-trial": (1, "ae27624bbdcf"),
    "regions": (1, "52face0383cc"),
    "records": (1, "5438d8d266d0"),
    "production": (1, "be07a85ae290"),
    "recut": (1, "fe64dc6a040f"),
    "compressed": (1, "5e59e3361e4f"),
    "fidelity": (1, "c574c790cece"),
    "templates": (1, "c7e109d5a9e8"),
    "scores": (1, "e95228941e10"),
    "repeats": (1, "b713728cca5d"),
    "gallery": (1, "512057075c5c"),
    "searches": (1, "bf56059e11cc"),
}
CONTENT = {
    "trial": units.Trial,
    "ice-trial": units.Trial,
    "regions": units.Regions,
    "production": units.Produced,
    "recut": units.Made,
    "fidelity": units.Fidelity,
    "templates": units.Made,
    "scores": units.Compared,
    "repeats": units.Repeats,
    "gallery": units.Gallery,
    "searches": units.Made,
}
EXPERIMENT = """
[ice]
executable = "executable"
[[compression]]
codec = "jpeg2000"
bytes = 3000
[[compression]]
codec = "jpeg"
bytes = 5000
[surveys]
crop_margin = [[10, 0.1]]
polar_outer = 0.05
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    sdk.compile_c(folder / "executable", [sdk.ROOT / "tests/ice/participant.c"])
    sdks = {"gabor": "stub:gabor", "crashes": sdk.build(folder, "TEMPLATE_CRASHES", "NO_CROP")}
    rows, top = [sdk.Row(n, str(n // 2), "left") for n in range(4)], 'scenarios = "both-compressed"'
    experiment = sdk.write_experiment(folder, rows, sdks, top, EXPERIMENT)
    for row in rows:
        Image.fromarray(
            Eye(row.number // 2, 150 + row.number, 120, 70, 25, shape=(240, 320)).draw()
        ).save(folder / row.path)
    with pytest.warns(UserWarning):
        run_campaign(experiment, folder / "out", jobs=1)
        experiment.write_text('corpus = "manifest.csv"\nkinds = 1\nsdks.own = "stub:gabor-1n"')
        run_campaign(experiment, folder / "out", jobs=1)
    return Store(folder / "out/store")


def output_of(stage, unit):
    """Without times, and with digits that rounding cannot reach."""
    if stage == "compressed":  # A stream names its codec's version.
        return [decompress(stream).tobytes().hex() for stream in unit.blobs()]
    content = asdict(unit.content(CONTENT[stage])) if stage in CONTENT else {}
    for image in content.get("images", ()):
        del image["encode_ns"], image["decode_ns"]
    text = json.dumps(
        {name: each for name, each in content.items() if each and "timing" not in name}
    )
    rounded = json.loads(text, parse_float=lambda number: f"{float(number):.5g}")
    return rounded, [blob and blob.hex() for blob in unit.blobs()]


@pytest.mark.xdist_group("recipes")
@pytest.mark.parametrize("stage", RECIPES)
def test_a_recipe_number_goes_with_its_output(store, stage):
    keys = [path.relative_to(store.folder).as_posix() for path in store.folder.glob(f"{stage}/*/*")]
    assert keys
    output = digest(sorted(digest(output_of(stage, store.load(key))) for key in keys))[:12]
    assert (RECIPES[stage], output) == PINNED.get(stage), __doc__

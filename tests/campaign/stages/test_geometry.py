"""Surveys and the iris region, against the known geometry of a synthetic eye."""

from dataclasses import replace

import numpy as np
import pytest

from irex.campaign import load_table, run_campaign
from irex.campaign.design.conditions import Survey
from irex.campaign.stages.recut import Recut
from irex.campaign.stages.regions import load_regions, region_in
from irex.corpus.synthetic import render_eye, write_corpus
from irex.imaging import forward_polar
from irex.imaging.geometry import window
from irex.results.store import Store
from irex.sdk import load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.produced import read_produced
from irex.sdk.irex08.session import Session

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
EYE = render_eye(0, 0, "left", 0, difficulty=0)
CAPTURE = calls.Capture(EYE.pixels)
STUBS = pytest.mark.parametrize("stub", ["gabor", "ordinal"])


def produced(stub, kind):
    with Session(load_sdk(f"stub:{stub}")) as session:
        (reply,) = session.run([calls.record_call(kind, CAPTURE)])
    return read_produced(reply, CAPTURE, kind), (reply.corner_x, reply.corner_y)


def recut(stub, kind, *survey, interpolation="bicubic"):
    return Recut("", Survey(*survey), interpolation)._cut(*produced(stub, kind), EYE.pixels)


@STUBS
@pytest.mark.parametrize(("pixels", "share"), [(0, 0), (10, 0.3), (250, 0.4)])
def test_a_surveyed_crop_has_its_margin_about_the_iris(stub, pixels, share):
    record = recut(stub, 3, "crop_margin", (pixels, share))
    half = record.width // 2
    assert half == pytest.approx(EYE.iris.radius + max(pixels, share * EYE.iris.radius), abs=3)
    corners = [
        (round(EYE.iris.x) + dx, round(EYE.iris.y) + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)
    ]
    padded = np.pad(EYE.pixels, half)
    cuts = (padded[y : y + 2 * half + 1, x : x + 2 * half + 1] for x, y in corners)
    assert any(np.array_equal(record.pixels(), cut) for cut in cuts)
    assert not record.image.iris.present or record.image.iris[:2] == (half, half)


@STUBS
def test_a_surveyed_polar_record_changes_one_thing(stub):
    own = produced(stub, 16)[0].image.polar
    outer = recut(stub, 16, "polar_outer", 0.3).image.polar
    assert (
        outer.outer_radius == pytest.approx(1.3 * EYE.iris.radius, abs=3) and outer[:5] == own[:5]
    )
    inner = recut(stub, 16, "polar_inner", 0.5).image.polar
    assert inner.inner_radius == pytest.approx(0.5 * EYE.pupil.radius, abs=2)
    coarse = recut(stub, 16, "polar_samples", (16, 128), interpolation="bilinear")
    geometry = own._replace(radial_samples=16, circumferential_samples=128)
    assert np.array_equal(coarse.pixels(), forward_polar(EYE.pixels, geometry, "bilinear"))


def test_surveys_and_the_iris_region_through_a_campaign(tmp_path):
    write_corpus(tmp_path, subjects=2, captures=2, difficulty=0)
    (tmp_path / "study.toml").write_text(
        'corpus = "manifest.csv"\nkinds = 16\nscenarios = "enrollment-compressed"\nfmr = 0.2\n'
        '[sdks]\ng = "stub:gabor"\n[[compression]]\ncodec = "jpeg"\nquality = 50\n'
        '[surveys]\npolar_samples = [[4, 8]]\ninterpolation = "bicubic"\n'
    )
    out = run_campaign(tmp_path / "study.toml", tmp_path / "out", jobs=1).folder
    surveys = load_table(out, "surveys").set_index("value")
    own = load_table(out, "accuracy").query("kind == 16 and codec == 'none'")
    assert surveys.d_prime["bicubic"] == own.d_prime.item()
    assert surveys.fnmr["4×8"] > 0.5 > surveys.fnmr["bicubic"]

    store = Store(out / "store")
    (unit,) = store.folder.glob("regions/*/*")
    found = load_regions(store, str(unit.relative_to(store.folder)))[0]
    y, x = np.indices(EYE.pixels.shape)
    truth = np.hypot(x - EYE.iris.x, y - EYE.iris.y) <= EYE.iris.radius
    truth &= np.hypot(x - EYE.pupil.x, y - EYE.pupil.y) > EYE.pupil.radius
    truth &= ~(EYE.upper_lid | EYE.lower_lid)
    (crop, corner), (polar, _) = produced("ordinal", 3), produced("ordinal", 16)
    for record, expected in [
        (CAPTURE.record(), truth),
        (replace(calls.Capture(EYE.pixels[9:, 90:]).record(), kind=3), truth[9:, 90:]),
        (crop, window(truth, *corner, crop.shape)),
        (produced("ordinal", 7)[0], window(truth, *corner, crop.shape)),
        (polar, forward_polar(truth * np.uint8(255), polar.image.polar) > 127),
    ]:
        region = region_in(record, found, EYE.pixels)
        assert (region & expected).sum() / (region | expected).sum() > 0.9

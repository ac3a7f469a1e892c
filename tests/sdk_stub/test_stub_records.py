"""The records that the reference SDKs write, against an eye of known geometry."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from sdk_stub.stub_build import MATCHERS, SDKS
from sdk_stub.stub_calls import produce
from sdk_stub.stub_eye import Eye

EYES = {
    "usual": Eye(),
    "small": Eye(x=150, y=120, iris=50, pupil=16, shape=(240, 320)),
    "large": Eye(iris=215, pupil=90),
    "dark": Eye(iris_level=28),
    "dilated": Eye(pupil=75),
    "cut-off": Eye(x=75, y=390),
}
STEPS = np.array([(1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1)])


@pytest.mark.parametrize("sdk", SDKS)
@pytest.mark.parametrize("eye", EYES.values(), ids=EYES)
def test_crop_is_a_centred_padded_copy_with_the_margins(sdk, eye):
    source = eye.draw()
    record = produce(sdk, 3, source)
    (left, top), (height, width) = record.corner, record.pixels.shape
    assert (left + width // 2, top + height // 2) == pytest.approx((eye.x, eye.y), abs=2)
    assert min(width, height) / 2 - eye.iris >= max(60, 0.4 * eye.iris) + 2
    padded = np.pad(source, 500)[500 + top :, 500 + left :]
    assert np.array_equal(record.pixels, padded[:height, :width])


@pytest.mark.parametrize("sdk", MATCHERS)
@pytest.mark.parametrize("eye", EYES.values(), ids=EYES)
def test_masks_reach_the_edges_and_only_their_rim_is_blurred(sdk, eye):
    crop, record = produce(sdk, 3, eye.draw()).pixels, produce(sdk, 7, eye.draw())
    pixels, middle = record.pixels, len(crop) // 2
    assert tuple(record.data[64:67]) == (128, 128, 200)
    lids, sclera = ndimage.label(pixels == 128)[0], ndimage.label(pixels == 200)[0]
    assert lids[0].all() and lids[-1].all() and sclera[middle, 0] and sclera[middle, -1]

    masked = np.isin(lids, lids[[0, -1], 0]) | np.isin(sclera, sclera[middle, [0, -1]])
    rim = ndimage.binary_dilation(masked, np.ones((3, 3))) & ~masked
    u = np.array([1, 6, 15, 20, 15, 6, 1]) / 64
    blurred = ndimage.convolve(np.where(masked, pixels, crop).astype(float), np.outer(u, u))
    # A blurred pixel that lands on a mask value passes for mask here, and upsets its neighbours.
    assert np.mean(np.abs(pixels - blurred)[rim] <= 0.5) > 0.8
    assert np.array_equal(pixels[~masked & ~rim], crop[~masked & ~rim])

    dx, dy = replace(eye, x=middle, y=middle, shape=crop.shape).offsets()
    radius = np.hypot(dx, dy) / eye.iris
    assert masked[(radius > 1.06) | (dy < -0.88 * eye.iris)].all()
    assert not masked[(radius < 0.92) & (np.abs(dy) < 0.45 * eye.iris)].any()


def catmull_rom(image, x, y):
    def weight(distance):
        d = np.abs(distance)
        return np.where(d < 1, 1.5 * d**3 - 2.5 * d**2 + 1, -0.5 * d**3 + 2.5 * d**2 - 4 * d + 2)

    height, width = image.shape
    columns = [np.floor(x).astype(int) + k for k in range(-1, 3)]
    rows = [np.floor(y).astype(int) + k for k in range(-1, 3)]
    total = sum(
        weight(x - i) * weight(y - j) * image[j % height, i % width] for i in columns for j in rows
    )
    return np.where((x < 1) | (y < 1) | (x >= width - 2) | (y >= height - 2), 0, total.clip(0, 255))


@pytest.mark.parametrize("sdk", MATCHERS)
@pytest.mark.parametrize(("name", "samples"), [("usual", (0, 0)), ("cut-off", (37, 301))])
def test_polar_image_is_the_bicubic_transform_of_its_own_circles(sdk, name, samples):
    eye = EYES[name]
    record = produce(sdk, 16, eye.draw(), samples)
    rows, columns, x, y, inner, outer = record.words(67, 6)
    assert samples in [(0, 0), (rows, columns)]
    assert record.words(24, 2) == (640, 480)
    assert (x, y, inner) == pytest.approx((eye.x, eye.y, 0.8 * eye.pupil), abs=1)
    assert outer == pytest.approx(1.15 * eye.iris, abs=3)
    r = inner + np.arange(rows)[:, None] * (outer - inner) / rows
    t = 2 * np.pi * np.arange(columns) / columns
    expected = catmull_rom(eye.draw(), x + r * np.sin(t), y + r * np.cos(t))
    assert np.abs(record.pixels - expected).max() <= 0.501


@pytest.mark.parametrize("kind", [3, 7, 16])
def test_gabor_draws_both_boundaries_in_the_coordinates_of_the_record(kind):
    eye = Eye()
    left, top = (0, 0) if kind == 16 else produce("gabor", 3, eye.draw()).corner
    record, centre, at = produce("gabor", kind, eye.draw()), (eye.x - left, eye.y - top), 103
    for offset, radius in [(79, eye.pupil), (91, eye.iris)]:
        ellipse = np.reshape(record.words(offset, 6), (3, 2)) - centre
        assert np.hypot(*ellipse.T) == pytest.approx([0, radius, radius], abs=2)

        length, x, y, count = record.words(at, 4)
        assert length == 6 + -(-3 * count // 8)
        bits = np.unpackbits(np.frombuffer(record.data, np.uint8, length - 6, at + 8))
        path = STEPS[bits[: 3 * count].reshape(-1, 3) @ (4, 2, 1)].cumsum(axis=0) + np.array([x, y])
        assert tuple(path[-1]) == (x, y)
        assert count == pytest.approx(4 * np.sqrt(2) * radius, rel=0.05)
        assert np.hypot(*(path - centre).T) == pytest.approx(radius, abs=2.5)
        at += 2 + length


@pytest.mark.parametrize(
    "defect", [{"blur": 4}, {"upper_lid": 0.4}, {"pupil": 80}], ids=["blur", "eyelid", "dilation"]
)
def test_each_defect_lowers_the_quality(defect):
    good, bad = (produce("crop-only", 3, eye.draw()).quality for eye in (Eye(), Eye(**defect)))
    assert 0 < bad < good - 10 < 90

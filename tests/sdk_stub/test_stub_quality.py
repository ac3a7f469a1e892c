"""The reference quality falls with usable iris area, focus and contrast."""

from itertools import pairwise

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from sdk_stub.stub_build import SDKS
from sdk_stub.stub_calls import produce
from sdk_stub.stub_eye import Eye


def quality(sdk, pixels):
    return produce(sdk, 3, np.clip(pixels, 1, 255).round().astype(np.uint8)).quality


def noise(shape):
    return np.random.default_rng(5).normal(size=shape)


def assert_falls(scores):
    assert all(better > worse for better, worse in pairwise(scores)), scores
    assert scores[-1] < 0.7 * scores[0], scores


@pytest.mark.parametrize("sdk", SDKS)
def test_quality_falls_as_the_eyelid_covers_the_iris(sdk):
    assert_falls([quality(sdk, Eye(upper_lid=lid).draw()) for lid in (1, 0.6, 0.4, 0.2)])


@pytest.mark.parametrize("sdk", SDKS)
def test_quality_falls_with_blur(sdk):
    assert_falls([quality(sdk, Eye(blur=blur).draw()) for blur in (1, 4, 6, 8)])


@pytest.mark.parametrize("sdk", SDKS)
def test_quality_falls_as_the_texture_fades_into_the_same_noise(sdk):
    eye = Eye()
    pixels, radius = eye.draw().astype(float), np.hypot(*eye.offsets())
    iris = (radius > eye.pupil + 3) & (radius < eye.iris - 3) & (pixels < 150)

    def faded(share):
        texture = share * (pixels - eye.iris_level) + np.sqrt(1 - share**2) * noise(pixels.shape)
        return np.where(iris, eye.iris_level + texture, pixels)

    assert_falls([quality(sdk, faded(share)) for share in (1, 0.4, 0.15, 0.05)])


@pytest.mark.parametrize("name", ["00", "04", "10"])
def test_noise_does_not_pass_for_focus_in_real_images(data, name):
    pixels = np.array(Image.open(data / "nist-validation" / f"{name}.pgm"), float)
    blurred = (ndimage.gaussian_filter(pixels, blur) for blur in (0, 3, 5, 8))
    assert_falls([quality("crop-only", each + 2 * noise(pixels.shape)) for each in blurred])

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage import metrics

from irex import InputError
from irex.corpus.synthetic import render_eye
from irex.imaging import Compression, compress, decompress, psnr, snr, ssim

LOSSY = pytest.mark.parametrize("codec", ["jpeg", "jpeg2000"])


@pytest.fixture(scope="module")
def eye():
    return np.ascontiguousarray(render_eye(0, 0, "left", 0).pixels[140:340, 200:440])


@given(
    st.sampled_from(["jpeg", "jpeg2000", "png"]),
    st.tuples(st.integers(1, 70), st.integers(1, 70)),
    st.integers(1, 3000),
    st.sampled_from([2, 256]),
)
def test_a_budget_is_never_exceeded(codec, shape, budget, levels):
    pixels = np.random.default_rng(budget).integers(0, levels, shape, np.uint8)
    stream = compress(pixels, Compression(codec, "bytes", budget), header_bytes=107)
    if stream is None:
        assert budget < 500 + (pixels.size * 1.1 if codec == "png" else pixels.size / 8)
    else:
        assert len(stream) + 107 <= budget
        assert decompress(stream).shape == shape


def test_jpeg2000_uses_nearly_all_of_its_budget(eye):
    budgets = range(1500, 9000, 700)
    used = [len(compress(eye, Compression("jpeg2000", "bytes", b))) / b for b in budgets]
    assert max(used) <= 1 and np.mean(used) >= 0.95


def test_jpeg_takes_the_best_quality_that_fits(eye):
    streams = [compress(eye, Compression("jpeg", "quality", q)) for q in range(1, 101)]
    best = [stream for stream in streams if len(stream) <= 3000][-1]
    assert compress(eye, Compression("jpeg", "bytes", 3000)) == best


@LOSSY
def test_bit_rate_and_ratio_limit_the_image_alone(eye, codec):
    by_rate = compress(eye, Compression(codec, "bpp", 0.5), header_bytes=1000)
    assert 2700 < len(by_rate) <= 200 * 240 / 16
    assert compress(eye, Compression(codec, "ratio", 16)) == by_rate


@LOSSY
def test_a_target_psnr_is_reached_with_little_to_spare(eye, codec):
    assert 38 <= psnr(eye, decompress(compress(eye, Compression(codec, "psnr", 38)))) < 38.3


@LOSSY
@pytest.mark.parametrize("aim", [("bytes", 120), ("psnr", 99)])
def test_what_cannot_be_met_is_unreachable(eye, codec, aim):
    assert compress(eye, Compression(codec, *aim)) is None


@pytest.mark.parametrize("codec", ["png", "jpeg2000"])
def test_lossless_is_exact(eye, codec):
    stream = compress(eye, Compression(codec, "lossless"))
    assert len(stream) < eye.size and np.array_equal(decompress(stream), eye)


def test_jpeg2000_settings_reach_the_codestream(eye):
    setting = Compression("jpeg2000", "bytes", 3000, "5/3", 3, 32, "j2k")
    stream = compress(eye, setting)
    coding_style = stream[stream.index(b"\xff\x52") :]
    assert stream.startswith(b"\xff\x4f")
    assert (coding_style[9], 4 << coding_style[10], coding_style[13]) == (3, 32, 1)
    assert setting.setting == "bytes=3000 wavelet=5/3 levels=3 code_block=32 container=j2k"


@pytest.mark.parametrize(
    "arguments",
    [
        ("jpeg", "lossless"),
        ("jpeg2000", "quality", 50),
        ("jpeg", "quality", 101),
        ("jpeg", "bytes", 0),
        ("jpeg2000", "lossless", 0, "9/7"),
        ("png", "lossless", 0, "5/3"),
    ],
)
def test_a_setting_that_the_codec_would_ignore_is_refused(arguments):
    with pytest.raises(InputError):
        Compression(*arguments)


def test_fidelity_agrees_with_scikit_image(eye):
    noise = np.random.default_rng(0).integers(0, 2, (2, 7, 31), np.uint8) * 255
    for a, b in [(eye, decompress(compress(eye, Compression("jpeg", "quality", 10)))), noise]:
        assert psnr(a, b) == pytest.approx(metrics.peak_signal_noise_ratio(a, b))
        assert ssim(a, b) == pytest.approx(metrics.structural_similarity(a, b), abs=1e-6)


def test_a_region_limits_what_is_measured():
    original = np.full((4, 4), 100, np.uint8)
    decoded = original + np.eye(4, dtype=np.uint8) * 10
    diagonal = np.eye(4, dtype=bool)
    assert snr(original, decoded, diagonal) == pytest.approx(20)
    assert psnr(original, decoded, ~diagonal) == math.inf
    assert math.isnan(psnr(original, decoded, diagonal & False))

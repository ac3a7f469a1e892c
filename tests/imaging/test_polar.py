import numpy as np
import pytest

from irex import InputError
from irex.formats import PolarGeometry
from irex.imaging import forward_polar, read_raster, reverse_polar

NIST = PolarGeometry(24, 120, 70, 40, 9, 45)
BOTH = pytest.mark.parametrize("interpolation", ["bilinear", "bicubic"])


@BOTH
def test_forward_agrees_with_nists_code(data, interpolation):
    polar = forward_polar(read_raster(data / "polar/input.pgm"), NIST, interpolation)
    expected = read_raster(data / f"polar/{interpolation}_forward.pgm")
    assert np.abs(polar.astype(int) - expected).max() <= 1


@BOTH
def test_reverse_agrees_with_nists_code(data, interpolation):
    polar = read_raster(data / f"polar/{interpolation}_forward.pgm")
    expected = read_raster(data / f"polar/{interpolation}_reverse.pgm")
    error = np.abs(reverse_polar(polar, NIST, (128, 96), interpolation).astype(int) - expected)
    if interpolation == "bicubic":  # NIST's code reads the wrong rows in this wedge.
        y, x = np.indices(error.shape)
        error[np.floor(np.arctan2(x - 70, y - 40) % (2 * np.pi) * 120 / (2 * np.pi)) == 117] = 0
    assert error.max() <= 1


@BOTH
def test_a_ramp_comes_back_all_the_way_round(interpolation):
    y, x = np.indices((100, 120))
    ramp = (x + y).astype(np.uint8)
    geometry = PolarGeometry(40, 300, 60, 50, 5, 45)
    polar = forward_polar(ramp, geometry, interpolation)
    assert (polar[10, 0], polar[10, 75], polar[10, 150]) == (125, 125, 95)
    back = reverse_polar(polar, geometry, (120, 100), interpolation)
    radius = np.hypot(x - 60, y - 50)
    assert np.abs(back.astype(int) - ramp)[(radius >= 6) & (radius < 43)].max() <= 1
    assert not back[(radius < 6) | (radius > 43)].any()


@BOTH
def test_any_geometry_stays_inside_the_image(interpolation):
    random = np.random.default_rng(0)
    for _ in range(300):
        width, height, rows, columns = random.integers(1, 12, 4).tolist()
        x, y, inner = random.integers(0, 16, 3).tolist()
        geometry = PolarGeometry(rows, columns, x, y, inner, inner + int(random.integers(1, 20)))
        polar = forward_polar(np.full((height, width), 99, np.uint8), geometry, interpolation)
        back = reverse_polar(np.full_like(polar, 99), geometry, (width, height), interpolation)
        assert (polar.shape, back.shape) == ((rows, columns), (height, width))
        assert {*polar.flat, *back.flat} <= {0, 99}


def test_radii_out_of_order_are_refused():
    with pytest.raises(InputError, match="radii"):
        forward_polar(np.zeros((9, 9), np.uint8), PolarGeometry(4, 4, 4, 4, 3, 3))

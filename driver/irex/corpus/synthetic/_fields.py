"""Operations on float32 pictures, in plain numpy: importing scipy costs as much as ten eyes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Always float32, but numpy's annotations lose the width in arithmetic with Python floats.
Field = NDArray[np.floating[Any]]

_REDUCTION = 4


def ramp(values: Field, start: float, end: float) -> Field:
    """Rise smoothly from 0 at `start` to 1 at `end`, which may be the smaller."""
    share = values - np.float32(start)
    share *= np.float32(1 / (end - start))
    share.clip(0, 1, out=share)
    eased: Field = share * -2
    eased += 3
    eased *= share
    eased *= share
    return eased


def bell(values: Field, centre: float, width: float) -> Field:
    """Give a Gaussian of height 1, floored so that its tails never become slow denormals."""
    result: Field = values - np.float32(centre)
    result *= result
    result *= np.float32(-0.5 / width**2)
    np.exp(result.clip(-20, 0, out=result), out=result)
    return result


def mix(below: Field | float, above: Field | float, cover: Field) -> Field:
    """Lay `above` over `below` with opacity `cover`."""
    return np.asarray(below + (above - below) * cover, np.float32)


def periodic_noise(
    rng: np.random.Generator, shape: tuple[int, int], grain: tuple[float, float]
) -> Field:
    """Make tileable Gaussian noise of unit variance, smoothed by `grain` rows and columns."""
    down = bell(np.fft.fftfreq(shape[0]).astype(np.float32), 0, 1 / (math.tau * grain[0]))
    across = bell(np.fft.rfftfreq(shape[1]).astype(np.float32), 0, 1 / (math.tau * grain[1]))
    across = across[across > 1e-3]
    white = rng.standard_normal((shape[0], 2 * across.size), np.float32).view(np.complex64)
    noise = np.fft.irfft2(white * down[:, None] * across, shape)
    return np.asarray((noise - noise.mean()) / noise.std(), np.float32)


def sample_polar(texture: Field, radial: Field, turns: Field) -> Field:
    """Interpolate bilinearly: `radial` spans the rows from 0 to 1, and `turns` wraps around."""
    rows, columns = texture.shape
    wrapped = np.concatenate([texture, texture[:, :2]], axis=1).ravel()
    row = np.clip(radial, 0, 0.9999) * (rows - 1)
    column = (turns - np.floor(turns)) * columns
    top, left = np.floor(row), np.floor(column)
    upper = (top * (columns + 2) + left).astype(np.intp)
    lower = upper + columns + 2
    across = column - left
    return mix(
        mix(wrapped.take(upper), wrapped.take(upper + 1), across),
        mix(wrapped.take(lower), wrapped.take(lower + 1), across),
        row - top,
    )


def reduce(picture: Field) -> Field:
    """Keep every fourth row and column, which is enough for smooth shading."""
    return picture[::_REDUCTION, ::_REDUCTION].copy()


def enlarge(picture: Field) -> Field:
    """Undo `reduce`, bilinearly."""
    shares = np.arange(_REDUCTION, dtype=np.float32)[:, None] / _REDUCTION
    for _ in ("columns", "rows"):
        lines = np.ascontiguousarray(picture.T)
        between = np.diff(lines, axis=0, append=lines[-1:])[:, None] * shares
        between += lines[:, None]
        picture = between.reshape(-1, lines.shape[1])
    return picture


def sample_smooth(texture: Field, radial: Field, turns: Field) -> Field:
    """Do as `sample_polar`, faster, for a texture with no fine detail."""
    rows, columns = radial.shape
    return enlarge(sample_polar(texture, reduce(radial), reduce(turns)))[:rows, :columns]


def blur(picture: Field, sigma: float) -> Field:
    """Apply a Gaussian of `sigma` pixels, repeating the edge."""
    # skimage.filters.gaussian rounds otherwise, which would change the eyes that a seed gives.
    reach = max(1, round(2.5 * sigma))
    weights = bell(np.arange(-reach, reach + 1, dtype=np.float32), 0, sigma)
    weights /= weights.sum()
    result: Field = np.pad(picture, reach, mode="edge")
    for axis in (0, 1):
        windows = np.lib.stride_tricks.sliding_window_view(result, weights.size, axis)
        result = windows[..., reach] * weights[reach]
        for tap in range(reach):
            pair = windows[..., tap] + windows[..., -1 - tap]
            pair *= weights[tap]
            result += pair
    return result

"""An identity's iris, unwrapped: rows from the pupil to the limbus, columns once around."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from irex.corpus.synthetic._fields import Field, bell, periodic_noise, ramp, sample_polar
from irex.corpus.synthetic._streams import Topic, stream

_ROWS, _COLUMNS = _SHAPE = (64, 640)
_RADIAL: Field = np.linspace(0, 1, _ROWS, dtype=np.float32)[:, None]
_TURNS: Field = np.arange(_COLUMNS, dtype=np.float32)[None, :] / _COLUMNS


@dataclass(frozen=True, slots=True)
class IrisTexture:
    """Two layers, each with mean 0 and standard deviation 1."""

    brightness: Field
    height: Field  # seen only through its shading, which changes with the direction of the light


@lru_cache(maxsize=64)
def iris_texture(seed: int, subject: int, side: int) -> IrisTexture:
    rng = stream(seed, Topic.TEXTURE, subject, side)
    collarette = rng.uniform(0.26, 0.4) + 0.035 * _around(rng, 5) + 0.02 * _around(rng, 30)
    beyond = _RADIAL - collarette
    texture = (
        rng.uniform(0.5, 1.0) * _fibres(rng, beyond)
        + rng.uniform(0.5, 0.8) * periodic_noise(rng, _SHAPE, (3.0, 3.5))
        + rng.uniform(0.45, 0.75) * periodic_noise(rng, _SHAPE, (7.0, 11.0))
        + rng.uniform(0.4, 1.3) * bell(beyond, 0, 0.05) * (1 + 0.6 * _around(rng, 6))
        + rng.uniform(-1.0, 0.5) * ramp(beyond, 0, -0.12)
        - rng.uniform(0.2, 1.3) * _furrows(rng)
    )
    _add_crypts(rng, texture, collarette[0])
    # A real iris's pattern fades where the cornea thickens towards the limbus.
    texture *= 0.45 + 0.55 * ramp(_RADIAL, 1.0, 0.6)
    height = periodic_noise(rng, _SHAPE, (4.0, 5.5))
    return IrisTexture((texture - texture.mean()) / texture.std(), height)


def _around(rng: np.random.Generator, grain: float) -> Field:
    """Make noise that varies with the angle alone."""
    return periodic_noise(rng, (1, _COLUMNS), (1, grain))


def _fibres(rng: np.random.Generator, beyond_collarette: Field) -> Field:
    """Make wavy radial strands, strongest between the pupil and the collarette."""
    fine = periodic_noise(rng, _SHAPE, (6.0, 1.0))
    bundles = 1 - 1.6 * np.abs(periodic_noise(rng, _SHAPE, (9.0, 3.2)))
    waves = 0.0022 * periodic_noise(rng, _SHAPE, (5.0, 9.0))
    strands = sample_polar(0.8 * fine + 0.55 * bundles, _RADIAL, _TURNS + waves)
    return strands * (0.55 + 0.6 * ramp(beyond_collarette, 0.3, -0.05))


def _furrows(rng: np.random.Generator) -> Field:
    """Make the broken concentric folds of the outer iris."""
    furrows = np.zeros(_SHAPE, np.float32)
    for radius in rng.uniform(0.62, 0.88, rng.integers(2, 5)):
        fold = bell(_RADIAL + 0.018 * _around(rng, 35), radius, 0.014)
        furrows += fold * ramp(_around(rng, 25), -0.3, 0.8)
    return furrows


def _add_crypts(rng: np.random.Generator, texture: Field, collarette: Field) -> None:
    """Sink ragged pits with bright rims, in clusters outside the collarette."""
    ragged = 0.2 * periodic_noise(rng, _SHAPE, (1.8, 1.8))
    clusters = rng.uniform(0, _COLUMNS, 9)
    span = np.arange(-16, 17)
    for _ in range(rng.integers(12, 55)):
        column = int(rng.choice(clusters) + rng.normal(0, 22)) % _COLUMNS
        radius = float(collarette[column]) + rng.gamma(2, 0.1) - 0.08
        size = min(math.exp(rng.normal(0, 0.4)), 2.2)
        down = (_RADIAL - radius) / (0.055 * size * rng.uniform(0.7, 1.4))
        across = span.astype(np.float32) / (3.2 * size) + rng.normal(0, 0.25) * down
        columns = (column + span) % _COLUMNS
        distance = np.sqrt(down * down + across * across) + ragged[:, columns]
        pit = 0.22 * bell(distance, 1.4, 0.3) - ramp(distance, 1.25, 0.55)
        texture[:, columns] += rng.uniform(1.0, 2.8) * pit

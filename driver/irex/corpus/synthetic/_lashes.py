"""Paint lashes as tapering curves. Each eye keeps its own from capture to capture."""

from dataclasses import dataclass

import numpy as np

from irex.corpus.synthetic._capture import Capture
from irex.corpus.synthetic._fields import Field, blur
from irex.corpus.synthetic._geometry import HEIGHT, WIDTH
from irex.corpus.synthetic._subject import Subject

# From root to tip, close enough that the dots of the longest lash merge.
_STEPS: Field = np.linspace(0, 1, 110, dtype=np.float32)[None, :]


@dataclass(frozen=True, slots=True)
class _Hairs:
    """Quadratic Bezier curves in the face frame, one a row; `bend` and `tip` start at `root`."""

    root: tuple[Field, Field]
    bend: tuple[Field, Field]
    tip: tuple[Field, Field]
    thickness: Field


def paint_lashes(
    rng: np.random.Generator, picture: Field, subject: Subject, capture: Capture
) -> None:
    rows = (_upper(rng, subject, capture), _lower(rng, subject, capture))
    x, y, ink = np.concatenate([_dots(hairs, capture) for hairs in rows], axis=1)
    clear = np.exp(-blur(_splat(x, y, ink), 0.6))
    picture *= 0.13 + 0.87 * clear


def _upper(rng: np.random.Generator, subject: Subject, capture: Capture) -> _Hairs:
    count, curl = subject.lash_count, capture.lash_curl
    along = 1.85 * _spread(rng, count, 0, 1) ** 0.8 - 0.8
    clumps = np.sort(rng.uniform(-0.7, 1.05, 16)).astype(np.float32)
    pull = clumps[np.abs(along - clumps).argmin(axis=1)][:, None] - along
    length = subject.lash_length * _spread(rng, count, 0.45, 1.1) * np.minimum(1.05 + along, 1)
    sweep = 0.9 * along + 0.1 + _scatter(rng, count, 0.2)
    lift = 2 * curl - 1 + _scatter(rng, count, 0.2 - 0.08 * curl)
    u = capture.lids.u_at(along)
    return _Hairs(
        root=(u, capture.lids.upper(u) - _spread(rng, count, 0.03, 0.13) - 0.07 * curl),
        bend=(length * (0.3 * sweep + _scatter(rng, count, 0.13)), length * (0.3 - 0.2 * curl)),
        tip=(
            length * sweep + 2.2 * subject.lash_clumping * pull,
            length * (0.55 * along * along - lift),
        ),
        thickness=subject.lash_thickness
        * (2.9 - 0.7 * curl)
        * _spread(rng, count, 0.4, 1.2)
        * np.minimum(1.1 + along, 1),
    )


def _lower(rng: np.random.Generator, subject: Subject, capture: Capture) -> _Hairs:
    count = subject.lash_count // 3
    along = 1.6 * _spread(rng, count, 0, 1) ** 0.8 - 0.62
    length = _spread(rng, count, 0.14, 0.42) * np.minimum(1.1 + along, 1)
    sweep = 1.1 * along + _scatter(rng, count, 0.3)
    u = capture.lids.u_at(along)
    return _Hairs(
        root=(u, capture.lids.lower(u) + _spread(rng, count, 0.12, 0.22)),
        bend=(length * (0.7 * sweep + _scatter(rng, count, 0.15)), 0.15 * length),
        tip=(length * sweep, length * (1 - 0.6 * along * along)),
        thickness=subject.lash_thickness * _spread(rng, count, 0.3, 1.2),
    )


def _spread(rng: np.random.Generator, count: int, low: float, high: float) -> Field:
    return rng.uniform(low, high, (count, 1)).astype(np.float32)


def _scatter(rng: np.random.Generator, count: int, deviation: float) -> Field:
    return deviation * rng.standard_normal((count, 1), np.float32)


def _dots(hairs: _Hairs, capture: Capture) -> Field:
    """Give rows of x, y and optical density for points along the hairs."""
    u, v = (
        root + 2 * _STEPS * (1 - _STEPS) * bend + _STEPS * _STEPS * tip
        for root, bend, tip in zip(hairs.root, hairs.bend, hairs.tip, strict=True)
    )
    x, y = capture.pose.to_image(u, v)
    spacing = np.hypot(np.gradient(x, axis=1), np.gradient(y, axis=1))
    taper = np.minimum(0.3 + 6 * _STEPS, 1) * (1 - 0.92 * _STEPS**1.5)
    return np.stack([x, y, hairs.thickness * taper * spacing]).reshape(3, -1)


def _splat(x: Field, y: Field, ink: Field) -> Field:
    """Share each dot's ink between its four nearest pixels."""
    seen = (x >= 0) & (x < WIDTH - 1) & (y >= 0) & (y < HEIGHT - 1)
    x, y, ink = x[seen], y[seen], ink[seen]
    pixel = y.astype(np.intp) * WIDTH + x.astype(np.intp)
    across, down = x - np.floor(x), y - np.floor(y)
    density = np.zeros(HEIGHT * WIDTH, np.float32)
    for row, share in ((pixel, ink * (1 - down)), (pixel + WIDTH, ink * down)):
        np.add.at(density, row, share * (1 - across))
        np.add.at(density, row + 1, share * across)
    return density.reshape(HEIGHT, WIDTH)

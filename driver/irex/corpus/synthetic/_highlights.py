"""Paint the lamp's reflections. They are far brighter than white, so defocus makes them grow."""

import numpy as np

from irex.corpus.synthetic._capture import Capture
from irex.corpus.synthetic._fields import Field, ramp
from irex.corpus.synthetic._geometry import offsets_from, window_around


def paint_highlights(rng: np.random.Generator, picture: Field, capture: Capture) -> None:
    _paint_cornea(rng, picture, capture)
    _paint_tears(rng, picture, capture)


def _paint_cornea(rng: np.random.Generator, picture: Field, capture: Capture) -> None:
    """Mirror the lamp over the pupil, and again, faint and inverted, in the lens."""
    pupil, radius = capture.pupil, capture.pose.iris.radius
    right, down = (radius * (offset + rng.uniform(-0.025, 0.025)) for offset in capture.lamp)
    if down < -capture.lids.top * radius + 10:
        return
    _spot(picture, pupil.x + right, pupil.y + down, rng.uniform(0.028, 0.042) * radius, 700)
    _spot(picture, pupil.x + right, pupil.y + down, 0.07 * radius, 16)
    _spot(picture, pupil.x - 0.9 * right, pupil.y - 0.9 * down, 1.2, rng.uniform(20, 150))


def _paint_tears(rng: np.random.Generator, picture: Field, capture: Capture) -> None:
    """Scatter glints on the tear film along each lid, and on the tear duct."""
    lids = capture.lids
    central = (capture.lamp[0] * capture.pose.temple + rng.normal(0, 0.06, 3)).astype(np.float32)
    duct = lids.u_at(rng.uniform(-0.9, -0.74, 4).astype(np.float32))
    across = rng.uniform(0.15, 0.85, duct.size).astype(np.float32)
    places = (
        (central[:2], lids.lower(central[:2]) - 0.015),
        (central[2:], lids.upper(central[2:]) + 0.015),
        (duct, across * lids.upper(duct) + (1 - across) * lids.lower(duct)),
    )
    for u, v in places:
        for x, y in zip(*capture.pose.to_image(u, v), strict=True):
            _spot(picture, float(x), float(y), rng.uniform(0.6, 2.6), rng.uniform(20, 380))


def _spot(picture: Field, x: float, y: float, radius: float, brightness: float) -> None:
    window = window_around(x, y, radius + 1)
    right, down = offsets_from(x, y, window)
    picture[window] += brightness * ramp(np.hypot(right, down), radius + 1, radius - 1)

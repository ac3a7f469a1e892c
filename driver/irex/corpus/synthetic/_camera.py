"""Turn the painted scene into pixels: light, lens, scan, noise and amplifier."""

import math

import numpy as np
from numpy.typing import NDArray

from irex.corpus.synthetic._capture import Capture
from irex.corpus.synthetic._fields import Field, blur, mix
from irex.corpus.synthetic._geometry import COLUMNS, HEIGHT, ROWS, WIDTH
from irex.corpus.synthetic._sensors import Sensor


def photograph(
    rng: np.random.Generator, scene: Field, capture: Capture, sensor: Sensor
) -> NDArray[np.uint8]:
    picture = blur(scene * _light(capture, sensor), capture.defocus)
    if sensor.interlaced:
        # Half each way, so that the stated geometry is the mean of the two fields.
        picture[0::2] = _shift(picture[0::2], -capture.field_shift / 2)
        picture[1::2] = _shift(picture[1::2], capture.field_shift / 2)
    np.minimum(picture, 300, out=picture)
    if sensor.sharpening:
        # This draws the dark fringe beside a highlight.
        surround = (_shift(picture, -2) + _shift(picture, 2)) / 2
        picture += sensor.sharpening * (picture - surround)
    picture += capture.noise * (0.6 + picture / 300) * _grain(rng)
    return np.asarray(np.clip(picture + 0.5, 0, 255), np.uint8)


def _light(capture: Capture, sensor: Sensor) -> Field:
    right, down = COLUMNS / (WIDTH / 2) - 1, ROWS / (HEIGHT / 2) - 1
    across = (1 + capture.side_light * right) * (1 - 0.6 * sensor.vignette * right * right)
    return capture.exposure * across * (1 - 0.4 * sensor.vignette * down * down)


def _shift(lines: Field, pixels: float) -> Field:
    """Move lines to the right, repeating the edge."""
    whole, margin = math.floor(pixels), math.ceil(abs(pixels)) + 1
    padded = np.pad(lines, ((0, 0), (margin, margin)), mode="edge")
    start = margin - whole
    near, far = padded[:, start : start + WIDTH], padded[:, start - 1 : start - 1 + WIDTH]
    return near if pixels == whole else mix(near, far, np.array(pixels - whole, np.float32))


def _grain(rng: np.random.Generator) -> Field:
    """Make noise of unit variance. A sum of three bytes is near enough Gaussian, and faster."""
    words = rng.bit_generator.random_raw(3 * HEIGHT * WIDTH // 8).astype("<u8", copy=False)
    total = words.view(np.uint8).reshape(3, HEIGHT, WIDTH).sum(axis=0, dtype=np.uint16)
    return np.asarray((total.astype(np.float32) - 382.5) / 128, np.float32)

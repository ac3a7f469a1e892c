"""What changes from one capture to the next. Most captures are good; each fault has a long tail."""

from dataclasses import dataclass

import numpy as np

from irex.corpus.synthetic._geometry import HEIGHT, WIDTH, Circle, Lids, Pose
from irex.corpus.synthetic._sensors import Sensor
from irex.corpus.synthetic._subject import Subject

_WIDE_OPEN = 1.08  # iris radii from the iris centre to each lid at difficulty 0


@dataclass(frozen=True, slots=True)
class Capture:
    pose: Pose
    pupil: Circle
    lids: Lids
    lash_curl: float
    stretch: float  # how far the stroma departs from a rubber sheet, in widths of the iris ring
    raking_light: float  # shading by the relief of the iris, relative to its own pattern
    reflections: float  # grey levels that the room and the nose add on the cornea
    lamp: tuple[float, float]
    exposure: float
    side_light: float  # relative change in light from the centre to the right edge
    defocus: float  # sigma, pixels
    field_shift: float  # pixels that the eye moves sideways between the two fields
    noise: float  # grey levels


def draw_capture(
    rng: np.random.Generator, subject: Subject, eye: str, sensor: Sensor, difficulty: float
) -> Capture:
    """Draw the same numbers at every difficulty, which only scales the faults."""
    pose = _draw_pose(rng, subject, eye, sensor, difficulty)
    dilation = rng.normal(0, 0.015) + difficulty * (rng.normal(0, 0.03) + _tail(rng, 0.12, 0.16))
    ratio = min(max(subject.pupil_ratio + dilation, 0.22), 0.68)
    strain = abs(ratio - subject.pupil_ratio)
    x, y = pose.to_image(*np.array(subject.pupil_offset, np.float32)[:, None])
    return Capture(
        pose=pose,
        pupil=Circle(round(x.item(), 2), round(y.item(), 2), round(ratio * pose.iris.radius, 2)),
        lids=_draw_lids(rng, subject.lids, difficulty),
        lash_curl=1 + (subject.lash_curl - 1) * min(difficulty, 1),
        stretch=min(difficulty, 2) * 0.018 + 0.27 * strain,
        raking_light=difficulty * rng.uniform(0.25, 0.5) + strain,
        reflections=difficulty * (rng.uniform(4, 12) + _tail(rng, 0.2, 18)),
        lamp=sensor.lamps[rng.integers(len(sensor.lamps))],
        exposure=sensor.gain * float(np.exp(min(difficulty, 2) * rng.normal(0, 0.07))),
        side_light=min(difficulty, 2) * rng.normal(0, 0.06),
        defocus=sensor.sharpest + difficulty * (rng.exponential(0.4) + _tail(rng, 0.12, 3.0)),
        field_shift=difficulty * (rng.normal(0, 0.6) + rng.choice([-1, 1]) * _tail(rng, 0.1, 4)),
        noise=sensor.noise * (0.5 + difficulty * rng.uniform(0.3, 0.8)),
    )


def _tail(rng: np.random.Generator, chance: float, size: float) -> float:
    """Give 0, or with probability `chance` a fault of about `size`."""
    fault = size * rng.uniform(0.5, 1.5)
    return fault if rng.random() < chance else 0.0


def _draw_pose(
    rng: np.random.Generator, subject: Subject, eye: str, sensor: Sensor, difficulty: float
) -> Pose:
    wander = 0.3 + 0.7 * min(difficulty, 1.5)
    iris = Circle(
        x=round(WIDTH / 2 + wander * rng.triangular(-75, 0, 75), 2),
        y=round(HEIGHT / 2 + wander * rng.triangular(-40, 5, 50), 2),
        radius=round(sensor.iris_radius * subject.iris_size * rng.uniform(0.96, 1.04), 2),
    )
    # Adding 0.0 keeps "-0.0" out of the manifest.
    rotation = round(difficulty * rng.triangular(-7, 0, 7), 2) + 0.0
    return Pose(iris, rotation, temple=1 if eye == "left" else -1)


def _draw_lids(rng: np.random.Generator, rest: Lids, difficulty: float) -> Lids:
    relaxed = min(difficulty, 1)
    squint = _tail(rng, 0.15, 0.35)
    droop = difficulty * (rng.normal(0, 0.05) + squint)
    rise = difficulty * (rng.normal(0, 0.035) + 0.45 * squint)
    gaze = relaxed * rng.uniform(-0.15, 0.15)
    return Lids(
        nasal=(rest.nasal[0] + gaze, rest.nasal[1]),
        temporal=(rest.temporal[0] + gaze, rest.temporal[1]),
        top=min(max(_WIDE_OPEN + relaxed * (rest.top - _WIDE_OPEN) - droop, 0.3), 1.2),
        bottom=min(max(_WIDE_OPEN + relaxed * (rest.bottom - _WIDE_OPEN) - rise, 0.6), 1.2),
        skew=rest.skew,
    )

"""The two flavours of camera. They are impressions, not measurements of the devices."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Sensor:
    number: int  # keys the random streams
    iris_radius: float  # pixels, for an average eye
    gain: float
    vignette: float  # share of the light lost in the corners
    sharpest: float  # sigma of the lens in focus, pixels
    sharpening: float  # strength of the video amplifier's edge enhancement along each line
    noise: float  # grey levels
    interlaced: bool
    lamps: tuple[tuple[float, float], ...]  # where a reflection may lie, iris radii from the pupil


SENSORS = {
    "LG2200": Sensor(
        number=0,
        iris_radius=119.0,
        gain=1.0,
        vignette=0.10,
        sharpest=0.65,
        sharpening=0.55,
        noise=2.2,
        interlaced=True,
        lamps=((-0.03, -0.11), (-0.10, 0.09), (0.09, 0.09)),
    ),
    "PIER": Sensor(
        number=1,
        iris_radius=108.0,
        gain=0.88,
        vignette=0.28,
        sharpest=0.6,
        sharpening=0.0,
        noise=2.4,
        interlaced=False,
        lamps=((0.0, 0.10),),
    ),
}

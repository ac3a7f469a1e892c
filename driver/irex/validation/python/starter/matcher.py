"""An iris matcher in a page, after Daugman: find the iris, unwrap it, and keep a filter's signs.

It is a start, and no product: it looks for no eyelids, lashes or gaze.
"""

import numpy as np
from numpy.typing import NDArray
from skimage import filters, measure, transform

Floats = NDArray[np.floating]
Code = NDArray[np.uint8]

RINGS, ANGLES = 16, 256
WAVELENGTH = 20  # In steps of angle.


def sample(image: Floats, centre: Floats, radii: Floats, angles: Floats) -> Floats:
    """The image on circles: a row for each radius, and a column for each angle."""
    offsets = np.array([np.outer(radii, np.sin(angles)), np.outer(radii, np.cos(angles))])
    return np.asarray(transform.warp(image, centre[:, None, None] + offsets, order=1, mode="edge"))


def find_pupil(image: Floats) -> tuple[Floats, float]:
    """The largest dark patch that is round."""
    for margin in (20, 12, 30, 6):
        labels = measure.label(image < image.min() + margin)
        patches = [each for each in measure.regionprops(labels) if 300 < each.area < 40_000]
        for patch in sorted(patches, key=lambda each: -each.area):
            if patch.eccentricity < 0.7 and patch.solidity > 0.7:
                top, left = patch.bbox[:2]
                centre = np.argwhere(patch.image_convex).mean(axis=0) + np.array([top, left])
                return centre, float(np.sqrt(patch.area_convex / np.pi))
    raise ValueError("no pupil was found")  # Any exception fails this one image.


def find_iris(image: Floats, centre: Floats, pupil: float) -> float:
    """The radius at which the image brightens most, to both sides and clear of the eyelids."""
    radii = np.arange(max(1.4 * pupil, 70), max(1.5 * pupil, 170))
    sides = np.radians(np.r_[-10:35, 145:190])
    return float(
        radii[np.argmax(np.diff(sample(image, centre, radii, sides), axis=0).mean(axis=1))]
    )


class Matcher:
    sense = "distance"  # Lower scores are more alike. Otherwise, say "similarity".

    def __init__(self, shifts: int = 12) -> None:  # From the entry's `options`.
        self.shifts = range(-shifts, shifts + 1)

    def template(self, image: NDArray[np.uint8]) -> Code:
        """Two planes of bits with a row for each angle: the code, and which bits to trust."""
        grey = image.astype(float)
        smooth = filters.gaussian(grey, 3)
        centre, pupil = find_pupil(smooth)
        radii = np.linspace(pupil, find_iris(smooth, centre, pupil), RINGS + 4)[2:-2]
        angles = np.linspace(0, 2 * np.pi, ANGLES, endpoint=False)
        strip = sample(filters.gaussian(grey, 1.5), centre, radii, angles)

        # A log-Gabor filter along each ring.
        cycles = np.arange(1, ANGLES // 2) * WAVELENGTH / ANGLES
        gain = np.r_[0, np.exp(-(np.log(cycles) ** 2)), np.zeros(ANGLES // 2)]
        response = np.fft.ifft(np.fft.fft(strip) * gain)
        parts = np.vstack([response.real, response.imag])
        usual = np.abs(strip - np.median(strip)) < 40  # Not a highlight, a lash or bright skin.
        trusted = np.vstack([usual, usual]) & (np.abs(parts) > np.quantile(np.abs(parts), 0.2))
        trusted[:, np.sin(angles) < -0.7] = False  # The upper eyelid is likely here.
        return np.packbits([parts.T > 0, trusted.T], axis=2)

    def compare(self, verification: Code, enrollment: Code) -> float:
        """The share of trusted bits that differ, at the best rotation."""
        code, trusted = verification[:, np.add.outer(self.shifts, np.arange(ANGLES)) % ANGLES]
        both = trusted & enrollment[1]
        differing = np.unpackbits((code ^ enrollment[0]) & both, axis=2).sum(axis=(1, 2))
        return float(np.min(differing / np.unpackbits(both, axis=2).sum(axis=(1, 2))))

"""A plain eye whose geometry is exact."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage


@dataclass(frozen=True)
class Eye:
    identity: int = 0
    x: int = 310
    y: int = 230
    iris: int = 110
    pupil: int = 40
    rotation: float = 0  # degrees, counter-clockwise as displayed
    upper_lid: float = 0.8  # its height above the centre, in iris radii
    iris_level: int = 100
    blur: float = 1
    shape: tuple[int, int] = (480, 640)

    def offsets(self) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = np.indices(self.shape)
        return columns - self.x, rows - self.y

    def draw(self) -> np.ndarray:
        dx, dy = self.offsets()
        radius = np.hypot(dx, dy)
        random = np.random.default_rng(self.identity)
        pattern = ndimage.gaussian_filter(random.normal(size=(32, 360)), 1.6, mode="wrap")
        depth = (radius - self.pupil) / (self.iris - self.pupil)
        angle = np.degrees(np.arctan2(dy, dx)) + self.rotation
        texture = ndimage.map_coordinates(pattern, [31 * depth, angle], order=1, mode="grid-wrap")
        stroma = self.iris_level * (1 + texture / 2)
        image = np.select([radius < self.pupil, radius < self.iris], [15, stroma], 185)
        arch = 0.2 * dx**2 / self.iris
        image[(dy < arch - self.upper_lid * self.iris) | (dy > 0.9 * self.iris - arch)] = 160
        image[np.hypot(dx - 0.3 * self.pupil, dy) < 0.15 * self.pupil] = 255
        image = ndimage.gaussian_filter(image, self.blur) + random.normal(size=self.shape)
        return np.clip(image, 1, 255).astype(np.uint8)

"""Eight-connected Freeman chain codes (IREX 08 clause 6.7.3, Table 5)."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from irex.errors import InputError

# Figure 2, with y downward: direction 0 is +x and direction 2 is up the image.
_STEPS = ((1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1))
_HEAD = struct.Struct(">HHH")
_WEIGHTS = np.array([4, 2, 1], np.uint8)


@dataclass(frozen=True, slots=True)
class ChainCode:
    """A boundary in an image, as a path of steps from the pixel (x, y) to its neighbours.

    Each byte of `directions` is one step, 0 to 7: 0 goes right, 2 up, 4 left and 6 down (IREX 08,
    clause 6.7.3).
    """

    x: int
    y: int
    directions: bytes

    @classmethod
    def through(cls, points: Sequence[tuple[int, int]]) -> Self:
        """The closed path through neighbouring pixels and back to the first."""
        directions = bytearray()
        for (x0, y0), (x1, y1) in pairwise([*points, points[0]]):
            if (x1 - x0, y1 - y0) not in _STEPS:
                raise InputError(f"chain code: ({x0}, {y0}) and ({x1}, {y1}) are not neighbours")
            directions.append(_STEPS.index((x1 - x0, y1 - y0)))
        return cls(*points[0], bytes(directions))

    def points(self) -> list[tuple[int, int]]:
        """The first pixel, and the pixel after each step."""
        xs = accumulate((_STEPS[step][0] for step in self.directions), initial=self.x)
        ys = accumulate((_STEPS[step][1] for step in self.directions), initial=self.y)
        return list(zip(xs, ys, strict=True))

    @property
    def closed(self) -> bool:
        """Whether the path ends where it starts."""
        return self.points()[-1] == (self.x, self.y)

    def encode(self) -> bytes:
        """The bytes that a record stores, with three bits for each step."""
        steps = np.frombuffer(self.directions, np.uint8)
        if steps.size and steps.max() > 7:
            raise InputError(f"chain code: direction {steps.max()}; expected 0 to 7")
        bits = (steps[:, None] & _WEIGHTS) != 0
        return _HEAD.pack(self.x, self.y, steps.size) + np.packbits(bits).tobytes()

    @classmethod
    def decode(cls, block: bytes) -> Self:
        """Read the bytes that `encode` gives."""
        if len(block) < _HEAD.size:
            raise InputError(f"{len(block)} bytes cannot hold the x, y and count of Table 5")
        x, y, count = _HEAD.unpack_from(block)
        expected = _HEAD.size + (3 * count + 7) // 8
        if len(block) != expected:
            raise InputError(f"{count} steps take {expected} bytes, not {len(block)}")
        bits = np.unpackbits(np.frombuffer(block, np.uint8, offset=_HEAD.size))
        if bits[3 * count :].any():
            raise InputError("the padding after the last step is not zero (6.7.3)")
        return cls(x, y, (bits[: 3 * count].reshape(count, 3) @ _WEIGHTS).tobytes())

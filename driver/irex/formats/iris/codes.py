"""The coded values of IREX 08 Tables 6 and 7."""

from enum import IntEnum


class Kind(IntEnum):
    """What was done to the camera's image to make a record.

    - `RAW`: nothing.
    - `CROPPED`: it is cut down to the iris and a margin.
    - `MASKED`: it is cropped, and the eyelids and sclera are painted over.
    - `POLAR`: a ring around the iris is unwrapped into a rectangle.
    - `RECONSTRUCTED`: a polar image is wrapped back into a ring, for a matcher to read.
    """

    RAW = 1
    CROPPED = 3
    MASKED = 7
    POLAR = 16
    RECONSTRUCTED = 48


class Eye(IntEnum):
    """Which of a subject's eyes an image shows, as a record codes it."""

    UNKNOWN = 0
    RIGHT = 1
    LEFT = 2


class Orientation(IntEnum):
    """Whether a record's image is mirrored along one axis. `BASE` means that it is not."""

    UNDEFINED = 0
    BASE = 1
    FLIPPED = 2


class Scan(IntEnum):
    """How the camera read out an image's rows: in order, or interlaced."""

    CORRECTED = 0
    PROGRESSIVE = 1
    INTERLACED_FRAME = 2
    INTERLACED_FIELD = 3


class ImageFormat(IntEnum):
    """How a record's pixels are stored: as they are, or by which codec."""

    RAW = 2
    JPEG = 6
    JPEG_LS = 10
    JPEG2000 = 14


class Sensor(IntEnum):
    """The cameras that IREX 08 names, by the code that a record gives each."""

    UNKNOWN = 0x0000
    LG2200 = 0x2A16
    LG3000 = 0x2A1E
    LG4000 = 0x2A26
    PIER = 0x1A03

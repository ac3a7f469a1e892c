"""The coded values of IREX 08 Tables 6 and 7."""

from enum import IntEnum


class Kind(IntEnum):
    RAW = 1
    CROPPED = 3
    MASKED = 7
    POLAR = 16
    RECONSTRUCTED = 48


class Eye(IntEnum):
    UNKNOWN = 0
    RIGHT = 1
    LEFT = 2


class Orientation(IntEnum):
    UNDEFINED = 0
    BASE = 1
    FLIPPED = 2


class Scan(IntEnum):
    CORRECTED = 0
    PROGRESSIVE = 1
    INTERLACED_FRAME = 2
    INTERLACED_FIELD = 3


class ImageFormat(IntEnum):
    RAW = 2
    JPEG = 6
    JPEG_LS = 10
    JPEG2000 = 14


class Sensor(IntEnum):
    UNKNOWN = 0x0000
    LG2200 = 0x2A16
    LG3000 = 0x2A1E
    LG4000 = 0x2A26
    PIER = 0x1A03

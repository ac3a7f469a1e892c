"""Calls a reference SDK in this process, and reads Table 6 by its byte offsets."""

import ctypes
import struct
from dataclasses import dataclass
from functools import cache

import numpy as np

from sdk_stub.stub_build import build

ALLOCATED = 1 << 20


@dataclass(frozen=True)
class Record:
    data: bytes
    corner: tuple[int, int] = (0, 0)

    def words(self, offset: int, count: int) -> tuple[int, ...]:
        return struct.unpack_from(f">{count}H", self.data, offset)

    @property
    def quality(self) -> int:
        return self.data[55]

    @property
    def pixels(self) -> np.ndarray:
        rows, columns = self.words(67, 2) if self.data[8] == 16 else self.words(24, 2)[::-1]
        return np.frombuffer(self.data[-rows * columns :], np.uint8).reshape(rows, columns)


@cache
def library(sdk: str) -> ctypes.CDLL:
    return ctypes.CDLL(str(build() / sdk / "libIREX.so"))


def wrap(pixels, kind=1, *, properties=0x15, rotation=0xFFFF, masks=(0, 0, 0), polar=(0,) * 6):
    """Write a rectilinear record as another producer might, with no boundaries."""
    height, width = pixels.shape
    header = struct.pack(
        ">BIHBHHHHHHBB", kind, 107 + pixels.size, 0, 1, 46, properties, 0, 2, width, height, 8, 0
    )
    image = struct.pack(
        ">BHIHBHHHH3B6H", 0, 1, pixels.size, 1, 50, 0, 0, rotation, 0xFFFF, *masks, *polar
    )
    boundaries = (b"\xff\xff" + bytes(10)) * 2 + bytes(4)
    return Record(b"IIR\x00015\x00" + header + b"0" * 16 + image + boundaries + pixels.tobytes())


def produce(sdk: str, kind: int, pixels: np.ndarray, samples=(0, 0)) -> Record:
    out = ctypes.create_string_buffer(ALLOCATED)
    left, top = ctypes.c_int16(), ctypes.c_int16()
    name, own = {
        3: ("convert_raster_to_cropped_rectilinear", (ctypes.byref(left), ctypes.byref(top))),
        7: ("convert_raster_to_cropped_and_masked_rectilinear", ()),
        16: ("convert_raster_to_unsegmented_polar", samples),
    }[kind]
    raster = (pixels.tobytes(), *pixels.shape[::-1], 1, 1, 1, 2, 2, 8, 0x2A16)
    assert getattr(library(sdk), name)(*raster, *own, ALLOCATED, out) == 0
    return Record(out[: int.from_bytes(out[9:13])], (left.value, top.value))


def template(sdk: str, record: Record, role: str) -> bytes:
    out, size = ctypes.create_string_buffer(8192), ctypes.c_uint16()
    name = "convert_image_to_template" if sdk == "gabor" else f"convert_image_to_{role}_template"
    assert getattr(library(sdk), name)(record.data, ctypes.byref(size), out) == 0
    return out[: size.value]


def match(sdk: str, verification: bytes, enrollment: bytes) -> tuple[int, float]:
    score = ctypes.c_double()
    code = library(sdk).match_templates(
        verification, len(verification), enrollment, len(enrollment), ctypes.byref(score)
    )
    return code, score.value


def distance(sdk: str, enrolled: Record, verified: Record) -> float:
    code, score = match(
        sdk, template(sdk, verified, "verification"), template(sdk, enrolled, "enrollment")
    )
    assert code == 0
    return score

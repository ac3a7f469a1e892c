"""The records that a library's template functions are tried on."""

import functools
import struct
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from irex.formats import (
    ChainCode,
    Ellipse,
    Kind,
    MaskValues,
    PolarGeometry,
    Record,
    encode_record,
)
from irex.imaging import forward_polar
from irex.imaging.geometry import window
from irex.records.image_data import for_matcher, with_data
from irex.validation.specimens import Specimen


@functools.cache
def records_of_each_kind(eye: Specimen) -> dict[int, bytes]:
    """Made from the known geometry, so that a faulty producer cannot fail the template checks."""
    assert eye.drawn and eye.pupil and eye.iris
    raw, pixels, radius = eye.capture.record(), eye.capture.pixels, eye.iris.radius
    assert raw.image
    half = round(radius + max(60, 0.4 * radius))
    place = round(eye.iris.x) - half, round(eye.iris.y) - half, (2 * half + 1,) * 2
    y, x = np.indices(pixels.shape)
    sclera = window(np.hypot(x - eye.iris.x, y - eye.iris.y) <= radius, *place) == 0
    masked = np.where(sclera, np.uint8(200), window(pixels, *place))
    eyelids = window(eye.drawn.upper_lid | eye.drawn.lower_lid, *place)
    eyelids[: half - round(radius)] = eyelids[half + round(radius) :] = True
    masked[eyelids] = 128
    cropped = replace(raw, kind=Kind.CROPPED, width=2 * half + 1, height=2 * half + 1)
    with_masks = replace(raw.image, mask=MaskValues(128, 128, 200), data=masked.tobytes())
    centre = round(eye.pupil.x), round(eye.pupil.y)
    polar = PolarGeometry(96, 512, *centre, round(0.8 * eye.pupil.radius), round(1.15 * radius))
    unwrapped = replace(raw.image, polar=polar, data=forward_polar(pixels, polar).tobytes())
    return {
        Kind.CROPPED: encode_record(with_data(cropped, window(pixels, *place).tobytes())),
        Kind.MASKED: encode_record(replace(cropped, kind=Kind.MASKED, image=with_masks)),
        Kind.RECONSTRUCTED: for_matcher(replace(raw, kind=Kind.POLAR, image=unwrapped), "bicubic"),
    }


def with_boundaries(eye: Specimen) -> bytes:
    """Kind 1 with ellipses and chain codes, which move the image from its usual place (6.7)."""
    record, ellipses, chains = eye.capture.record(), [], []
    assert record.image and eye.pupil and eye.iris
    for circle in (eye.pupil, eye.iris):
        x, y, radius = round(circle.x), round(circle.y), round(circle.radius)
        ellipses.append(Ellipse(x, y, x + radius, y, x, y - radius))
        turns = np.linspace(0, 2 * np.pi, 16 * radius, endpoint=False)
        around = np.rint([x + radius * np.cos(turns), y - radius * np.sin(turns)]).astype(int)
        chains.append(ChainCode.through(list(dict.fromkeys(zip(*around.tolist(), strict=True)))))
    image = replace(record.image, pupil=ellipses[0], iris=ellipses[1])
    image = replace(image, pupil_chain=chains[0], sclera_chain=chains[1])
    return encode_record(replace(record, image=image))


def malformed_records(record: Record) -> Iterator[tuple[str, bytes]]:
    """The record length is always true: it is all that an SDK can know of its buffer's size."""
    whole = encode_record(record)

    def altered(offset: int, layout: str, *values: object, length: int = len(whole)) -> bytes:
        content = bytearray(whole[:length])
        struct.pack_into(">I", content, 9, length)
        struct.pack_into(f">{layout}", content, offset, *values)
        return bytes(content)

    yield "a failure record", encode_record(replace(record, image=None))
    yield "a record that claims 65535 × 65535 pixels", altered(24, "HH", 65535, 65535)
    yield "a record cut off in its image", altered(8, "B", 1, length=1107)
    yield "a record cut off in its header", altered(8, "B", 1, length=60)
    yield "a record of 0 × 0 pixels", altered(24, "HH", 0, 0)
    yield "a record with a false image length", altered(49, "I", 0xFFFFFFFF)
    yield "a record with a false chain code length", altered(103, "H", 0xFFFF)
    yield "a record with a wrong identifier", altered(0, "4s", b"FIR\0")
    yield "a record of kind 99", altered(8, "B", 99)
    yield "a record of depth 16", altered(28, "B", 16)
    yield "a record of kind 48 without polar fields", altered(8, "B", 48)
    yield "a record with wild ellipses", altered(79, "12H", *[0x7FF0, 0x8000, 0xFFFE] * 4)

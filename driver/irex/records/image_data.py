"""Records with other image data."""

from dataclasses import replace
from typing import Any

from irex.formats import Kind, Record, encode_record
from irex.imaging.polar import Interpolation, reverse_polar


def with_data(record: Record, data: bytes, **changes: Any) -> Record:
    assert record.image
    return replace(record, image=replace(record.image, data=data), **changes)


def for_matcher(record: Record, interpolation: Interpolation) -> bytes:
    return encode_record(rectilinear(record, interpolation))


def rectilinear(record: Record, interpolation: Interpolation) -> Record:
    """A matcher is given a polar record, kind 16, turned back into kind 48 (Table 11)."""
    if record.kind == Kind.POLAR and record.image:
        size = record.width, record.height
        pixels = reverse_polar(record.pixels(), record.image.polar, size, interpolation)
        record = with_data(record, pixels.tobytes(), kind=Kind.RECONSTRUCTED, transformation=0)
    return record

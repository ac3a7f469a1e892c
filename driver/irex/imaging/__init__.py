"""Arrays to arrays: rasters, the polar transform, codecs and fidelity."""

import importlib
from typing import TYPE_CHECKING, Any

from irex.imaging.codecs import Compression, compress, decompress
from irex.imaging.fidelity import psnr, snr, ssim
from irex.imaging.polar import forward_polar, reverse_polar
from irex.imaging.rasters import read_raster

if TYPE_CHECKING:
    from irex.records.conversion import convert_record
    from irex.records.description import describe_record
    from irex.records.extraction import extract_image

__all__ = [
    "Compression",
    "compress",
    "convert_record",
    "decompress",
    "describe_record",
    "extract_image",
    "forward_polar",
    "psnr",
    "read_raster",
    "reverse_polar",
    "snr",
    "ssim",
]
# These are public here, but live in the next layer, which imports this one.
_IN_RECORDS = {
    "convert_record": "conversion",
    "describe_record": "description",
    "extract_image": "extraction",
}


def __getattr__(name: str) -> Any:
    if name not in _IN_RECORDS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"irex.records.{_IN_RECORDS[name]}"), name)

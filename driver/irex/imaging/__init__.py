"""Arrays to arrays: rasters, the polar transform, codecs and fidelity."""

from irex.imaging.codecs import Compression, compress, decompress
from irex.imaging.fidelity import psnr, snr, ssim
from irex.imaging.polar import forward_polar, reverse_polar
from irex.imaging.rasters import read_raster
from irex.imaging.record_conversion import convert_record
from irex.imaging.record_description import describe_record
from irex.imaging.record_extraction import extract_image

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

"""Arrays to arrays: rasters, the polar transform, codecs and fidelity."""

from irex.imaging.codecs import Compression, compress, decompress
from irex.imaging.fidelity import psnr, snr, ssim
from irex.imaging.polar import forward_polar, reverse_polar
from irex.imaging.rasters import read_raster

__all__ = [
    "Compression",
    "compress",
    "decompress",
    "forward_polar",
    "psnr",
    "read_raster",
    "reverse_polar",
    "snr",
    "ssim",
]

"""Bytes to typed values and back."""

from irex.formats.chain_code import ChainCode
from irex.formats.codes import Eye, ImageFormat, Kind, Orientation, Scan, Sensor
from irex.formats.record import Ellipse, IrisImage, MaskValues, PolarGeometry, Record
from irex.formats.record_bytes import RecordError, decode_record, encode_record

__all__ = [
    "ChainCode",
    "Ellipse",
    "Eye",
    "ImageFormat",
    "IrisImage",
    "Kind",
    "MaskValues",
    "Orientation",
    "PolarGeometry",
    "Record",
    "RecordError",
    "Scan",
    "Sensor",
    "decode_record",
    "encode_record",
]

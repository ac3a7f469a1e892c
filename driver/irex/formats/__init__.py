"""Bytes to typed values and back."""

from irex.formats.chain_code import ChainCode
from irex.formats.codes import Eye, ImageFormat, Kind, Orientation, Scan, Sensor
from irex.formats.record import Ellipse, IrisImage, MaskValues, PolarGeometry, Record
from irex.formats.record_bytes import RecordError, decode_record, encode_record
from irex.formats.scores import Comparisons, ScoreSet, read_scores

__all__ = [
    "ChainCode",
    "Comparisons",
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
    "ScoreSet",
    "Sensor",
    "decode_record",
    "encode_record",
    "read_scores",
]

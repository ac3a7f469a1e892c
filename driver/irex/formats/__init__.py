"""Bytes to typed values and back."""

from irex.formats.bee_matrix import BeeMatrix, read_mask, read_matrix, write_mask, write_matrix
from irex.formats.chain_code import ChainCode
from irex.formats.codes import Eye, ImageFormat, Kind, Orientation, Scan, Sensor
from irex.formats.ice_parameters import IceParameters, read_ice_parameters, write_ice_parameters
from irex.formats.iso2005 import Record2005
from irex.formats.iso2011 import Record2011
from irex.formats.quality_block import QualityBlock
from irex.formats.quality_files import check_quality_file, convert_quality_record
from irex.formats.quality_record import read_quality_record, write_quality_record
from irex.formats.quality_report import (
    QualityReport,
    QualitySet,
    read_quality_report,
    write_quality_report,
)
from irex.formats.record import Ellipse, IrisImage, MaskValues, PolarGeometry, Record
from irex.formats.record_bytes import RecordError, decode_record, encode_record
from irex.formats.record_file import read_record
from irex.formats.scores import Comparisons, ScoreSet, read_scores
from irex.formats.sigset import Presentation, Signature, read_sigset, write_sigset

__all__ = [
    "BeeMatrix",
    "ChainCode",
    "Comparisons",
    "Ellipse",
    "Eye",
    "IceParameters",
    "ImageFormat",
    "IrisImage",
    "Kind",
    "MaskValues",
    "Orientation",
    "PolarGeometry",
    "Presentation",
    "QualityBlock",
    "QualityReport",
    "QualitySet",
    "Record",
    "Record2005",
    "Record2011",
    "RecordError",
    "Scan",
    "ScoreSet",
    "Sensor",
    "Signature",
    "check_quality_file",
    "convert_quality_record",
    "decode_record",
    "encode_record",
    "read_ice_parameters",
    "read_mask",
    "read_matrix",
    "read_quality_record",
    "read_quality_report",
    "read_record",
    "read_scores",
    "read_sigset",
    "write_ice_parameters",
    "write_mask",
    "write_matrix",
    "write_quality_record",
    "write_quality_report",
    "write_sigset",
]

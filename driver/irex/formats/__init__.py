"""Bytes to typed values and back."""

from irex.formats.ice.matrix import BeeMatrix, read_mask, read_matrix, write_mask, write_matrix
from irex.formats.ice.parameters import IceParameters, read_ice_parameters, write_ice_parameters
from irex.formats.ice.sigset import Presentation, Signature, read_sigset, write_sigset
from irex.formats.iris.chain_code import ChainCode
from irex.formats.iris.codes import Eye, ImageFormat, Kind, Orientation, Scan, Sensor
from irex.formats.iris.iso2005 import Record2005
from irex.formats.iris.iso2011 import Record2011
from irex.formats.iris.record import Ellipse, IrisImage, MaskValues, PolarGeometry, Record
from irex.formats.iris.record_bytes import RecordError, decode_record, encode_record
from irex.formats.iris.record_file import read_record
from irex.formats.iris.type17 import AnsiNistFile
from irex.formats.quality.block import QualityBlock
from irex.formats.quality.files import check_quality_file, convert_quality_record
from irex.formats.quality.record import read_quality_record, write_quality_record
from irex.formats.quality.report import (
    QualityReport,
    QualitySet,
    read_quality_report,
    write_quality_report,
)
from irex.formats.scores import Comparisons, ScoreSet, read_scores

__all__ = [
    "AnsiNistFile",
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

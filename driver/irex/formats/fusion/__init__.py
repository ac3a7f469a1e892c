"""The fusion information format of ISO/IEC 29159-1."""

from irex.formats.fusion.decoding import check_fif, decode_fif, read_fif
from irex.formats.fusion.description import describe_fif
from irex.formats.fusion.encoding import encode_fif, write_fif
from irex.formats.fusion.record import (
    CdfSpline,
    CdfTable,
    FusionRecord,
    LocationScale,
    Parameter,
    TypeInstance,
)
from irex.formats.fusion.rules import Fault

__all__ = [
    "CdfSpline",
    "CdfTable",
    "Fault",
    "FusionRecord",
    "LocationScale",
    "Parameter",
    "TypeInstance",
    "check_fif",
    "decode_fif",
    "describe_fif",
    "encode_fif",
    "read_fif",
    "write_fif",
]

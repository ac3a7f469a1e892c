"""The coded values of ISO/IEC 29159-1, and their names."""

import struct
from collections.abc import Mapping

from irex.errors import InputError, suggestion
from irex.formats.ice.matrix import Sense

MAGIC, VERSION = b"FIF\0", b"010\0"
HEADER = struct.Struct(">4s4sI3sHHHBBBB")  # Table 7.
MOST_COUNTED = 2**32 - 1
DEGREE = 3
SENSES: tuple[Sense, Sense] = ("distance", "similarity")  # Table 11.
CLASSES = ("impostor", "genuine")  # 7.4: in the order of their bits, and of their data.

QUALITY_NOT_COMPUTED = 254
QUALITIES = {QUALITY_NOT_COMPUTED: "not computed", 255: "computation failed"}  # Table 10.

EMPIRICAL, A_PRIORI = 2, 3
ORIGINS = {0: "unspecified", 1: "unknown", EMPIRICAL: "empirical", A_PRIORI: "known a priori"}

MEAN, MEDIAN, MINIMUM, MAXIMUM = 2, 3, 5, 6
VARIANCE, STANDARD_DEVIATION, MAD, RANGE = 32, 33, 34, 35
CDF_TABLE, CDF_SPLINE = 96, 97
LOCATION_KINDS, SCALE_KINDS, OPEN_KINDS = range(2, 10), range(32, 37), (0, 1, 66, 67)
KINDS = {  # Table 12.
    0: "unspecified",
    1: "unknown",
    MEAN: "mean",
    MEDIAN: "median",
    4: "mode",
    MINIMUM: "minimum",
    MAXIMUM: "maximum",
    7: "(minimum + maximum) / 2",
    8: "Tukey's trimean",
    9: "generic location parameter",
    VARIANCE: "variance",
    STANDARD_DEVIATION: "standard deviation",
    MAD: "median absolute deviation",
    RANGE: "maximum − minimum",
    36: "generic scale parameter",
    37: "skewness",
    38: "kurtosis",
    66: "generic parameter I",
    67: "generic parameter II",
    CDF_TABLE: "CDF as pairs",
    CDF_SPLINE: "CDF as a B-spline",
}

IRIS, LAST_BIOMETRIC_TYPE = 0x000010, 0x080000
_MODALITIES = """multiple, face, voice, finger, iris, retina, hand geometry, signature, keystroke,
    lip movement, thermal face, thermal hand, gait, body odor, DNA, ear, finger geometry, palm,
    vein, foot"""
BIOMETRIC_TYPES = {0: "unspecified"} | {
    1 << bit: name.strip() for bit, name in enumerate(_MODALITIES.split(","))
}

FIRST_VENDOR_DATABASE = 2048
_REGISTERED = [
    *("FERET", "Yale", "CMU PIE", "AR", "FRGC I", "FRGC II", "FRVT 2002 HCInt"),
    *("FRVT 2006 High Resolution", "FRVT 2006 Very High Resolution", "FVC 2000"),
    *(f"FVC {year} DB{number}" for year in (2002, 2004, 2006) for number in (1, 2, 3, 4)),
    *("NIST Special Database 27", "NIST Special Database 29"),
    *("MCYT Fingerprint", "MCYT Signature"),
    *(f"BANCA {part}" for part in ("still", "video", "high quality", "low quality")),
    *("NIST Speaker Verification 2005", "NIST Speaker Verification 2006"),
    *("CASIA Iris", "Bath Iris", "ICE 2005", "ICE 2006"),
    *(f"NIST MINEX {part}" for part in ("DHS2", "POE", "DOS", "POEBVA")),
    "TURBINE GUC100",
]
DATABASES = {0: "unspecified", 1: "unknown", 2: "composite"} | dict(enumerate(_REGISTERED, 16))


def database_name(code: int) -> str:
    """Table 9."""
    return DATABASES.get(code, "vendor assigned" if code >= FIRST_VENDOR_DATABASE else "reserved")


def biometric_type_name(code: int) -> str:
    """CBEFF gives each modality a bit."""
    names = [name for bit, name in BIOMETRIC_TYPES.items() if bit & code]
    return ", ".join(names) or BIOMETRIC_TYPES[0]


def code_of(text: str, names: Mapping[int, str], what: str) -> int:
    """A code from its name, or from a decimal or 0x number."""
    codes = {name.lower(): code for code, name in names.items()}
    word = " ".join(text.lower().replace("-", " ").split())
    if word in codes:
        return codes[word]
    try:
        return int(text, 16 if word.startswith("0x") else 10)
    except ValueError:
        mend = suggestion(word, codes) or f": {', '.join(names.values())}"
        raise InputError(f'{what} is "{text}"; expected a number or a name{mend}') from None

"""Checking and converting the files of ISO/IEC 29794-1, whichever kind they are."""

from pathlib import Path

from irex.errors import InputError, raise_problems
from irex.files import read_bytes, refuse_to_replace
from irex.formats.quality import report
from irex.formats.quality.block import QualityBlock
from irex.formats.quality.record import (
    examine_quality_record,
    is_xml,
    read_quality_record,
    write_quality_record,
)
from irex.formats.quality.report import QualityReport, examine_quality_report
from irex.formats.text.safe_xml import MAX_XML_BYTES, read_xml

QualityFile = tuple[QualityBlock, ...] | QualityReport


def read_quality_file(path: Path | str) -> QualityFile:
    """The blocks of a quality record, or a vendor quality report."""
    content, faults = _examine(Path(path))
    raise_problems(faults)
    return content


def check_quality_file(path: Path | str) -> list[str]:
    """List the faults of a quality record or a vendor quality report.

    Each has its offset or line, and its clause of ISO/IEC 29794-1.
    """
    return _examine(Path(path))[1]


def convert_quality_record(source: Path | str, target: Path | str) -> None:
    """Copy one image's quality scores between the binary and XML forms of ISO/IEC 29794-1.

    Each file is XML if its name ends in .xml, and otherwise binary.
    """
    blocks = read_quality_record(source)
    refuse_to_replace(target, source)
    write_quality_record(target, blocks)


def _examine(path: Path) -> tuple[QualityFile, list[str]]:
    if is_xml(path):
        read_bytes(path, MAX_XML_BYTES)  # A file that cannot be read is an error, not a fault.
        try:
            root = read_xml(path)
        except InputError as error:
            return (), [f"{error} (7.2)"]
        if root.tag == report.ROOT:
            return examine_quality_report(path, root)
    return examine_quality_record(path)

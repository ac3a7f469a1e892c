"""The check of one record file, of any version."""

import warnings
from pathlib import Path

from irex.errors import InputError, IrexWarning, noting_warnings
from irex.files import read_bytes
from irex.formats import Record, RecordError
from irex.formats.iris.iso_rules import IsoRecord, iso_finding, iso_findings
from irex.formats.iris.record_file import MAX_RECORD_BYTES, decode_any_record, stored_images
from irex.formats.iris.record_rules import Finding
from irex.imaging.record_images import decode_stored
from irex.records.check import check_record

_UNDECODED = ("jpeg-ls", "lossless jpeg", "raw YCC")  # Sound choices that only irex lacks.


def check_record_file(path: Path | str) -> list[Finding]:
    """What is wrong with a record, faults first. Bytes that are no record are a fault too.

    A '015' record is held to `check_record`. Of any other, the structure, the
    codes and the decoding of each image are checked, which is no certificate of conformance.
    """
    content = read_bytes(Path(path), MAX_RECORD_BYTES)
    try:
        with noting_warnings() as noted, warnings.catch_warnings():
            warnings.simplefilter("ignore", IrexWarning)
            record = decode_any_record(content)
    except RecordError as error:
        return [Finding("record-structure", f"byte {error.offset}", error.cause)]
    findings = [Finding("record-structure", "Table 6", note.text, shall=False) for note in noted]
    if isinstance(record, Record):
        findings += check_record(record)
    else:
        findings += iso_findings(record) + _decoding_findings(record)
    return sorted(findings, key=lambda finding: not finding.shall)


def _decoding_findings(record: IsoRecord) -> list[Finding]:
    findings = []
    for place, image in enumerate(stored_images(record), 1):
        try:
            conversion = decode_stored(image).conversion
        except InputError as error:
            findings.append(
                iso_finding(record, f"image {place}: {error}", image.codec not in _UNDECODED)
            )
        else:
            if conversion and image.depth == 8 and not image.colour:
                seen = f"image {place}, which the record says is 8-bit grey: {conversion}"
                findings.append(iso_finding(record, seen, shall=False))
    return findings

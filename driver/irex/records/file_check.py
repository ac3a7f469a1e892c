"""The check of one record file, of any version."""

import warnings
from pathlib import Path

from irex.errors import InputError, IrexWarning, noting_warnings
from irex.files import read_bytes
from irex.formats import Record, Record2005, Record2011, RecordError
from irex.formats.iris.iso_rules import iso_finding, iso_findings
from irex.formats.iris.record_file import MAX_RECORD_BYTES, decode_any_record, stored_images
from irex.formats.iris.record_rules import Finding
from irex.imaging.record_images import decode_stored
from irex.records.check import check_record


def check_record_file(path: Path | str) -> list[Finding]:
    """What is wrong with a record, faults first. Bytes that are no record are a fault too.

    A '015' record is held to `check_record`. Of an ISO/IEC 19794-6 record, the structure, the
    codes and the decoding of each image are checked, which is no certificate of conformance.
    """
    content = read_bytes(Path(path), MAX_RECORD_BYTES)
    try:
        with noting_warnings() as noted, warnings.catch_warnings():
            warnings.simplefilter("ignore", IrexWarning)
            record = decode_any_record(content)
    except RecordError as error:
        return [Finding("record-structure", f"byte {error.offset}", error.cause)]
    findings = [Finding("record-structure", "Table 6", note, shall=False) for note in noted]
    if isinstance(record, Record):
        findings += check_record(record)
    else:
        findings += iso_findings(record) + _decoding_findings(record)
    return sorted(findings, key=lambda finding: not finding.shall)


def _decoding_findings(record: Record2005 | Record2011) -> list[Finding]:
    findings = []
    for place, image in enumerate(stored_images(record), 1):
        try:
            conversion = decode_stored(image).conversion
        except InputError as error:
            # JPEG-LS is a sound choice that only irex lacks.
            findings.append(
                iso_finding(record, f"image {place}: {error}", image.codec != "jpeg-ls")
            )
        else:
            if conversion and image.depth == 8 and not image.colour:
                seen = f"image {place}: the record says 8-bit grey, but {conversion}"
                findings.append(iso_finding(record, seen, shall=False))
    return findings

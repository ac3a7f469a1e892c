"""Every rule that one record can be held to, without the image that it was made from."""

import math

from irex.errors import InputError
from irex.formats import Kind, Record
from irex.formats.iris.record_rules import Finding, header_findings, semi_axes
from irex.records.masks import mask_findings


def check_record(record: Record) -> list[Finding]:
    """List the rules that an IREX 08 record breaks, in its fields and its pixels.

    Each finding has `clause`, `seen`, and `shall`, which is false for a mere recommendation. The
    rules are those of IREX 08, Table 6 and clauses 6.3 to 6.7.
    """
    findings = header_findings(record)
    image = record.image
    if image is None or record.kind not in (Kind.CROPPED, Kind.MASKED):
        return findings
    diameter: float = record.iris_diameter
    if image.iris.present and not any(finding.topic == "boundaries" for finding in findings):
        diameter = sum(semi_axes(image.iris))
        apart = math.dist(image.iris[:2], ((record.width - 1) / 2, (record.height - 1) / 2))
        if apart > 0.1 * diameter:
            seen = f"the iris ellipse's centre is {apart:.0f} pixels from the middle of the crop"
            findings.append(Finding("crop-geometry", "6.3", seen))
    return findings + pixel_findings(record, diameter)


def pixel_findings(record: Record, iris_diameter: float) -> list[Finding]:
    if record.image is None or record.kind != Kind.MASKED:
        return []
    try:
        pixels = record.pixels()
    except InputError:  # The header's findings say why.
        return []
    return mask_findings(pixels, record.image.mask, iris_diameter)

"""From an SDK's answer to a record that the driver can use, or the reason why not."""

import warnings

from irex.errors import InputError
from irex.formats import Kind, Record, decode_record
from irex.formats.iris.record_rules import Finding, echo_findings, header_findings
from irex.imaging.capture import Capture
from irex.sandbox.limits import Failure
from irex.sdk.irex08.calls import Reply

MALFORMED = "malformed record"


def read_produced(reply: Reply, capture: Capture, kind: int) -> Record | Failure:
    """A record fails only if it cannot be used. For lesser faults, see `deviations`."""
    if reply.failure:
        return reply.failure
    try:
        with warnings.catch_warnings(action="ignore"):
            record = decode_record(reply.output)
        if record.image is None:
            raise InputError("a failure record, though the call returned 0")
        if record.kind != kind:
            raise InputError(f"kind {record.kind}; expected {kind} (Table 6, line 3)")
        record.pixels()
    except InputError as error:
        return Failure(MALFORMED, str(error))
    if kind == Kind.POLAR:
        polar, (height, width) = record.image.polar, capture.pixels.shape
        if (record.width, record.height) != (width, height):
            found = f"{record.width} × {record.height}"
            return Failure(MALFORMED, f"{found} is not the parent's size (Table 6, line 16)")
        if polar.inner_radius >= polar.outer_radius:
            radii = f"{polar.inner_radius} and {polar.outer_radius}"
            return Failure(MALFORMED, f"radii of {radii} are no annulus (Table 6, line 38)")
    return record


def deviations(record: Record, capture: Capture) -> list[Finding]:
    """The "shall"s of Table 6 that a usable record breaks."""
    findings = header_findings(record) + echo_findings(
        record, capture.eye, capture.sensor, capture.scan
    )
    return [finding for finding in findings if finding.shall]

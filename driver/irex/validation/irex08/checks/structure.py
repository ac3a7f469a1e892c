"""Every line of Table 6, in records and in failure records."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

from irex.formats import Kind, Record, RecordError, decode_record
from irex.formats.iris.codes import Orientation
from irex.formats.iris.record_rules import Topic, echo_findings, header_findings
from irex.validation.irex08.bench import Observation, problem
from irex.validation.irex08.evidence import Evidence, Made, stated
from irex.validation.verdicts import Problem, Verdict

_MEND = "write that field as Table 6 gives it; all numbers are big-endian"
_ECHO_MEND = "copy the argument into the record"
_FAILURE_MEND = "on every failure, write the 46-byte header with 0 eyes"


def record_structure(evidence: Evidence) -> Verdict:
    returned = [made for made in evidence.made + evidence.reoriented if not made.at.reply.fault]
    if not returned:
        return Verdict("no call for a record returned", skipped=True)
    failures = sum(bool(made.at.reply.code) for made in returned)
    return Verdict(
        f"{len(returned) - failures} records and {failures} failure records",
        tuple(each for made in returned for each in _structure(made)),
    )


def chain_code_error(made: Made) -> RecordError | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            decode_record(stated(made.at.reply.output))
    except RecordError as error:
        return error if "chain code" in error.cause else None
    return None


def header_problems(made: Made, topic: Topic, mend: str) -> Iterator[Problem]:
    for finding in header_findings(made.record) if made.record else ():
        if finding.topic == topic:
            yield problem(made.at, finding.clause, finding.seen, mend, finding.shall)


def _structure(made: Made) -> Iterator[Problem]:
    at, capture, code = made.at, made.specimen.capture, made.at.reply.code
    content = stated(at.reply.output)
    try:
        with warnings.catch_warnings(action="ignore"):
            record = decode_record(content)
    except RecordError as error:
        if code:
            seen = f"returned {code} without a failure record: {error}"
            yield problem(at, "Table 6, line 6", seen, _FAILURE_MEND)
        elif not chain_code_error(made):
            yield problem(at, "Table 6", str(error), _MEND)
        return
    if code and record.image:
        yield problem(at, "Table 6, line 6", f"returned {code} with an image", _FAILURE_MEND)
    elif code and len(content) > 46:
        seen = "the failure record is the older form, one eye with 0 images"
        yield problem(at, "Table 6, line 6", seen, _FAILURE_MEND, shall=False)
    elif not (code or record.image):
        yield problem(at, "Table 8", "returned 0 with a failure record", "return 4, 6 or 8")
    if record.image and record.kind != made.kind:
        seen = f"the kind is {record.kind}; expected {made.kind:d}"
        yield problem(at, "Table 6, line 3", seen, _MEND)
        return
    height, width = capture.pixels.shape
    if (
        record.image
        and made.kind == Kind.POLAR
        and (record.width, record.height) != (width, height)
    ):
        seen = f"the size is {record.width} × {record.height}, not the parent's {width} × {height}"
        yield problem(at, "Table 6, lines 16 and 17", seen, _MEND)
    for finding in header_findings(record):
        # What the call gave is the caller's choice, and is judged as an echo below.
        if finding.topic == "record-structure" and not finding.clause.endswith((" 5", " 10")):
            yield problem(at, finding.clause, finding.seen, _MEND, finding.shall)
    yield from _orientation(at, record)
    upright = replace(record, horizontal=Orientation.BASE, vertical=Orientation.BASE)
    for finding in echo_findings(upright, capture.eye, capture.sensor, capture.scan):
        yield problem(at, finding.clause, finding.seen, _ECHO_MEND)


def _orientation(at: Observation, record: Record) -> Iterator[Problem]:
    """Table 6 expects the base orientation, so a record that always says so is only warned of."""
    for line, name, found in (
        (8, "horizontal", record.horizontal),
        (9, "vertical", record.vertical),
    ):
        if found != (given := at.call.arguments[name]):
            seen = f"the {name} orientation is {found:d}, but the call gave {given:d}"
            is_base = found == Orientation.BASE
            mend = _ECHO_MEND + ", unless you turned the pixels upright" * is_base
            yield problem(at, f"Table 6, line {line}", seen, mend, shall=not is_base)

"""A library with the C API of IREX 08, behind the one interface."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, get_args

import xxhash

from irex.errors import warn
from irex.formats import Kind, Record, encode_record
from irex.imaging.capture import Capture
from irex.sandbox.limits import Failure
from irex.sdk.conduct import breaches_of
from irex.sdk.interface import (
    Abilities,
    Batch,
    Block,
    Breach,
    Category,
    Cells,
    Description,
    Entry,
    Operation,
    Produced,
    Role,
    Sample,
    SdkAdapter,
    SdkSession,
)
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Reply
from irex.sdk.irex08.library import Sdk, load_again, load_sdk, template_function, why_missing
from irex.sdk.irex08.produced import deviations, read_produced
from irex.sdk.irex08.session import Session
from irex.sdk.timing import Timing

_LABELS = {
    calls.PRODUCE[Kind.CROPPED]: "cropped record",
    calls.PRODUCE[Kind.MASKED]: "masked record",
    calls.PRODUCE[Kind.POLAR]: "polar record",
    calls.TEMPLATE: "template",
    **{function: f"{role} template" for role, function in calls.ROLE_TEMPLATE.items()},
    calls.MATCH: "comparison",
}


def open_library(entry: Entry) -> SdkAdapter:
    sdk = load_sdk(
        entry.path,
        name=entry.name,
        base=entry.base,
        limits=entry.limits,
        read=entry.read,
        private=entry.private,
    )
    if mangled := why_missing(sdk.path, sorted(set(calls.FUNCTIONS) - sdk.exports)):
        warn(f"{sdk.name}: {mangled}")
    if not sdk.is_matcher and sdk.exports - {*calls.PRODUCE.values(), calls.PID}:
        warn(f"{sdk.name}: not a matcher, which needs {calls.MATCH} and a whole template option")
    details = {"classes": sdk.classes, "template_option": sdk.template_option}
    description = Description("IREX 08", sdk.confinement, sdk.readable, details=details)
    return Library(sdk.name, sdk.digest, entry.limits, _abilities(sdk), description, sdk)


def _abilities(sdk: Sdk) -> Abilities:
    def operation(function: str, category: Category) -> Operation:
        promised = (calls.TEMPLATE_PROMISED, "Table 11") if category == "template" else None
        limit = calls.mean_limit_ms(function), "7.4.1"
        return Operation(function, _LABELS[function], category, *limit, promised)

    records = {int(kind): operation(calls.PRODUCE[kind], "record") for kind in sdk.kinds}
    if not sdk.is_matcher:
        return Abilities(records)
    templates = {r: operation(template_function(sdk, r), "template") for r in get_args(Role)}
    return Abilities(records, templates, comparison=operation(calls.MATCH, "comparison"))


@dataclass(frozen=True, eq=False)
class Library(SdkAdapter):
    sdk: Sdk

    def start(self, scratch: Path) -> SdkSession:
        return _Session(Session(self.sdk, self.limits))

    def on_this_machine(self) -> Self:
        own = load_again(self.sdk, self.limits)
        description = replace(self.description, confinement=own.confinement)
        return replace(self, sdk=own, digest=own.digest, description=description)


class _Session(SdkSession):
    def __init__(self, session: Session) -> None:
        self._session = session

    def _breaches(self) -> list[Breach]:
        return breaches_of(self._session.take_conduct())

    def produce(
        self, kind: int, captures: Sequence[Capture], polar_samples: tuple[int, int]
    ) -> Batch[Produced]:
        replies = self._session.run([calls.record_call(kind, c, polar_samples) for c in captures])
        made = [_produced(*each, kind) for each in zip(replies, captures, strict=True)]
        return Batch(made, _timing(replies), self._breaches())

    def make_templates(self, role: Role, samples: Sequence[Sample]) -> Batch[bytes | Failure]:
        function = template_function(self._session.sdk, role)
        batch = [calls.template_call(function, encode_record(record)) for (record,) in samples]
        replies = self._session.run(batch)
        made = [reply.failure or reply.output for reply in replies]
        return Batch(made, _timing(replies), self._breaches())

    def compare(
        self,
        verification: Sequence[bytes | None],
        enrollment: Sequence[bytes | None],
        wanted: Cells,
    ) -> Block:
        found = self._session.match(verification, enrollment, wanted)
        return Block(found.scores, found.timing, found.failures, breaches=self._breaches())

    def restart(self) -> None:
        self._session.restart()

    def close(self) -> None:
        self._session.close()


def _produced(reply: Reply, capture: Capture, kind: int) -> Produced:
    record = read_produced(reply, capture, kind)
    findings = deviations(record, capture) if isinstance(record, Record) else []
    return Produced(
        record,
        reply.failure.outcome if reply.failure else xxhash.xxh3_64_hexdigest(reply.output),
        (reply.corner_x, reply.corner_y),
        [Breach(finding.clause, finding.seen) for finding in findings],
    )


def _timing(replies: Iterable[Reply]) -> Timing:
    return Timing.of(reply.wall_ns for reply in replies if not reply.fault)

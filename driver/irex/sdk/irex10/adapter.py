"""A library with the C++ interface of IREX 10, behind the one interface."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from irex.errors import InputError
from irex.sandbox.bundle import located
from irex.sandbox.machine import faults_named
from irex.sdk.interface import Abilities, Description, Entry, Operation, SdkAdapter, SdkSession
from irex.sdk.irex10 import calls
from irex.sdk.irex10.admission import admit
from irex.sdk.irex10.session import Session
from irex.sdk.irex10.submission import Submission, find_library, gather_submission, is_submission

_NIST = "IREX 10"
_ABILITIES = Abilities(
    templates={
        role: Operation(
            f"{calls.TEMPLATE}({calls.ROLE_NAMES[role]})",
            f"{word} template",
            "template",
            1000 * calls.IMAGE_SECONDS,
            f"{_NIST}, for each image",
        )
        for role, word in zip(calls.ROLES, ("enrollment", "search"), strict=True)
    },
    two_eyes=True,
    gallery=Operation(calls.FINALIZE, "gallery", "gallery", 1000 * calls.FINALIZE_SECONDS, _NIST),
    search=Operation(
        calls.SEARCH,
        "search",
        "search",
        1000 * calls.SEARCH_SECONDS,
        f"{_NIST}, among {calls.PEOPLE:,} people",
    ),
)


@dataclass(frozen=True, eq=False)
class Irex10Library(SdkAdapter):
    """`entry` names it on any machine that shares this one's storage."""

    submission: Submission
    entry: Entry

    def start(self, scratch: Path) -> SdkSession:
        return Session(self.submission, self.limits, scratch)

    def on_this_machine(self) -> Self:
        own = load_submission(self.entry)
        description = replace(self.description, confinement=own.description.confinement)
        return replace(self, submission=own.submission, digest=own.digest, description=description)


def open_submission(entry: Entry) -> SdkAdapter | None:
    return load_submission(entry) if is_submission(entry.path, entry.base) else None


def load_submission(entry: Entry) -> Irex10Library:
    name, limits, base = entry.name, entry.limits, located(entry.base)
    read = [located(path, base) for path in entry.read]
    try:
        with faults_named(name):
            library = find_library(entry.path, base)
            found = gather_submission(name, library, read, entry.private, limits.confine)
            submission, confinement, version = admit(found, limits)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    description = Description(
        _NIST,
        confinement,
        submission.bundle.read,
        details={"api_version": version},
        reversed_scores="an iris library's scores must be distances, lower for more alike",
    )
    # What is private has been checked, and may be a million images.
    anywhere = replace(entry, base=base, private={})
    digest = submission.bundle.digest
    return Irex10Library(name, digest, limits, _ABILITIES, description, submission, anywhere)

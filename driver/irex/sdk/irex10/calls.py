"""The calls of `FRVT_1N::Interface`, as driver/native/irex10/host.cpp takes and answers them."""

import os
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from irex.formats import Eye
from irex.sandbox.limits import Failure
from irex.sdk.interface import Role

FACTORY = "_ZN7FRVT_1N9Interface17getImplementationEv"
RETIRED_FACTORY = "_ZN4Irex9Interface17getImplementationEv"
# Major and minor, of frvt1N.h and then of frvt_structs.h.
VERSIONS = (
    "_ZN7FRVT_1N17API_MAJOR_VERSIONE",
    "_ZN7FRVT_1N17API_MINOR_VERSIONE",
    "_ZN4FRVT26FRVT_STRUCTS_MAJOR_VERSIONE",
    "_ZN4FRVT26FRVT_STRUCTS_MINOR_VERSIONE",
)
MAJOR_VERSION = 3

INITIALIZE_TEMPLATES, TEMPLATE = "initializeTemplateCreation", "createIrisTemplate"
FINALIZE, INITIALIZE_SEARCHES = "finalizeEnrollment", "initializeIdentification"
SEARCH = "identifyTemplate"
ROLES: dict[Role, int] = {"enrollment": 2, "verification": 3}
ROLE_NAMES: dict[Role, str] = {"enrollment": "Enrollment_1N", "verification": "Search_1N"}

# What NIST allows on one core: for each image of a template, for finalizing, and for a search
# among so many people.
IMAGE_SECONDS, FINALIZE_SECONDS, SEARCH_SECONDS, PEOPLE = 1.5, 40_000.0, 25.0, 500_000

_CODES = """
    Success UnknownError ConfigError RefuseInput ExtractError ParseError TemplateCreationError
    VerifTemplateError FaceDetectionError NumDataError TemplateFormatError EnrollDirError
    InputLocationError MemoryError MatchError QualityAssessmentError NotImplemented VendorError
""".split()  # noqa: SIM905
NOT_IMPLEMENTED = _CODES.index("NotImplemented")
_OUTCOME = struct.Struct("=4q256p")
_PLACE = struct.Struct("=d?55p")
# Other threads count as working once they have used this much, and this share of all the time.
_LEAST_THREAD_NS, _LEAST_THREAD_SHARE = 5_000_000, 0.1


class Image(NamedTuple):
    """Rows of grey pixels, or of red, green and blue. `Eye` has the numbers of `IrisLR`."""

    pixels: NDArray[np.uint8]
    eye: int = Eye.UNKNOWN


class Listed(NamedTuple):
    """A place in a candidate list, as the library filled it."""

    score: float
    assigned: bool
    id: bytes


@dataclass(frozen=True, slots=True)
class Reply:
    """What came back from a call. With a `fault` the call never returned.

    `output` is a template, or what `listed` reads. The processor time is that of the calling
    thread, and of all threads.
    """

    fault: Failure | None = None
    output: bytes = field(default=b"", repr=False)
    code: int = 0
    wall_ns: int = 0
    own_thread_ns: int = 0
    all_threads_ns: int = 0
    info: str = ""

    @classmethod
    def of(cls, answer: bytes) -> Self:
        code, wall, own, whole, info = _OUTCOME.unpack_from(answer)
        return cls(
            None, answer[_OUTCOME.size :], code, wall, own, whole, info.decode(errors="replace")
        )

    @property
    def failure(self) -> Failure | None:
        if self.fault or not self.code:
            return self.fault
        name = _CODES[self.code] if 0 <= self.code < len(_CODES) else "no code of the interface"
        said = " ".join(self.info.split())
        return Failure(f"returned {self.code}", f"{name}: {said}" if said else name)

    @property
    def listed(self) -> list[Listed]:
        return list(map(Listed._make, _PLACE.iter_unpack(self.output)))


def share_of_other_threads(replies: list[Reply]) -> float:
    """Of these calls' processor time. It is 0 if the other threads were as good as idle."""
    whole = sum(reply.all_threads_ns for reply in replies)
    others = whole - sum(reply.own_thread_ns for reply in replies)
    return others / whole if others > max(_LEAST_THREAD_NS, _LEAST_THREAD_SHARE * whole) else 0.0


def request(letter: bytes, *parts: int | str | Path) -> bytes:
    return letter + b"".join(
        struct.pack("=Q", part) if isinstance(part, int) else os.fsencode(part) + b"\0"
        for part in parts
    )

"""What a kind of SDK brings to `irex validate` and `irex sdk init`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from irex.sdk import Limits
from irex.validation.specimens import Specimen
from irex.validation.verdicts import Verdict


@dataclass(frozen=True, slots=True)
class Submission:
    """An SDK as the user named it, with the user's settings and real images.

    `private` holds the real paths that it must not be able to read, each with a word for it.
    """

    spec: str
    read: tuple[Path, ...]
    limits: Limits
    real: Sequence[Specimen]
    private: Mapping[Path, str]
    interpreter: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class SdkKind:
    # Whether what the user named is of this kind.
    recognises: Callable[[str], bool]
    # By each check's id, in the order shown: the clause that it rests on, and its verdict.
    examine: Callable[[Submission], Mapping[str, tuple[str, Verdict]]]
    # The files of a project to start from, by their names.
    starter: Callable[[], Mapping[str, bytes]]
    # Writes a problem's calls for `irex sdk call`, if that can repeat them.
    save_calls: Callable[[Path, Sequence[Any]], None] | None = None

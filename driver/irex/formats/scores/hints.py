"""What the user has said about the files, where they could be read in more than one way."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from irex.errors import InputError, suggestion
from irex.formats.ice.matrix import Sense
from irex.formats.scores.choices import Options
from irex.formats.text.decoding import column_name

Decimal = Literal["point", "comma"]
Histogram = Literal["genuine", "impostor", "both"]

SUBJECTS = ("enrollment", "verification")
IMAGES = ("enrollment_image", "verification_image")
EYES = ("enrollment_eye", "verification_eye")
CLASSES = {True: "genuine", False: "impostor"}
ROLES = ("score", "label", *SUBJECTS, *IMAGES, *EYES, "code", "attack", "count", *CLASSES.values())

_ALIASES = {
    **dict.fromkeys(["enroll", "enrol", "enrolment", "enrollment_subject", "gallery"], SUBJECTS[0]),
    **dict.fromkeys(["verify", "verification_subject", "probe", "search", "test"], SUBJECTS[1]),
    "return_code": "code",
}
_SKIPPED = ("", "_", "skip", "ignore")


@dataclass(frozen=True, slots=True)
class Hints:
    """For one file. `stated` maps a role to a heading, to a number, or to "" for no column.

    `width` is set if every column was listed. `scope` goes before the value of an option that is
    advised for this file, and is empty if there is no other input that it could disturb.
    """

    stated: dict[str, str] = field(default_factory=dict)
    width: int | None = None
    every_cell: bool = False
    histogram: bool = False
    where: tuple[str, ...] = ()
    part: str | None = None
    genuine_label: str | None = None
    decimal: Decimal | None = None
    scope: str = ""


@dataclass(frozen=True, slots=True)
class Statements:
    """For all files, as `read_scores` takes them. A value that starts with FILE: is for that."""

    columns: tuple[str, ...]
    where: tuple[str, ...]
    part: tuple[str, ...]
    score_column: str | None
    label_column: str | None
    code_column: str | None
    genuine_label: str | None
    decimal: Decimal | None
    histogram: Histogram | None
    sense: Sense | None
    paths: tuple[Path, ...]
    one_input: bool = True

    def adding(self, options: Options) -> "Statements":
        """As if these came at the end of the command."""
        said = self
        for flag, value in options:
            name = flag.removeprefix("--").replace("-", "_")
            old = getattr(said, name)
            new: Any = (*old, value) if isinstance(old, tuple) else value
            said = replace(said, **{name: new})
        return said

    def hints(self, path: Path, genuine: bool | None = None, *, trials: bool = False) -> Hints:
        """A list of trials takes the label's column, and only what is addressed to it besides."""
        single = {"label": self.label_column if genuine is None else None}
        if not trials:
            single |= {"score": self.score_column, "code": self.code_column}
        stated = {role: column for role, column in single.items() if column}
        width, every_cell = None, False
        for text in self._addressed(self.columns, path, trials)[-1:]:
            every_cell = text.strip().lower() == "all"
            roles, width = ({"score": "1"}, 1) if every_cell else _parse_columns(text)
            stated |= roles
        counted = ("both",) if genuine is None else ("both", CLASSES[genuine])
        return Hints(
            stated,
            width,
            every_cell,
            self.histogram in counted,
            tuple(self._addressed(self.where, path, trials)),
            next(reversed(self._addressed(self.part, path, trials)), None),
            self.genuine_label,
            self.decimal,
            "" if self.one_input and not trials else f"{path}:",
        )

    def _addressed(self, values: Sequence[str], path: Path, only_own: bool) -> list[str]:
        """Those for every file, and then those for this one."""
        general, own = [], []
        for value in values:
            colons = [at for at, character in enumerate(value) if character == ":"]
            at = next((at for at in colons if Path(value[:at]) in self.paths), None)
            if at is None:
                general.append(value)
            elif Path(value[:at]) == path:
                own.append(value[at + 1 :])
        return own if only_own else general + own


def _parse_columns(text: str) -> tuple[dict[str, str], int | None]:
    """A role for every column in turn, or ROLE=COLUMN for some."""
    items = [item.partition("=") for item in text.split(",")]
    named = [bool(equals) for _, equals, _ in items]
    if any(named) != all(named):
        raise InputError(
            f'--columns is "{text}"; expected a role for each column, as in label,skip,score, or '
            "ROLE=COLUMN throughout, as in label=1,score=3"
        )
    stated: dict[str, str] = {}
    for number, (word, equals, column) in enumerate(items, 1):
        role = _ALIASES.get(column_name(word), column_name(word))
        if role in _SKIPPED and not equals:
            continue
        if role not in ROLES:
            raise InputError(
                f'--columns names the role "{word}"; expected skip, {", ".join(ROLES)}'
                f"{suggestion(role, ROLES)}"
            )
        if role in stated:
            raise InputError(f"--columns names {role} twice")
        stated[role] = column.strip() if equals else str(number)
    for one, other in (SUBJECTS, IMAGES, EYES):
        if bool(stated.get(one)) != bool(stated.get(other)):
            raise InputError(f"--columns needs both {one} and {other}, or neither")
    return stated, None if all(named) else len(items)

"""What the user is told when something is wrong. The command prints these without a traceback."""

import contextlib
import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

MOST_PROBLEMS_SHOWN = 20


class IrexError(Exception):
    """The base of all errors that irex raises on purpose.

    The message names the place, the cause and the mend.
    """


class InputError(IrexError, ValueError):
    """The error for a file or an argument that is wrong. It is also a `ValueError`."""


class IrexWarning(UserWarning):
    """The category of warnings after which the job goes on, but that the user should read."""


@dataclass(frozen=True, slots=True)
class Private:
    """A part of a warning, such as a path, that a report replaces with `stand_in` unless asked."""

    text: object
    stand_in: str = "[path]"

    def __str__(self) -> str:
        return str(self.text)


class Notice(NamedTuple):
    """A warning as it was given, and without its private parts."""

    text: str
    public: str


_noted: ContextVar[list[Notice] | None] = ContextVar("noted", default=None)


@contextlib.contextmanager
def noting_warnings(earlier: Iterable[Notice] = ()) -> Iterator[list[Notice]]:
    """Also keep the warnings given meanwhile, so that they can be stored with the results."""
    noted = list(earlier)
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def warn(*parts: str | Path | Private) -> None:
    """The parts are joined. Give a path as a part of its own, so that it can be kept private."""
    marked = [Private(part) if isinstance(part, Path) else part for part in parts]
    public = "".join(part if isinstance(part, str) else part.stand_in for part in marked)
    notice = Notice("".join(map(str, marked)), public)
    if (noted := _noted.get()) is not None and notice not in noted:
        noted.append(notice)
    warnings.warn(notice.text, IrexWarning, stacklevel=2)


def raise_problems(problems: Sequence[str]) -> None:
    """Report many problems at once, so that they can be mended in one go."""
    if not problems:
        return
    lines = list(problems[:MOST_PROBLEMS_SHOWN])
    if len(problems) > len(lines):
        lines.append(f"and {len(problems) - len(lines):,} more problems")
    raise InputError("\n".join(lines))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A tail for a message, naming the known word that `word` may be a misspelling of."""
    close = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f'; did you mean "{close[0]}"?' if close else ""

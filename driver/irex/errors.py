"""What the user is told when something is wrong. The command prints these without a traceback."""

import contextlib
import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar

MOST_PROBLEMS_SHOWN = 20


class IrexError(Exception):
    """The job cannot go on. The message names the place, the cause and the mend."""


class InputError(IrexError, ValueError):
    """A file or an argument is wrong."""


class IrexWarning(UserWarning):
    """The job goes on, but the user should know."""


_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)


@contextlib.contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Also keep the warnings given meanwhile, so that they can be stored with the results."""
    noted: list[str] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def warn(message: str) -> None:
    if (noted := _noted.get()) is not None and message not in noted:
        noted.append(message)
    warnings.warn(message, IrexWarning, stacklevel=2)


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

"""A refusal that lists the ways in which a file could be read, each with the options for it."""

import shlex
import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

from irex.errors import InputError

Options = tuple[tuple[str, str], ...]  # Each a flag and its value.

_MOST_TRIES = 24


class Choice(NamedTuple):
    meaning: str
    options: Options


def choice(meaning: str, flag: str, value: str) -> Choice:
    return Choice(meaning, ((flag, value),))


class Unclear(InputError):
    """The command line prints each choice as a whole command."""

    def __init__(self, cause: str, choices: Iterable[Choice] = ()) -> None:
        self.cause, self.choices = cause, list(choices)
        super().__init__(self.advice(shlex.join))

    def advice(self, command: Callable[[list[str]], str]) -> str:
        lines = [self.cause]
        for meaning, options in self.choices:
            words = [word for option in options for word in option]
            lines += [f"  {meaning}:", f"    {command(words)}"]
        return "\n".join(lines)


def tried(refusal: Unclear, read: Callable[[Options], object]) -> Unclear:
    """The refusal with just the choices that work. One that meets another doubt is completed."""
    waiting, working, faults = list(refusal.choices), [], []
    for _ in range(_MOST_TRIES):
        if not waiting:
            break
        meaning, options = waiting.pop(0)
        try:
            with warnings.catch_warnings(action="ignore"):
                read(options)
        except Unclear as further:
            fresh = [each for each in further.choices if not set(each.options) <= set(options)]
            # Files of one layout are to be read in one way.
            alike = [each for each in fresh if each.meaning in meaning.split("; ")]
            waiting[:0] = [
                Choice(meaning if alike else f"{meaning}; {each.meaning}", options + each.options)
                for each in alike or fresh
            ]
            faults.append(further.cause)
        except InputError as error:
            faults.append(str(error))
        else:
            working.append(Choice(meaning, options))
    if working or waiting:
        return Unclear(refusal.cause, working + waiting)
    return Unclear("\n".join([refusal.cause, *faults[-1:]]))

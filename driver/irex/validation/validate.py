"""Run every check on an SDK, of whatever kind."""

import shlex
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from irex.errors import InputError
from irex.sandbox.bundle import located
from irex.sdk import Limits
from irex.validation.kind import Submission
from irex.validation.kinds import kind_named, kind_of
from irex.validation.specimens import real_images
from irex.validation.verdicts import Check, conclude

# Four times the mean that 7.4.1 allows for a record or a template.
LIMITS = Limits(call_seconds=10)


def validate_sdk(
    sdk: str | Path,
    *,
    images: Path | str | None = None,
    save_to: Path | str | None = None,
    limits: Limits = LIMITS,
    read: Iterable[Path | str] = (),
    interpreter: Path | str = "",
    options: Mapping[str, Any] | None = None,
) -> list[Check]:
    """Check an SDK on synthetic eyes and nonsense, and on the first images of a manifest.

    A broken "shall" fails and a broken "should" warns. The inputs of faulty calls are written
    into the folder `save_to`, which is made only then. `read` lists what the SDK may read.
    `interpreter` and `options` are a Python matcher's, as in an experiment.

    Examples:
        >>> from irex.validation import write_starter
        >>> files = write_starter("mine", kind="python")
        >>> checks = validate_sdk("mine/matcher.py:Matcher")
        >>> [check.id for check in checks if check.status == "fail"]
        []
    """
    real, private = real_images(Path(images)) if images else ([], {})
    listed = tuple(map(located, [read] if isinstance(read, str | Path) else read))
    kind = kind_of(str(sdk))
    if (interpreter or options) and kind is not kind_named("python"):
        raise InputError(f"{sdk}: only a Python matcher has an interpreter and options")
    given = Submission(str(sdk), listed, limits, real, private, str(interpreter), options or {})
    verdicts = kind.examine(given)
    settings = [word for path in listed for word in ("--read", str(path))]
    settings += [] if limits.confine else ["--no-confine"]

    def repeating(name: str, calls: tuple[Any, ...]) -> str:
        if save_to is None or kind.save_calls is None:
            return ""
        kind.save_calls(path := Path(save_to, f"{name}.json"), calls)
        return shlex.join(["irex", "sdk", "call", str(sdk), *settings, str(path)])

    return [conclude(name, *found, partial(repeating, name)) for name, found in verdicts.items()]

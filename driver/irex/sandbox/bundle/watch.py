"""A bundle in use: where its files are, and whether any was touched while work was done."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from irex.errors import IrexError
from irex.sandbox.bundle import cache, contents
from irex.sandbox.bundle.contents import Bundle, Part

Result = TypeVar("Result")
_TRIES = 5
_PAUSE_SECONDS, _MOST_WRITING_SECONDS = 0.1, 10


class Watch:
    """Watches the copy, and those of the originals that are known to be read.

    With `in_place` there is no copy, and all the originals are watched.
    """

    def __init__(self, name: str, bundle: Bundle, in_place: bool = False) -> None:
        self._name, self._bundle, self._in_place = name, bundle, in_place
        self._copy: Path | None = None
        self._copy_stamp = b""
        self._stamps: dict[Part, bytes] = {}
        self._round = 0
        if in_place:
            self.opened("/")

    def place(self, path: Path) -> Path:
        """Where the vendor's code finds a path of the bundle. Ask anew for each host."""
        if self._in_place:
            return next((part.source for part in self._bundle.parts if part.path == path), path)
        assert self._copy, "there is a copy only within `undisturbed`"
        return self._copy / contents.in_copy(path)

    def original(self, path: str) -> str:
        """The reverse of `place`."""
        inside = self._copy and f"{path}/".startswith(f"{self._copy}/")
        return path.removeprefix(str(self._copy)) or "/" if inside else path

    def reworded(self, text: str) -> str:
        """A message with the original paths, which do not depend on where the cache is."""
        return text.replace(f"{self._copy}/", "/") if self._copy else text

    def readable(self) -> list[str]:
        """The originals too, since code may hold their paths. A link would allow its target."""
        originals = [part.source for part in self._bundle.parts if not os.path.islink(part.source)]
        return [str(path) for path in (self._copy, *originals) if path]

    def opened(self, path: str) -> None:
        """Watch the originals that hold this path, or that it holds."""
        path = f"{path.rstrip('/')}/"
        for part in self._bundle.parts:
            if path.startswith(source := f"{part.source}/") or source.startswith(path):
                self._stamps.setdefault(part, part.stamp)

    def mark_used(self) -> None:
        if self._copy:
            cache.mark_used(self._copy)

    def undisturbed(self, work: Callable[[], Result], reset: Callable[[], object] = int) -> Result:
        """The result of work during which no file changed, whether it succeeded or not.

        After a disturbance that left the content as it was, `reset` is called and the work is done
        again. Other content raises an IrexError.
        """
        if not self._round:
            self._settle()
        for _ in range(_TRIES):
            began = self._round  # Work may call this in turn.
            try:
                result = work()
                if not self._disturbed(began):
                    return result
            except (IrexError, OSError) as error:
                if isinstance(error, cache.Changed) or not self._disturbed(began):
                    raise
            reset()
            self._settle()
        raise cache.Changed(self._name, self._bundle.folder)

    def _disturbed(self, began: int) -> bool:
        return (
            began != self._round
            or (self._copy is not None and cache.copy_stamp(self._copy) != self._copy_stamp)
            or any(contents.stamp(p.source, p.skip) != known for p, known in self._stamps.items())
        )

    def _settle(self) -> None:
        if not self._in_place:
            self._copy, self._copy_stamp = cache.ensure_copy(self._name, self._bundle)
        for part in self._stamps:
            self._stamps[part] = self._confirmed(part)
        self._round += 1

    def _confirmed(self, part: Part) -> bytes:
        """Its stamp, if it has the hashed content once it is no longer being written."""
        deadline = time.monotonic() + _MOST_WRITING_SECONDS
        while True:
            stamp = contents.stamp(part.source, part.skip)
            try:
                cache.confirm(self._name, part, stamp)
                return stamp
            except cache.Changed:
                time.sleep(_PAUSE_SECONDS)
                if stamp == contents.stamp(part.source, part.skip) or time.monotonic() > deadline:
                    raise

"""Hosts that load one library. Their program is driver/native/irex08/host.c."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from irex.binding import native, native_program
from irex.sandbox.bundle import Bundle
from irex.sandbox.bundle.libraries import LIBRARY_FOLDERS, why_not_loaded
from irex.sandbox.confinement import is_in_system
from irex.sandbox.host import Host
from irex.sandbox.launch import Launch
from irex.sandbox.limits import Limits
from irex.sandbox.supervisor import Result, Supervisor, Unloading
from irex.sdk.irex08 import calls, locate

_LEAST_LOADING_SECONDS = 10.0


@dataclass(frozen=True, slots=True)
class Code:
    """`library` is in the bundle. It was linked from `archive`, if there is one.

    `search_path` holds the folders beyond the SDK's own in which the loader looks.
    """

    bundle: Bundle
    library: Path
    archive: Path | None
    search_path: tuple[Path, ...]


class Loader(Supervisor):
    """`exports` and `loaded_files` are those of its latest host.

    With `on_trial` it runs from the original files, and may also read those.
    """

    def __init__(
        self, name: str, code: Code, limits: Limits, on_trial: Sequence[Path] = ()
    ) -> None:
        super().__init__(name, code.bundle, limits, in_place=bool(on_trial))
        self._code, self._on_trial = code, on_trial
        self.exports: frozenset[str] = frozenset()
        self.loaded_files: set[Path] = set()

    def undisturbed(self, work: Callable[[], Result]) -> Result:
        code = self._code
        if code.archive and not code.bundle.part(code.library).source.exists():
            locate.loadable(code.archive)  # The cache was emptied.
        return super().undisturbed(work)

    def launch(self) -> Launch:
        folder = self._code.bundle.folder
        own = (folder / place for place in LIBRARY_FOLDERS)
        places = (
            path for path in (*own, *self._code.search_path) if self.watch.place(path).is_dir()
        )
        # Relative, as the folder's own path may hold a colon. No library lies in /proc.
        relative = [os.path.relpath(path, folder) for path in places]
        search = ":".join([*relative, *map(str, filter(is_in_system, self._code.search_path))])
        command = [native_program("irex08-host")]
        return Launch(command, Path("/proc"), {"LD_LIBRARY_PATH": search}, self._on_trial)

    def prepare(self, host: Host) -> None:
        places = [str(self.watch.place(p)) for p in (self._code.bundle.folder, self._code.library)]
        words = b"".join(os.fsencode(word) + b"\0" for word in (*places, *calls.FUNCTIONS))
        before = host.mapped_files()
        host.send(bytes([native().HOST_LOAD]) + words)
        answer = host.receive(max(self.limits.call_seconds, _LEAST_LOADING_SECONDS))
        if answer.startswith(b"!"):
            complaint = self.watch.reworded(os.fsdecode(answer[1:]))
            raise self.refusal(why_not_loaded(self._code.archive or self._code.library, complaint))
        found = zip(calls.FUNCTIONS, answer[1:], strict=False)
        self.exports = frozenset(name for name, exported in found if exported)
        self.loaded_files = host.mapped_files() - before

    def unload(self) -> Unloading:
        """End the host as a program ends, so that the library's destructors run."""
        return self.end(bytes([native().HOST_UNLOAD]))

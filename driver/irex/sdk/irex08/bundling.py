"""Which files make up a library's bundle, and its hash."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from irex.sandbox.bundle import contents, gather
from irex.sandbox.bundle.cache import Changed
from irex.sandbox.bundle.libraries import is_library_name, libraries_in, named_in, rivals
from irex.sandbox.confinement import is_in_system
from irex.sdk.irex08 import calls, locate
from irex.sdk.irex08.loader import Code

# A library that defines one of these is an SDK in its own right: of IREX 08, or of IREX 10.
_ENTRY_POINTS = (*calls.FUNCTIONS, "_ZN7FRVT_1N9Interface17getImplementationEv")


class Surroundings:
    """A library and those near it. `named_alone` if the user gave the file and not its folder."""

    def __init__(
        self, path: Path, named_alone: bool, read: Sequence[Path], private: Mapping[Path, str]
    ) -> None:
        self._path, self._named_alone, self._read = path, named_alone, read
        self._private = {each: what for each, what in private.items() if each != path.resolve()}
        self._archives = {
            each: contents.stamp(each.resolve()) for each in locate.archives_with(path)
        }
        self._shared = locate.loadable(path)
        inherited = os.environ.get("LD_LIBRARY_PATH", "").split(":")
        self._search_path = tuple(Path(each).resolve() for each in inherited if os.path.isabs(each))
        folders = (path.parent, *self._search_path, Path("/usr/local/lib"))
        self._nearby = [library for folder in folders for library in libraries_in(folder)]
        real = {library.resolve() for library in self._nearby}
        # Other SDKs' libraries that the caller knows of.
        self.withheld = {
            each: self._private[each]
            for each in real
            if each in self._private and is_library_name(each.name)
        }

    def _barred(self, companions: Sequence[Path]) -> set[Path]:
        """Rivals are looked for in its own folder, and among what it names elsewhere."""
        folder = self._path.parent
        near = [p for p in self._nearby if p.is_relative_to(folder) or p.resolve() in companions]
        near = [each for each in near if not is_in_system(each.resolve())]
        return rivals(self._shared, near, _ENTRY_POINTS) | set(self.withheld)

    def companions(self, loaded: Iterable[Path] = ()) -> list[Path]:
        """The real paths of the files that are hashed with it, given those that it loaded.

        Stored results are found by that hash, so this rule must not change.
        """
        path, listed = self._path, [each.resolve() for each in self._read]
        found = {
            file
            for file in loaded
            if not is_in_system(file) and not any(map(file.is_relative_to, listed))
        }
        if path.stem == "libIREX":  # It may open the libraries beside it later.
            found.update(file.resolve() for file in libraries_in(path.parent))
        found.update(named_in([path, *filter(Path.is_file, found)], self._nearby))
        if self._shared != path:
            found.update(self._archives)
        found -= {path, path.resolve(), self._shared.resolve()}
        return sorted(filter(Path.is_file, found), key=lambda file: file.name)

    def strangers(self, companions: Sequence[Path]) -> list[Path]:
        """The libraries near it that it does not name, and might still load as it starts."""
        known = {*companions, *self._barred(companions), self._path.resolve()}
        folder = self._path.parent
        return [
            real
            for each in self._nearby
            if (real := each.resolve()) not in known and real not in self._private
            if not is_in_system(real)
            if real.is_relative_to(folder.resolve()) or not each.is_relative_to(folder)
        ]

    def code(self, companions: Sequence[Path], confine: bool) -> Code:
        """It may read its companions under all their names, but no rival's among them."""
        path, is_static = self._path, self._shared != self._path
        readable = set(companions) - self._barred(companions) - set(self._archives) | {
            path.resolve()
        }
        names = [each for each in self._nearby if each.resolve() in readable]
        names = [p for p in names if p.is_relative_to(path.parent) or not is_in_system(p)]
        unnamed = readable - {each.resolve() for each in self._nearby} - {path.resolve()}
        library = path.parent.resolve() / (f"{path.name}.so" if is_static else path.name)
        itself = [] if is_static else [path, path.resolve()] if self._named_alone else [path]
        bundle = gather(
            path.parent,
            [*itself, *names, *sorted(unnamed)],
            self._read,
            private=self._private,
            confine=confine,
            made={library: self._shared} if is_static else {},
        )
        return Code(bundle, library, path if is_static else None, self._search_path)

    def digest(self, code: Code, companions: Sequence[Path]) -> str:
        """With nothing else to read, that of the library and its companions alone."""
        parts, files = code.bundle.parts, [each.resolve() for each in (self._path, *companions)]
        hashed = {part.path: part.sha256 for part in parts}
        hashes = "".join(hashed.get(file) or contents.file_sha256(file) for file in files)
        digest = hashlib.sha256(hashes.encode()).hexdigest() if companions else hashes
        for archive, stamp in self._archives.items() if code.archive else ():
            if contents.stamp(archive.resolve()) != stamp:  # Since it was linked.
                raise Changed(self._path.name, archive)
        if more := [p for p in parts if p.path in code.bundle.read and p.path not in files]:
            return hashlib.sha256(f"{digest}{code.bundle.digest_of(more)}".encode()).hexdigest()
        return digest

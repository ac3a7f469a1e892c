"""Imports from outside the installed packages: from the private copy, and only if hashed.

The folders of such modules cannot be listed, as a manifest or a corpus may lie there. So a module
is looked for by name where the user keeps it, and is then loaded from its place in the copy.
"""

from __future__ import annotations

import contextlib
import json
import os
import pkgutil
import sys
from collections.abc import Iterable, Sequence
from importlib import machinery, util
from importlib.machinery import ModuleSpec
from types import CodeType
from typing import Any

_SUFFIXES = (*machinery.EXTENSION_SUFFIXES, ".py")


def _within(path: str, folders: tuple[str, ...]) -> bool:
    return f"{path}/".startswith(folders)


class FromSource(machinery.SourceFileLoader):
    """Bytecode is trusted by its date, which can miss an edit."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class Importer:
    """`copy` is what precedes a path in the private copy.

    `missed` has the name and file of each module that was wanted, and is not among the `hashed`.
    """

    def __init__(self, copy: str, installed: Iterable[str], hashed: Iterable[str]) -> None:
        self._copy, self._hashed = copy, tuple(f"{each}/" for each in hashed)
        own = os.path.dirname(__file__), os.environ["TMPDIR"]
        self._installed = tuple(f"{os.path.realpath(each)}/" for each in (*installed, *own))
        self._editable = [each for each in sys.path if not self.is_installed(each)]
        self._asking: set[str] = set()
        self.missed: dict[str, str] = {}

    def install(self) -> None:
        sys.path[:] = [each for each in sys.path if each not in self._editable]
        sys.meta_path.insert(0, self)
        sys.path_hooks.insert(0, self._folder)
        sys.path_importer_cache.clear()

    def is_installed(self, path: str) -> bool:
        return _within(path, self._installed) or _within(os.path.realpath(path), self._installed)

    def original(self, path: str) -> str:
        path = os.path.abspath(path)
        return path[len(self._copy) :] or "/" if _within(path, (f"{self._copy}/",)) else path

    def placed(self, path: str) -> str:
        """Its place in the copy, if it has one."""
        placed = self._copy + os.path.realpath(self.original(path))
        return placed if os.path.exists(placed) and not self.is_installed(path) else path

    def _folder(self, path: str) -> Any:
        if self.is_installed(path) or not os.path.isdir(self.original(path)):
            raise ImportError  # The ordinary finders take it.
        return _Folder(self.original(path), self.placed(path))

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: Any = None) -> Any:
        if name in self._asking:  # Another finder asks all the others, too.
            return None
        self._asking.add(name)
        try:
            finders = [each for each in sys.meta_path if hasattr(each, "find_spec")]
            spec = next(filter(None, (f.find_spec(name, path, target) for f in finders)), None)
        finally:
            self._asking.discard(name)
        if path is None and self._editable and not (spec and spec.loader):
            spec = machinery.PathFinder.find_spec(name, [*sys.path, *self._editable]) or spec
        file = spec.origin if spec and spec.has_location else None
        if spec and file and not self.is_installed(file) and os.path.isfile(file):
            return self.spec_of(name, file, spec.submodule_search_locations)
        return spec

    def spec_of(self, name: str, file: str, folders: Iterable[str] | None = None) -> Any:
        real = os.path.realpath(self.original(file))
        if not _within(real, self._hashed):
            self.missed[name] = real
            with contextlib.suppress(OSError):  # The driver notes this, if the error is caught.
                open(real, "rb").close()
            wanted = real if folders is None else os.path.dirname(real)
            raise ModuleNotFoundError(
                f"{name} is not among the matcher's files; "
                f"add read = [{json.dumps(wanted, ensure_ascii=False)}] to its entry",
                name=name,
            )
        placed = self._copy + real
        return util.spec_from_file_location(
            name,
            placed,
            loader=None if placed.endswith((".so", ".pyc")) else FromSource(name, placed),
            submodule_search_locations=None if folders is None else list(map(self.placed, folders)),
        )


class _Folder:
    """Finds a module as Python does, but without listing the folder."""

    def __init__(self, original: str, placed: str) -> None:
        self._original, self.path = original, placed

    def find_spec(self, name: str, target: Any = None) -> ModuleSpec | None:
        stem = os.path.join(self._original, name.rpartition(".")[2])
        for file in (start + end for start in (f"{stem}/__init__", stem) for end in _SUFFIXES):
            if os.path.isfile(file):
                return util.spec_from_file_location(name, file)
        if not os.path.isdir(stem):
            return None
        namespace = ModuleSpec(name, None)
        namespace.submodule_search_locations = [stem]
        return namespace

    def iter_modules(self, prefix: str = "") -> Any:
        """For `pkgutil`. A package is copied with all its modules."""
        return vars(pkgutil)["iter_importer_modules"](machinery.FileFinder(self.path), prefix)

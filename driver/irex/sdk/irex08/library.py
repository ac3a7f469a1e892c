"""An SDK: where it is, what it offers, and the hash that identifies it."""

import contextlib
import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from irex.errors import InputError, IrexError
from irex.formats import Kind
from irex.sandbox.confinement import SYSTEM_LIBRARIES, Confinement, libraries_in
from irex.sandbox.host import Conduct, Host, HostDied, LoadFailed
from irex.sandbox.limits import Limits
from irex.sdk.irex08 import calls, locate
from irex.sdk.irex08.arena import Arena
from irex.sdk.irex08.calls import Role


@dataclass(frozen=True, slots=True)
class Sdk:
    """Made by `load_sdk`. `digest` covers the library and the vendor's libraries that it needs."""

    name: str
    path: Path
    digest: str
    exports: frozenset[str]
    confinement: Confinement
    _spec: str = field(repr=False)  # Names it on any machine that shares this one's storage.
    _shared: Path = field(repr=False)
    _files: tuple["_File", ...] = field(repr=False)

    @property
    def kinds(self) -> tuple[int, ...]:
        """The kinds of record that it makes."""
        return tuple(kind for kind, name in calls.PRODUCE.items() if name in self.exports)

    @property
    def template_option(self) -> int | None:
        """1 or 2 (Table 11). An SDK that exports both is taken to have chosen 2."""
        if self.exports.issuperset(calls.ROLE_TEMPLATE.values()):
            return 2
        return 1 if calls.TEMPLATE in self.exports else None

    @property
    def is_matcher(self) -> bool:
        return self.template_option is not None and calls.MATCH in self.exports

    @property
    def classes(self) -> str:
        """The highest classes of Table 4 that it completes: "X", "Y", "Z", "YZ" or none."""
        if Kind.CROPPED not in self.kinds:
            return ""
        offered = {"Y": Kind.MASKED, "Z": Kind.POLAR}
        complete = [name for name, kind in offered.items() if kind in self.kinds]
        return "".join(complete) if complete and self.is_matcher else "X"


class _File(NamedTuple):
    path: Path
    stamp: tuple[int, ...]
    sha256: str

    def is_unchanged(self) -> bool:
        return _stamp(self.path) == self.stamp or _sha256(self.path) == self.sha256


def load_again(sdk: Sdk, limits: Limits) -> Sdk:
    """As this machine has it, which need not be as the machine that first loaded it."""
    return load_sdk(sdk._spec, name=sdk.name, limits=limits)


def template_function(sdk: Sdk, role: Role) -> str:
    return calls.ROLE_TEMPLATE[role] if sdk.template_option == 2 else calls.TEMPLATE


def start_host(sdk: Sdk, limits: Limits, arena: int, conduct: Conduct) -> Host:
    """Start a host that can load only what the digest was taken of."""
    with contextlib.ExitStack() as on_error:
        try:
            host = Host(
                [sdk._shared, *(file.path for file in sdk._files)],
                _search_path(sdk.path),
                limits,
                arena,
                conduct,
                calls.FUNCTIONS,
            )
            on_error.callback(host.close)
            unchanged = all(file.is_unchanged() for file in sdk._files)
        except (HostDied, LoadFailed, FileNotFoundError) as error:
            raise IrexError(f"{sdk.name}: the library no longer loads: {error}") from None
        if not unchanged:
            raise IrexError(f"{sdk.name}: {sdk.path} changed during the run; run it again")
        on_error.pop_all()
    return host


def load_sdk(
    spec: str | Path,
    *,
    name: str | None = None,
    base: Path | str = ".",
    limits: Limits | None = None,
) -> Sdk:
    """Find an SDK and learn what it exports, in a host process.

    `spec` is a shared or static library, a folder that holds one, or a name such as "stub:gabor".
    A relative path starts at `base`.
    """
    try:
        path = locate.find_library(str(spec), Path(base))
        anywhere = str(spec) if spec in locate.STUBS else str(path)
        return _probe(name or str(spec), anywhere, path, limits or Limits())
    except InputError as error:
        raise InputError(f"{name}: {error}" if name else str(error)) from None


def _probe(name: str, spec: str, path: Path, limits: Limits) -> Sdk:
    shared = locate.loadable(path)
    conduct, folders = Conduct(), [*_search_path(path), Path("/usr/local/lib")]
    nearby = [library for folder in folders for library in libraries_in(folder)]
    with contextlib.closing(Arena()) as arena:
        try:
            host = Host(
                [shared, *nearby],
                _search_path(path),
                limits,
                arena.descriptor,
                conduct,
                calls.FUNCTIONS,
            )
        except LoadFailed as error:
            raise InputError(_why_not_loaded(path, str(error))) from None
        except HostDied as death:
            blocked = "".join(f"; blocked before that, {each}" for each in conduct.attempts)
            raise InputError(f"{path} failed while loading: {death.failure}{blocked}") from None
        host.close()
    if not host.exports - {calls.PID}:
        raise InputError(why_missing(path, calls.FUNCTIONS) or _exports_nothing(path))

    system = [os.path.realpath(folder) for folder in SYSTEM_LIBRARIES]
    others = {file for file in host.loaded_files if not any(map(file.is_relative_to, system))}
    if path.stem == "libIREX":  # It may open the libraries beside it later.
        others.update(file.resolve() for file in libraries_in(path.parent))
    others.update(_named_in([path, *filter(Path.is_file, others)], nearby))
    if shared != path:
        others.update(locate.archives_with(path))
    others = {file for file in others if file.is_file()} - {path, path.resolve(), shared.resolve()}
    paths = [path, *sorted(others, key=lambda file: file.name)]
    files = tuple(_File(each, _stamp(each), _sha256(each)) for each in paths)
    hashes = "".join(file.sha256 for file in files)
    digest = hashlib.sha256(hashes.encode()).hexdigest() if others else hashes
    return Sdk(name, path, digest, host.exports, host.confinement, spec, shared, files)


def _named_in(libraries: list[Path], candidates: list[Path]) -> set[Path]:
    """The candidates whose names these libraries hold, and so may open later; and so on."""
    names = {each: os.fsencode(each.name[: each.name.rindex(".so") + 3]) for each in candidates}
    found: set[Path] = set()
    while libraries and names:
        content = libraries.pop().read_bytes()
        for each, name in list(names.items()):
            if b"\0" + name in content or b"/" + name in content:
                del names[each]
                libraries.append(each)
                found.add(each.resolve())
    return found


def _search_path(path: Path) -> list[Path]:
    inherited = os.environ.get("LD_LIBRARY_PATH", "").split(":")
    return [path.parent, *(Path(folder) for folder in inherited if os.path.isabs(folder))]


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _sha256(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _why_not_loaded(path: Path, message: str) -> str:
    cause = re.sub(r"^cannot load library '.*?': ", "", message).split(".  Additionally")[0]
    if found := re.match(r"(.+?): cannot open shared object file: No such file", cause):
        return f"{path.name} needs {found[1]}, which is neither beside it nor installed"
    if found := re.match(r"(.+?): cannot open shared object file: Permission", cause):
        return f"{path.name} needs {found[1]}, which a confined SDK cannot read; put it beside it"
    if found := re.search(r"undefined symbol: (\S+)", cause):
        return f"{path.name} needs the symbol {found[1]}, but names no library that has it"
    return f"{path} cannot be loaded: {cause}"


def why_missing(path: Path, functions: Iterable[str]) -> str:
    """If some of these functions are in the library under C++ names, a message that says so."""
    content = path.read_bytes()
    mangled = [name for name in functions if f"_Z{len(name)}{name}".encode() in content]
    if not mangled:
        return ""
    return (
        f"{path.name} has {', '.join(mangled)} under C++-mangled names; "
        'declare them extern "C", as including irex.h does'
    )


def _exports_nothing(path: Path) -> str:
    return (
        f"{path} exports none of the functions of Tables 8 to 12; "
        "check their names, and that they are neither static nor hidden"
    )

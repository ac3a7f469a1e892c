"""An SDK: where it is, what it offers, and the hash that identifies it."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from irex.errors import InputError, warn
from irex.formats import Kind
from irex.sandbox.bundle import config_of, located
from irex.sandbox.confinement import Confinement, is_in_system
from irex.sandbox.limits import Limits
from irex.sandbox.machine import faults_named
from irex.sandbox.supervisor import LoadFailed
from irex.sdk.interface import Role
from irex.sdk.irex08 import calls, locate
from irex.sdk.irex08.bundling import Surroundings
from irex.sdk.irex08.loader import Code, Loader

# Every Linux has these.
_C_LIBRARY = re.compile(r"(lib(c|m|dl|rt|pthread|util)|ld-.*)([-.\d]*)\.so")


class _Request(NamedTuple):
    """Names an SDK on any machine that shares this one's storage."""

    spec: str
    read: tuple[Path, ...]
    private: tuple[tuple[Path, str], ...]


@dataclass(frozen=True, slots=True)
class Sdk:
    """A vendor's IREX 08 library that has been found and examined, from `load_sdk`.

    `digest` is a hash of its libraries and of `readable`, which is what it may read beyond them and
    the system's: its `config`, and `read`. `system_libraries` are the files that it loaded from
    this machine, the C library's aside.
    """

    name: str
    path: Path
    digest: str
    exports: frozenset[str]
    confinement: Confinement
    readable: tuple[Path, ...]
    system_libraries: tuple[str, ...]
    _request: _Request = field(repr=False, compare=False)
    _code: Code = field(repr=False, compare=False)

    @property
    def kinds(self) -> tuple[int, ...]:
        """The kinds of record that it makes."""
        return tuple(kind for kind, name in calls.PRODUCE.items() if name in self.exports)

    @property
    def template_option(self) -> int | None:
        """1 if one function makes all templates; 2 if enrollment and verification have one each.

        An SDK that exports both is taken to have chosen 2 (IREX 08, Table 11).
        """
        if self.exports.issuperset(calls.ROLE_TEMPLATE.values()):
            return 2
        return 1 if calls.TEMPLATE in self.exports else None

    @property
    def is_matcher(self) -> bool:
        """Whether it can make templates and compare them."""
        return self.template_option is not None and calls.MATCH in self.exports

    @property
    def classes(self) -> str:
        """The highest classes of participation that it completes (IREX 08, Table 4).

        "X" makes cropped records. "Y" also matches and makes masked ones, "Z" also matches and
        makes polar ones, and "YZ" does both. It is empty without cropped records.
        """
        if Kind.CROPPED not in self.kinds:
            return ""
        offered = {"Y": Kind.MASKED, "Z": Kind.POLAR}
        complete = [name for name, kind in offered.items() if kind in self.kinds]
        return "".join(complete) if complete and self.is_matcher else "X"


def load_again(sdk: Sdk, limits: Limits) -> Sdk:
    """As this machine has it, which need not be as the machine that first loaded it."""
    return _load(sdk.name, sdk._request, limits)


def template_function(sdk: Sdk, role: Role) -> str:
    return calls.ROLE_TEMPLATE[role] if sdk.template_option == 2 else calls.TEMPLATE


def bundled_paths(sdk: Sdk) -> list[Path]:
    """Its libraries, and the files and folders that it may read."""
    return [part.path for part in sdk._code.bundle.parts]


def borrowed_libraries(sdk: Sdk) -> list[str]:
    """The names of those that it takes from outside its folder, the C library's aside."""
    brought = (sdk._code.bundle.folder, sdk.path.resolve(), *sdk.readable)
    outside = (p for p in bundled_paths(sdk) if not any(map(p.is_relative_to, brought)))
    return sorted({*sdk.system_libraries, *(path.resolve().name for path in outside)})


def load_sdk(
    spec: str | Path,
    *,
    name: str | None = None,
    base: Path | str = ".",
    limits: Limits | None = None,
    read: Iterable[Path | str] = (),
    private: Mapping[Path, str] | None = None,
) -> Sdk:
    """Find an SDK, hash it, make its private copy, and learn in a host process what it exports.

    `spec` is a shared or static library, a folder that holds one, or a name such as "stub:gabor".
    `read` lists the files and folders that it may read; a folder's `config` needs no listing.
    Relative paths start at `base`. `private` holds the real paths that it must not be able to
    read, each with a word for what it is.

    Examples:
        >>> sdk = load_sdk("stub:gabor")
        >>> sdk.is_matcher, [int(kind) for kind in sdk.kinds]
        (True, [3, 7, 16])
    """
    anywhere = str(spec) if str(spec).startswith("stub:") else str(located(spec, base))
    listed = tuple(located(path, base) for path in ([read] if isinstance(read, str) else read))
    request = _Request(anywhere, listed, tuple((private or {}).items()))
    try:
        sdk = _load(name or str(spec), request, limits or Limits())
    except InputError as error:
        raise InputError(f"{name}: {error}" if name else str(error)) from None
    if set(_config(anywhere)) - set(listed):
        warn(f"{name or 'the SDK'} may read its config folder, which counts in its hash")
    return sdk


def _config(spec: str) -> list[Path]:
    return config_of(Path(spec)) if os.path.isabs(spec) else []


def _load(name: str, request: _Request, limits: Limits) -> Sdk:
    path = locate.find_library(request.spec)
    with faults_named(path):
        read = [*_config(request.spec), *request.read]
        near = Surroundings(path, not os.path.isdir(request.spec), read, dict(request.private))
        companions = near.companions()
        code = near.code(companions, limits.confine)
        strangers = near.strangers(companions)
        loader, confinement = _try(path, Loader(name, code, limits, strangers))
        # Only a run from the original files can load more than was foreseen.
        if strangers or not limits.confine:
            if (found := near.companions(loader.loaded_files)) != companions:
                companions, code = found, near.code(found, limits.confine)
            if limits.confine:
                loader, confinement = _try(path, Loader(name, code, limits))
        if not loader.exports - {calls.PID}:
            raise InputError(why_missing(path, calls.FUNCTIONS) or _exports_nothing(path))
        digest = near.digest(code, companions)
    names = (file.name for file in loader.loaded_files if is_in_system(file))
    needed = tuple(sorted(n for n in names if n.startswith("lib") and not _C_LIBRARY.match(n)))
    # The rest of what is private has been checked, and may be a million images.
    request = request._replace(private=tuple(near.withheld.items()))
    facts = digest, loader.exports, confinement, code.bundle.read, needed
    return Sdk(name, path, *facts, request, code)


def _try(path: Path, loader: Loader) -> tuple[Loader, Confinement]:
    with loader:
        try:
            return loader, loader.live_host().confinement
        except LoadFailed as error:
            raise InputError(error.explained(f"{path} failed while loading: ")) from None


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

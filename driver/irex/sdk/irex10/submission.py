"""From what the user names to a submission: a library in lib/, and its config/."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from irex.binding import native_file
from irex.errors import InputError, IrexError
from irex.sandbox.bundle import Bundle, gather, located
from irex.sandbox.bundle.libraries import defines, libraries_in
from irex.sdk.irex08 import calls as irex08
from irex.sdk.irex08.locate import STUB_1N, loadable
from irex.sdk.irex10 import calls

HOST = "irex10-host"
_STUB = "gabor-1n/lib/libfrvt_1N_gabor_000.so"
_NAMES = ("libfrvt_*.so", "libIREX10.so")
_FACTORIES = (calls.FACTORY, calls.RETIRED_FACTORY)


@dataclass(frozen=True, slots=True)
class Submission:
    """`library` and `config` are in the bundle. It may have come without a config folder.

    `own_runtime` if it needs the libstdc++ that it brings, and not the system's.
    """

    name: str
    bundle: Bundle
    library: Path
    config: Path | None
    own_runtime: bool = False


def is_submission(spec: str, base: Path | str = ".") -> bool:
    """Whether this is meant for IREX 10, even if it cannot be used."""
    if spec.startswith("stub:"):
        return spec == STUB_1N
    return bool(spec and _libraries(located(spec, base)))


def _libraries(path: Path) -> list[Path]:
    """Those that have NIST's kind of name, or else the interface's factory."""
    try:
        if path.is_dir() and any(path.glob("libIREX.*")):
            return []
        found = libraries_in(path) if path.is_dir() else [path] if path.is_file() else []
        named = [each for each in found if any(map(each.match, _NAMES))]
        return named or [
            each
            for each in found
            if defines(each, _FACTORIES) and not defines(each, irex08.FUNCTIONS)
        ]
    except OSError:
        return []


def find_library(spec: str, base: Path | str = ".") -> Path:
    """The library of a stub's name, a submission's folder, or its own path."""
    try:
        native_file(HOST)
    except IrexError:
        raise InputError(
            "IREX 10 libraries need a part of irex that is written in C++, and there was no C++ "
            "compiler when irex was installed; install g++, and then install irex again, with "
            "pip's --force-reinstall and --no-cache-dir"
        ) from None
    if spec == STUB_1N:
        return native_file(_STUB)
    path = located(spec, base)
    found = [loadable(each) for each in _libraries(path)]
    current = {each.resolve(): each for each in found if defines(each, [calls.FACTORY])}
    if len(current) > 1:
        names = " and ".join(each.name for each in current.values())
        raise InputError(f"{path} holds {names}; name the library itself")
    if current:
        return next(iter(current.values()))
    raise InputError(_why_no_factory(found[0]) if found else f"{path} holds no IREX 10 library")


def _why_no_factory(library: Path) -> str:
    if defines(library, [calls.RETIRED_FACTORY]):
        return (
            f"{library} has Irex::Interface, the interface of libIREX10.so that NIST retired in "
            "2023; ask for a build for FRVT_1N::Interface, in frvt1N.h"
        )
    if library.match("libfrvt_11_*"):
        return f"{library} is for NIST's 1:1 evaluation of faces; ask for an iris library"
    return (
        f"{library} does not export FRVT_1N::Interface::getImplementation; "
        "check that it is defined, and not hidden"
    )


def gather_submission(
    name: str,
    library: Path,
    read: Sequence[Path],
    private: Mapping[Path, str],
    confine: bool,
    config: Path | None = None,
) -> Submission:
    """Hash all of lib/, config/ and `read`. `config` is a folder to use instead of its own."""
    in_lib = library.parent.name in ("lib", "lib64")
    folder = library.parent.parent if in_lib else library.parent
    own = [library.parent] if in_lib else [*libraries_in(folder), library]
    if config is None and os.path.isdir(folder / "config"):
        config = folder / "config"
    # Two entries may name one library, as with other files to read.
    private = {path: what for path, what in private.items() if path != library.resolve()}
    bundle = gather(folder, own, [*filter(None, [config]), *read], private=private, confine=confine)
    place = bundle.folder / library.relative_to(folder)
    return Submission(name, bundle, place, config and config.resolve())

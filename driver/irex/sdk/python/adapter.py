"""A Python matcher behind the one interface: finding its code, and hashing all that it rests on."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, get_args

from irex.errors import InputError
from irex.sandbox.bundle import Bundle, check_privacy, gather, located
from irex.sandbox.bundle.contents import file_sha256
from irex.sandbox.confinement import Confinement
from irex.sandbox.host import Host
from irex.sandbox.supervisor import LoadFailed
from irex.sdk.interface import (
    Abilities,
    Description,
    Entry,
    Operation,
    Role,
    SdkAdapter,
    SdkSession,
)
from irex.sdk.python import sources
from irex.sdk.python.environment import Environment, find_interpreter, read_environment
from irex.sdk.python.loader import Code, Loaded, Loader
from irex.sdk.python.session import Session

_RIVAL = "another SDK"
_BYTECODE = ("__pycache__", "*/__pycache__")
_MOST_ATTEMPTS_SHOWN = 5


@dataclass(frozen=True, eq=False)
class PythonMatcher(SdkAdapter):
    """`entry` is without its private paths. `installed` are modules that are hashed in place."""

    entry: Entry
    code: Code
    files: tuple[Path, ...]
    installed: tuple[Path, ...]

    def start(self, scratch: Path) -> SdkSession:
        return Session(Loader(self.name, self.code, self.limits))

    def on_this_machine(self) -> Self:
        environment = read_environment(find_interpreter(self.entry.interpreter, self.entry.base))
        bundle = _bundle(self.entry, self.code.bundle.folder, self.files, environment)
        code = replace(self.code, environment=environment, bundle=bundle)
        with _Idle(self.name, code, self.limits) as idle:
            description = replace(self.description, confinement=idle.live_host().confinement)
        return replace(
            self, code=code, digest=_digest(code, self.installed), description=description
        )


class _Idle(Loader):
    def prepare(self, host: Host) -> None:
        """Nothing is loaded: this host only shows how far the machine can confine one."""


def open_matcher(entry: Entry) -> SdkAdapter | None:
    if not entry.python:
        return None
    try:
        return load_matcher(entry)
    except InputError as error:
        raise InputError(f"{entry.name}: {error}") from None


def load_matcher(entry: Entry) -> PythonMatcher:
    file, module, class_name = _parts(entry)
    environment = read_environment(find_interpreter(entry.interpreter, entry.base))
    folder = file.parent if file else entry.base.resolve()
    folders = [folder, *environment.editable]
    # Confined, it is given no code from elsewhere unless that is listed under `read`.
    within = list(folders) if entry.limits.confine else [Path("/")]
    if entry.source:
        first = list(sources.imported_by(entry.source, folder / class_name, folders))
    else:
        first = [file] if file else sources.files_of(module, folders)
    files = sources.closure(first, folders, within)
    options = dict(sorted(entry.options.items()))
    while True:  # What only running it shows, as after a change to sys.path, is added in turn.
        bundle = _bundle(entry, folder, sorted(files), environment)
        code = Code(environment, bundle, entry.source, file, module, class_name, options)
        loaded, confinement, refusal = _try_loading(entry, code)
        folders += [_root(name, path) for name, path in loaded.missed.items()]
        more = sources.closure(loaded.missed.values(), folders, within) - files
        if not more:
            break
        files |= more
    if refusal:
        raise InputError(f"{entry.python} cannot be loaded:\n{refusal}")
    for name, path in loaded.missed.items():  # It may have made do with something else.
        line = json.dumps([str(path.parent if path.stem == "__init__" else path)])
        raise InputError(f"it tries to import {name}; add read = {line} to its entry")
    own = [path for name, path in loaded.packages.items() if name == module.partition(".")[0]]
    installed = tuple(sorted({*own, *environment.unrecorded(loaded.packages.values())}))
    description = Description(
        "Python",
        confinement,
        bundle.read,
        details={"python": environment.version, "sense": loaded.sense},
        reversed_scores=f'its sense is "{loaded.sense}", which may be the wrong one',
    )
    kept = replace(entry, private={}, base=entry.base.absolute())
    return PythonMatcher(
        *(entry.name, _digest(code, installed), entry.limits, _abilities(loaded), description),
        *(kept, code, tuple(sorted(files)), installed),
    )


def _parts(entry: Entry) -> tuple[Path | None, str, str]:
    """The file or else the module, and the class."""
    place, _, name = (each.strip() for each in entry.python.replace("\\", "/").rpartition(":"))
    is_file = place.endswith(".py")
    if not (_is_dotted(name) and (is_file or _is_dotted(place))):
        raise InputError(
            f'python is "{entry.python}"; expected "file.py:Class" or "package.module:Class"'
        )
    if not is_file:
        return None, place, name
    if not os.path.isfile(file := located(place, entry.base)):
        raise InputError(f"there is no file {file}")
    return file.resolve(), "", name


def _is_dotted(name: str) -> bool:
    return all(map(str.isidentifier, name.split(".")))


def _root(module: str, file: Path) -> Path:
    """The folder from which this file was imported under this name."""
    depth = module.count(".") + file.name.startswith("__init__.")
    return file.parents[min(depth, len(file.parents) - 1)]


def _bundle(entry: Entry, folder: Path, files: Iterable[Path], environment: Environment) -> Bundle:
    # A wrapper may list the SDK that it wraps, though no folder that holds one.
    listed = {Path(os.path.realpath(path)) for path in entry.read}
    private: Mapping[Path, str] = {
        path: what for path, what in entry.private.items() if what != _RIVAL or path not in listed
    }
    if entry.limits.confine:  # An SDK among the installed packages is open to all who use them.
        check_privacy(environment.readable, {p: w for p, w in private.items() if w != _RIVAL})
    confine = entry.limits.confine
    return gather(folder, files, entry.read, private=private, confine=confine, ignore=_BYTECODE)


def _try_loading(entry: Entry, code: Code) -> tuple[Loaded, Confinement, str]:
    """The last is why it did not load, with what it was kept from doing."""
    with Loader(entry.name, code, entry.limits) as loader:
        try:
            confinement = loader.live_host().confinement
        except LoadFailed as failed:
            lines = [str(failed.cause)]
            if re.search(r"No module named '?numpy", lines[0]):
                lines.append(f"Install numpy for {code.environment.executable}")
            missed = set(map(str, loader.loaded.missed.values()))
            blocked = [each for each in failed.conduct.attempts if each.target not in missed]
            for each in blocked[-_MOST_ATTEMPTS_SHOWN:]:
                mend = each.read_line or "confine = false"
                lines.append(f"Blocked, {each}; {mend} in its entry would allow it")
            return loader.loaded, Confinement(), "\n".join(lines)
        return loader.loaded, confinement, ""


def _abilities(loaded: Loaded) -> Abilities:
    def template(role: Role) -> Operation:
        if "role" in loaded.told:
            return Operation(f"template_{role}", f"{role} template", "template")
        return Operation("template", "template", "template")

    block = Operation("compare_many", "block of comparisons", "comparison")
    return Abilities(
        templates={role: template(role) for role in get_args(Role)},
        comparison=Operation("compare", "comparison", "comparison"),
        block=block if loaded.many else None,
    )


def _digest(code: Code, installed: Iterable[Path]) -> str:
    """Stored results are found by this hash, so its recipe must not change."""
    try:
        contents = [[file_sha256(f) for f in sources.with_package(each)] for each in installed]
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}") from None
    facts = (
        [code.source, code.file.name if code.file else code.module, code.class_name, code.options],
        [code.bundle.digest, contents, code.environment.version, code.environment.packages],
    )
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()

"""A matcher's interpreter, and the packages that are installed for it."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse

from irex.errors import InputError
from irex.sandbox.bundle import located

HOST = Path(__file__).with_name("host")
_OLDEST = [3, 9]
_PROBE_SECONDS = 60
_IREX = "irex_driver-"


@dataclass(frozen=True, slots=True)
class Environment:
    """`installed` are the folders of the standard library and the packages, `sites` the latter.

    `editable` are the folders of the projects that are installed in place. `packages` is a hash.
    """

    executable: Path
    version: str
    installed: tuple[Path, ...]
    sites: tuple[Path, ...]
    editable: tuple[Path, ...]
    readable: tuple[Path, ...]
    user_base: str
    packages: str
    stamp: str

    def is_unchanged(self) -> bool:
        return _stamp(self.sites) == self.stamp

    def unrecorded(self, files: Iterable[Path]) -> list[Path]:
        """Those of these modules that no installer lists, so that no version stands for them."""
        listed = {
            line.partition(b",")[0] for each in _metadata(self.sites) for line in _files(each)
        }
        return [
            file
            for file in files
            for site in self.sites
            if file.is_relative_to(site) and os.fsencode(file.relative_to(site)) not in listed
        ]


def find_interpreter(typed: str, base: Path) -> Path:
    """Links are not followed, since a virtual environment is known by the path to its link."""
    if not typed:
        return Path(sys.executable)
    path = located(typed.strip().replace("\\", "/"), base)
    if path.is_dir():
        path /= "bin/python"
    elif not path.exists() and "/" not in typed and (on_path := shutil.which(typed)):
        path = located(on_path)
    if not (path.is_file() and os.access(path, os.X_OK)):
        raise InputError(
            f"the interpreter {path} is not a program; expected such as env/bin/python"
        )
    return path


def read_environment(interpreter: Path) -> Environment:
    facts = _probe(interpreter)
    version = ".".join(map(str, facts["version"]))
    if facts["version"] < _OLDEST:
        raise InputError(
            f"the interpreter {interpreter} is Python {version}; 3.9 or later is needed"
        )
    sites, executable = _real(facts["sites"]), Path(facts["executable"])
    installed = _real([*facts["standard"], *sites])
    further = [p for p in _real(facts["path"]) if not any(map(p.is_relative_to, installed))]
    libraries = [Path(each, name) for each in facts["prefixes"] for name in ("lib", "lib64")]
    settings = [each / "pyvenv.cfg" for each in executable.parents[:2]]
    return Environment(
        executable,
        f"{facts['implementation']} {version}",
        installed,
        sites,
        _real([*further, *_projects(sites)]),
        _real([*installed, *libraries, *settings]),
        facts["user_base"],
        _versions(sites),
        _stamp(sites),
    )


def _probe(interpreter: Path) -> Any:
    command = [str(interpreter), "-S", "-B", "-c", (HOST / "probe.py").read_text("utf-8")]
    kept = {k: v for k, v in os.environ.items() if k == "PYTHONUSERBASE" or k[:6] != "PYTHON"}
    try:
        done = subprocess.run(
            command, cwd=HOST, env=kept, input=b"", capture_output=True, timeout=_PROBE_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = error.strerror if isinstance(error, OSError) else "it gave no answer"
        raise InputError(f"the interpreter {interpreter} does not start: {cause}") from None
    try:
        facts = json.loads(done.stdout.splitlines()[-1])
        if facts["executable"]:
            return facts
    except (ValueError, LookupError, TypeError):
        pass
    said = "".join(f": {s}" for s in done.stderr.decode(errors="replace").splitlines()[-1:])
    raise InputError(f"the interpreter {interpreter} does not run as Python 3.9 or later{said}")


def _real(paths: Iterable[str | Path]) -> tuple[Path, ...]:
    return tuple(dict.fromkeys(Path(p).resolve() for p in paths if os.path.exists(p)))


def _metadata(sites: Iterable[Path]) -> list[Path]:
    """The folder that describes each package. Its name has the version.

    An upgrade of irex is no cause to repeat a matcher's calls, so irex is left out.
    """
    found = (each for site in sites for each in sorted(site.glob("*.*-info")))
    return [each for each in found if not each.name.startswith(_IREX)]


def _files(metadata: Path) -> list[bytes]:
    """Each installed file with its hash, but for those that differ between installations."""
    try:
        lines = (metadata / "RECORD").read_bytes().splitlines()
    except OSError:
        return []
    local = re.compile(rb"\.\./|[^/]*\.(dist-info/|pth,)|__editable__")
    return sorted(each for each in lines if not (each.endswith(b",") or local.match(each)))


def _versions(sites: Iterable[Path]) -> str:
    """The files' hashes count too: a package can be built again without a new number."""
    whole = hashlib.sha256()
    for each in _metadata(sites):
        whole.update(b"\n".join([os.fsencode(each.name), *_files(each), b""]))
    return whole.hexdigest()


def _stamp(sites: Iterable[Path]) -> str:
    """Quick to take, and different after any installation."""
    times = [(each.name, each.lstat().st_mtime_ns) for each in _metadata(sites)]
    return hashlib.sha256(repr(times).encode()).hexdigest()


def _projects(sites: Iterable[Path]) -> Iterator[Path]:
    for file in (each for site in sites for each in sorted(site.glob("*/direct_url.json"))):
        try:
            origin = json.loads(file.read_bytes())
            if origin["dir_info"]["editable"]:
                yield Path(unquote(urlparse(origin["url"]).path))
        except (OSError, ValueError, LookupError, TypeError):
            continue

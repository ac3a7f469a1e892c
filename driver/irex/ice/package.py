"""The tree of ICE 2006, Figure A, around an SDK."""

import json
import os
import shlex
import sys
import tempfile
from pathlib import Path

import irex
from irex.errors import InputError
from irex.files import write_error
from irex.ice.wrapper import load_matcher
from irex.sdk import Sdk, load_sdk
from irex.sdk.ice.installation import FORMAT_VERSION, MARKER, PYTHON_VARIABLE, packaged_reads
from irex.sdk.ice.tree import WRITABLE
from irex.sdk.irex08.copying import copy_sdk

_LAUNCHER = """\
#!/bin/sh
# An ICE 2006 executable around lib/libIREX.so. It needs a Python in which irex is installed.
python={python}
lib=$(dirname -- "$(readlink -f -- "$0")")/../lib
exec "${{{variable}:-$python}}" -B -P -m irex ice run --sdk "$lib/libIREX.so" -- "$@"
"""


def package_sdk(sdk: Sdk | Path | str, folder: Path | str) -> Path:
    """Lay out bin, lib, output and temp in a new or empty folder, and return the executable.

    The executable takes the folder's name, as ICE 2006 asks, and calls `run_ice`.
    """
    given, folder = folder, Path(folder).resolve()
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{given} exists already; name a new or empty folder")
    sdk = load_matcher(sdk)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
            tree = Path(scratch, folder.name)
            _lay_out(sdk, tree)
            library = tree / "lib" / "libIREX.so"
            load_sdk(library, name=f"the copy of {sdk.name}", read=packaged_reads(library))
            folder.mkdir(exist_ok=True)
            for member in sorted(tree.iterdir(), reverse=True):  # bin comes last.
                os.replace(member, folder / member.name)
    except OSError as error:
        raise write_error(folder, error) from None
    return Path(given, "bin", folder.name)


def _lay_out(sdk: Sdk, tree: Path) -> None:
    for name in ("bin", "lib", *WRITABLE):
        (tree / name).mkdir(parents=True)
    read = list(map(str, copy_sdk(sdk, tree / "lib")))
    facts = {"format_version": FORMAT_VERSION, "irex": irex.__version__, "sdk_sha256": sdk.digest}
    (tree / MARKER).write_text(json.dumps(facts | {"read": read}, indent=2) + "\n")
    launcher = tree / "bin" / tree.name
    text = _LAUNCHER.format(python=shlex.quote(sys.executable), variable=PYTHON_VARIABLE)
    launcher.write_bytes(os.fsencode(text))
    launcher.chmod(0o755)

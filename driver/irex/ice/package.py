"""The tree of ICE 2006, Figure A, around an SDK."""

import json
import os
import shlex
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import irex
from irex.errors import InputError, Private, warn
from irex.files import write_error
from irex.ice.wrapper import load_matcher
from irex.sdk import Limits, Sdk, load_sdk
from irex.sdk.ice.installation import FORMAT_VERSION, MARKER, PYTHON_VARIABLE, packaged_reads
from irex.sdk.ice.tree import WRITABLE
from irex.sdk.irex08.copying import copy_sdk, left_behind

_LAUNCHER = """\
#!/bin/sh
# An ICE 2006 executable around lib/libIREX.so. It needs a Python in which irex is installed.
python={python}
lib=$(dirname -- "$(readlink -f -- "$0")")/../lib
exec "${{{variable}:-$python}}" -B -P -m irex ice run --sdk "$lib/libIREX.so"{settings} -- "$@"
"""


def package_sdk(
    sdk: Sdk | Path | str,
    folder: Path | str,
    *,
    limits: Limits | None = None,
    read: Iterable[Path | str] = (),
) -> Path:
    """Make an ICE 2006 submission of an SDK, and return the path of its executable.

    `folder` must be new or empty, and gets bin, lib, output and temp.

    The executable takes the folder's name, as ICE 2006 asks, and calls `run_ice`. What the SDK
    may `read` in its own folder goes with it; the rest stays where it is, and is allowed there.
    """
    given, folder = folder, Path(folder).resolve()
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{given} exists already; name a new or empty folder")
    sdk, limits = load_matcher(sdk, limits, read), limits or Limits()
    outside = left_behind(sdk)
    settings = [word for path in outside for word in ("--read", str(path))]
    settings += [] if limits.confine else ["--no-confine"]
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
            tree = Path(scratch, folder.name)
            _lay_out(sdk, tree, settings)
            library = tree / "lib" / "libIREX.so"
            allowed = [*packaged_reads(library), *outside]
            load_sdk(library, name=f"the copy of {sdk.name}", limits=limits, read=allowed)
            folder.mkdir(exist_ok=True)
            for member in sorted(tree.iterdir(), reverse=True):  # bin comes last.
                os.replace(member, folder / member.name)
    except OSError as error:
        raise write_error(folder, error) from None
    if outside:
        listed = json.dumps(list(map(str, outside)), ensure_ascii=False)
        warn(
            "the tree does not hold what the SDK reads outside its folder. That must stay where "
            "it is, and a campaign must allow it: ",
            Private(f"read = {listed}"),
        )
    if not limits.confine:
        warn("the tree runs the SDK unconfined, and holds only the files that it loads or lists")
    return Path(given, "bin", folder.name)


def _lay_out(sdk: Sdk, tree: Path, settings: list[str]) -> None:
    for name in ("bin", "lib", *WRITABLE):
        (tree / name).mkdir(parents=True)
    read = list(map(str, copy_sdk(sdk, tree / "lib")))
    facts = {"format_version": FORMAT_VERSION, "irex": irex.__version__, "sdk_sha256": sdk.digest}
    (tree / MARKER).write_text(json.dumps(facts | {"read": read}, indent=2) + "\n")
    launcher = tree / "bin" / tree.name
    words = "".join(f" {shlex.quote(word)}" for word in settings)
    text = _LAUNCHER.format(
        python=shlex.quote(sys.executable), variable=PYTHON_VARIABLE, settings=words
    )
    launcher.write_bytes(os.fsencode(text))
    launcher.chmod(0o755)

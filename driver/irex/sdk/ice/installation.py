"""What a packaged SDK needs from outside its tree: the Python installation that runs irex.

The tree only asks. Which folders that means is decided here, so no tree can name its own.
"""

import json
import os
import site
import sys
import sysconfig
from pathlib import Path

import irex
from irex.errors import InputError
from irex.files import read_bytes

MARKER = Path("lib", "irex-package.json")
FORMAT_VERSION = 1
PYTHON_VARIABLE = "IREX_PYTHON"


def is_package(root: Path) -> bool:
    path = root / MARKER
    if not path.is_file():
        return False
    try:
        version = json.loads(read_bytes(path, 2**16))["format_version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{path} is damaged; make the tree again with `irex ice package`"
        ) from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: format {version}; this irex reads {FORMAT_VERSION}")
    return True


def packaged_reads(library: Path) -> list[Path]:
    """What a packaged SDK may read: the files that came with it. Other libraries have none."""
    marker = library.with_name(MARKER.name)
    if library.parent.name != MARKER.parent.name or not is_package(library.parent.parent):
        return []
    places = json.loads(read_bytes(marker, 2**16)).get("read", [])
    if not isinstance(places, list) or not all(
        isinstance(place, str) and not os.path.isabs(place) and ".." not in Path(place).parts
        for place in places
    ):
        raise InputError(f"{marker} is damaged; make the tree again with `irex ice package`")
    return [library.parent / place for place in places]


def installation_paths() -> list[Path]:
    names = [
        sys.executable,
        f"{sys.prefix}/pyvenv.cfg",
        f"{sys.base_prefix}/lib",
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        *([site.getusersitepackages()] if site.ENABLE_USER_SITE else []),
        *irex.__path__,
    ]
    paths = {Path(name).resolve() for name in names if Path(name).exists()}
    return sorted(path for path in paths if paths.isdisjoint(path.parents))


def installation_environment() -> dict[str, str]:
    user = {"PYTHONUSERBASE": site.getuserbase()} if site.ENABLE_USER_SITE else {}
    return {PYTHON_VARIABLE: sys.executable, **user}

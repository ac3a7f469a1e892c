"""What a packaged SDK needs from outside its tree: the Python installation that runs irex.

The tree only asks. Which folders that means is decided here, so no tree can name its own.
"""

import json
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

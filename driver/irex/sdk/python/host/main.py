"""The host's first steps: finding the installed packages, and then its own other modules."""

from __future__ import annotations

import importlib
import os
import site
import sys
import types
from typing import Any

# Not irex's name: the matcher may import that, in any version.
_PACKAGE = "_irex_host"


def serve(channel: Any) -> None:
    package = sys.modules[_PACKAGE] = types.ModuleType(_PACKAGE)
    package.__path__ = [os.path.dirname(__file__)]
    # A search for sitecustomize would list the folders of editable installs, which is refused.
    customize = site.execsitecustomize
    vars(site).update(execsitecustomize=int, execusercustomize=int)
    site.main()
    importlib.import_module(f"{_PACKAGE}.loading").serve(channel, customize)

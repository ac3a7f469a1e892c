"""An experiment that is built in Python, as the document that a file would give."""

import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from irex.campaign.experiment.class_source import is_importable, search_lines, source_of
from irex.errors import InputError


def plain_values(value: Any) -> Any:
    """Paths as text, and numpy's numbers and any sequence as Python's own."""
    if isinstance(value, Mapping):
        return {key: plain_values(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return list(map(plain_values, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def from_python(document: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """With each class replaced by its name. Also the code of those that have no module."""
    sdks, sources = document.get("sdks"), {}
    for name, given in sdks.items() if isinstance(sdks, dict) else ():
        entry = given if isinstance(given, dict) else {"python": given}
        matcher = entry.get("python")
        if isinstance(matcher, type):
            try:
                python, sources[name] = _entered(matcher)
            except InputError as error:
                raise InputError(f"sdks.{name}: {error}") from None
            document["sdks"][name] = entry | {"python": python}
        elif hasattr(matcher, "compare"):
            raise InputError(
                f"sdks.{name}: give the class and not an instance, as each host builds its own: "
                f'{{"python": {type(matcher).__name__}, "options": {{...}}}}'
            )
    return document, sources


def _entered(matcher: type) -> tuple[str, str]:
    """What a file would have as `python`, and the class's code if that does not lead to it."""
    if not is_importable(matcher):
        return f"__main__:{matcher.__name__}", source_of(matcher)
    module, name = matcher.__module__, matcher.__qualname__
    file = getattr(sys.modules[module], "__file__", None) or ""
    if not (lines := search_lines(module)):
        return f"{module}:{name}", ""
    if os.path.basename(file) == f"{module}.py":
        return f"{os.path.abspath(file)}:{name}", ""
    return f"{module}:{name}", "\n".join([*lines, f"from {module} import {name.partition('.')[0]}"])

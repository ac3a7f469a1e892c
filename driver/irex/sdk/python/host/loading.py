"""Building the matcher, and telling the driver what it offers or why it cannot be built."""

from __future__ import annotations

import importlib
import inspect
import json
import linecache
import os
import sys
import traceback
import types
from collections.abc import Callable
from importlib import util
from typing import Any

from .importing import Importer

_SENSES = ("distance", "similarity")
_TOLD = ("eye", "role", "sensor")


class _Unfit(Exception):
    """The class is not a matcher. No traceback would help."""


def serve(channel: Any, customize: Callable[[], None]) -> None:
    setup = json.loads(channel.receive())
    importer = Importer(setup["copy"], setup["installed"], setup["hashed"])
    importer.install()
    answer: dict[str, Any] = {}
    try:
        customize()
        calls = importlib.import_module(f"{__package__}.calls")  # It needs numpy.
        sys.path.insert(0, os.getcwd())
        sys.argv[:] = [setup["file"] or setup["module"]]
        matcher = _class_in(_module(setup, importer), setup["class"])(**setup["options"])
        answer = _offers(matcher)
    except _Unfit as error:
        answer = {"error": str(error)}
    except BaseException as error:
        answer = {"error": _users_traceback(error)}
    found = {"missed": importer.missed, "packages": _installed_in_use(importer)}
    channel.answer(json.dumps(answer | found).encode())
    if "error" not in answer:
        calls.Calls(channel, matcher, answer["told"], answer["sense"]).serve()


def _module(setup: dict[str, Any], importer: Importer) -> types.ModuleType:
    if source := setup["source"]:
        module = sys.modules["_matcher"] = types.ModuleType("_matcher")
        name = module.__file__ = os.path.join(os.getcwd(), f"<{setup['class']}>")
        linecache.cache[name] = len(source), None, source.splitlines(True), name
        exec(compile(source, name, "exec", dont_inherit=True), vars(module))
        return module
    if not setup["file"]:
        return importlib.import_module(setup["module"])
    name = os.path.splitext(os.path.basename(setup["file"]))[0]
    spec = importer.spec_of("_matcher" if name in sys.modules else name, setup["file"])
    module = sys.modules[spec.name] = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _class_in(module: types.ModuleType, name: str) -> Any:
    found: Any = module
    for part in name.split("."):
        found = getattr(found, part, None)
    if not callable(found):
        classes = [
            key
            for key, each in vars(module).items()
            if isinstance(each, type) and each.__module__ == module.__name__
        ]
        raise _Unfit(f"there is no class {name}; its classes are: {', '.join(classes) or 'none'}")
    return found


def _offers(matcher: Any) -> dict[str, Any]:
    name, sense = type(matcher).__name__, getattr(matcher, "sense", None)
    if not (isinstance(sense, str) and sense in _SENSES):
        raise _Unfit(
            f"{name} has {'no sense' if sense is None else f'the sense {sense!r}'}; give it "
            'sense = "distance" if lower scores are more alike, or else sense = "similarity"'
        )
    parameters = _parameters(matcher, "template")
    told = [each for each in _TOLD if parameters and each in list(parameters.parameters)[1:]]
    _check_call(matcher, "template", ["image"], told)
    has_many = getattr(matcher, "compare_many", None) is not None
    for method in ("compare", "compare_many")[: 1 + has_many]:
        _check_call(matcher, method, ["verification", "enrollment"], [])
    return {"sense": sense, "told": told, "many": has_many}


def _parameters(matcher: Any, method: str) -> inspect.Signature | None:
    try:
        return inspect.signature(getattr(matcher, method))
    except (AttributeError, TypeError, ValueError):  # A compiled method may not tell.
        return None


def _check_call(matcher: Any, method: str, given: list[str], named: list[str]) -> None:
    name, wanted = type(matcher).__name__, f"{method}(self, {', '.join(given)})"
    if not callable(getattr(matcher, method, None)):
        raise _Unfit(f"{name} needs a method {wanted}")
    try:
        if parameters := _parameters(matcher, method):
            parameters.bind(*given, **dict.fromkeys(named))
    except TypeError as error:
        raise _Unfit(f"{name} cannot be called as {wanted}: {error}") from None


def _users_traceback(error: BaseException) -> str:
    """Without the frames of this host, and of Python's import system."""
    hidden = os.path.dirname(__file__) + "/", os.path.dirname(importlib.__file__), "<frozen "
    lines = traceback.format_exception(type(error), error, error.__traceback__)
    starts = tuple(f'  File "{each}' for each in hidden)
    lines = [line for line in lines if not line.startswith(starts)]
    if not any(line.startswith("  File ") for line in lines):
        lines = lines[-1:]
    return "".join(lines).rstrip()[-20_000:]


def _installed_in_use(importer: Importer) -> dict[str, str]:
    """The file of each top-level module that was loaded from the installed packages."""
    modules = [(name, each) for name, each in list(sys.modules.items()) if "." not in name]
    files = {name: getattr(each, "__dict__", {}).get("__file__") for name, each in modules}
    return {n: f for n, f in files.items() if isinstance(f, str) and importer.is_installed(f)}

"""A module that defines a class of a script or a notebook, which no host could import.

It has the class's own source, and the imports, functions, classes and plain values that this uses.
Unlike a pickle, that has the same hash in every session, and runs in any interpreter. Nothing else
of the script is in it, so the script is not run again, and other edits to it repeat no work.
"""

import ast
import inspect
import symtable
import sys
import sysconfig
from collections.abc import Iterator
from enum import EnumType
from pathlib import Path, PurePath
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from irex.campaign.experiment.definitions import Definition, bound_in, definition_of, own_functions
from irex.errors import InputError

_MOST_ARRAY_BYTES = 2**20


def is_importable(thing: Any) -> bool:
    module, name = getattr(thing, "__module__", None), getattr(thing, "__qualname__", "")
    found: Any = sys.modules.get(module or "")
    if module == "__main__" or getattr(found, "__spec__", None) is None:
        return False
    for part in name.split("."):
        found = getattr(found, part, None)
    return found is thing


def search_lines(module: str) -> list[str]:
    """What a host needs to find a module of the user's, as it has not got this sys.path."""
    top = sys.modules.get(module.partition(".")[0])
    places = getattr(top, "__path__", None) or [getattr(top, "__file__", None)]
    standard = Path(sysconfig.get_path("stdlib"))
    roots = [Path(each).absolute().parent for each in places if each]
    return [
        f"__import__('sys').path.append({str(root)!r})"
        for root in roots
        if not (root.name.endswith("-packages") or root.is_relative_to(standard))
        if root != Path.cwd()
    ]


def source_of(matcher: type) -> str:
    writer = _Writer()
    writer.bind(matcher.__name__, matcher, [])
    return "\n".join(["from __future__ import annotations", *writer.lines, ""])


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._bound: dict[str, Any] = {}

    def bind(self, name: str, value: Any, users: list[str]) -> None:
        """Add the lines that give `name` this value."""
        if name in self._bound:
            if self._bound[name] is not value:
                raise InputError(
                    f"{users[0]} uses two definitions of {name}; run the cells that define it "
                    "and its parts again, in order"
                )
            return
        self._bound[name] = value
        if isinstance(value, ModuleType):
            self.lines += [*search_lines(value.__name__), f"import {value.__name__} as {name}"]
        elif (text := _expression(value)) is not None:
            self.lines.append(f"{name} = {text}")
        elif home := _home(value):
            self.lines += [*search_lines(home), f"from {home} import {value.__name__} as {name}"]
        elif isinstance(value, type) or isinstance(inspect.unwrap(value), FunctionType):
            self._define(name, value, [*users, name])
        else:
            raise InputError(
                f"{users[-1]} uses {name}, a value of type {type(value).__name__}, which cannot "
                "be taken to a host; build or load it in __init__, from `options` and `read`"
            )

    def _define(self, name: str, value: Any, users: list[str]) -> None:
        node, functions = definition_of(value), own_functions(value)
        if name != node.name:
            self.bind(node.name, value, users)
            self.lines.append(f"{name} = {node.name}")
            return
        scope = dict(functions[0].__globals__ if functions else vars(sys.modules[value.__module__]))
        for function in functions:
            scope |= inspect.getclosurevars(function).nonlocals
        bases = *getattr(value, "__bases__", ()), *getattr(value, "__orig_bases__", ())
        scope |= {base.__name__: getattr(base, "__origin__", base) for base in bases}
        text = ast.unparse(node)
        for used in _free_names(text):
            if used in scope and used != name:
                self.bind(used, scope[used], users)
                self.lines += _submodules(node, used, scope[used])
        self.lines += [text, *_present_state(name, value, node)]


def _expression(value: Any) -> str | None:
    """Code that gives an equal value, if it is a plain one."""
    kind = type(value)
    if value is None or kind in (bool, int, str, bytes, range):
        return repr(value)
    if kind is float:
        return f"float({repr(value)!r})"
    if isinstance(value, PurePath):
        return f"__import__('pathlib').Path({str(value)!r})"
    if kind is np.ndarray or isinstance(value, np.generic):
        if value.dtype.kind not in "biufc" or value.nbytes > _MOST_ARRAY_BYTES:
            return None
        content = f"bytearray.fromhex({value.tobytes().hex()!r}), {value.dtype.str!r}"
        array = f"__import__('numpy').frombuffer({content}).reshape({value.shape})"
        return array if kind is np.ndarray else f"{array}[()]"
    if kind not in (list, tuple, set, frozenset, dict):
        return None
    items = [_expression(each) for each in (value.items() if kind is dict else value)]
    texts = [each for each in items if each is not None]
    ordered = sorted(texts) if kind in (set, frozenset) else texts
    return f"{kind.__name__}([{', '.join(ordered)}])" if len(texts) == len(items) else None


def _home(value: Any) -> str:
    """The module to import it from. A short name is the likeliest to hold in other versions."""
    name = getattr(value, "__name__", None)
    module = getattr(value, "__module__", None) or type(value).__module__
    parts = module.split(".")
    for home in (".".join(parts[: count + 1]) for count in range(len(parts))):
        found = sys.modules.get(home)
        is_module = home != "__main__" and getattr(found, "__spec__", None)
        if is_module and isinstance(name, str) and getattr(found, name, None) is value:
            return home
    return ""


def _free_names(text: str) -> list[str]:
    tables, names = [symtable.symtable(text, "", "exec")], set()
    for table in tables:
        tables += table.get_children()
        # In a class's body, `size = size` takes the module's.
        names |= {
            each.get_name()
            for each in table.get_symbols()
            if each.is_referenced() and (each.is_global() or isinstance(table, symtable.Class))
        }
    return sorted(name for name in names if not name.startswith("__"))


def _submodules(node: Definition, name: str, module: Any) -> list[str]:
    """`import scipy.ndimage` binds only `scipy`, so see which of its parts are used."""
    if not isinstance(module, ModuleType):
        return []
    chains = (ast.unparse(each) for each in ast.walk(node) if isinstance(each, ast.Attribute))
    used = {module.__name__ + each[len(name) :] for each in chains if each.startswith(f"{name}.")}
    # What is imported on first use may or may not be there yet, and must not alter the hash.
    return [f"__import__({each!r})" for each in sorted(used) if _is_module(each)]


def _is_module(name: str) -> bool:
    top, *parts = name.split(".")
    found: Any = sys.modules.get(top)
    for part in parts:
        found = getattr(found, part, None) if isinstance(found, ModuleType) else None
    return isinstance(found, ModuleType) and found.__name__ == name


def _present_state(name: str, value: Any, node: Definition) -> Iterator[str]:
    """Attributes and defaults as they are now, which the source alone may not give."""
    own, bound = own_functions(value), bound_in(node)
    methods = {e.name for e in node.body if isinstance(e, ast.FunctionDef) and not e.decorator_list}
    for key, member in (vars(value) if isinstance(value, type) else {"": value}).items():
        place = f"{name}.{key}".rstrip(".")
        is_automatic = key.startswith(("__", "_abc", "_field")) or issubclass(type(value), EnumType)
        inner = inspect.unwrap(member) if hasattr(member, "__wrapped__") else member
        if any(inner is each for each in own):
            function = f"__import__('inspect').unwrap({name}{f'.__dict__[{key!r}]' * bool(key)})"
            for kind in ("__defaults__", "__kwdefaults__"):
                if getattr(inner, kind) and (text := _expression(getattr(inner, kind))):
                    yield f"{function}.{kind} = {text}"
        elif not is_automatic and (text := _expression(member)):
            yield f"{place} = {text}"
        elif key in methods or (key and key not in bound and not key.startswith("_")):
            raise InputError(f"{place} was set after the class was defined; set it in the class")

"""The statement that defined a class or function of a script or a notebook."""

import ast
import contextlib
import inspect
import linecache
import sys
import warnings
from types import FunctionType
from typing import Any

from irex.errors import InputError

Definition = ast.ClassDef | ast.FunctionDef


def own_functions(value: Any) -> list[FunctionType]:
    """A function, or the methods that a class's own statement defined, without decorators."""
    found = []
    for each in vars(value).values() if isinstance(value, type) else [value]:
        inner: Any = each.fget if isinstance(each, property) else getattr(each, "func", each)
        if callable(inner) or isinstance(inner, classmethod):
            inner = inspect.unwrap(inner)
        if isinstance(inner, FunctionType):
            found.append(inner)
    return [f for f in found if f"{f.__code__.co_qualname}.".startswith(f"{value.__qualname__}.")]


def definition_of(value: Any) -> Definition:
    """A function knows its file and line, and `linecache` has a notebook's cells as files."""
    if functions := own_functions(value):
        code = functions[0].__code__
        found = [
            node
            for node in _named(value, code.co_filename)
            if min(each.lineno for each in (node, *node.decorator_list)) <= code.co_firstlineno
            if code.co_firstlineno <= (node.end_lineno or 0)
        ]
    else:  # A class without methods: the latest statement that would give it.
        script = getattr(sys.modules.get(value.__module__), "__file__", None)
        cells = [name for name, kept in list(linecache.cache.items()) if kept[1:2] == (None,)]
        nodes = (node for file in filter(None, (script, *cells)) for node in _named(value, file))
        found = [node for node in nodes if _would_give(node, value)]
    if not found:
        raise InputError(
            f"the source of {value.__name__} cannot be found; put the class in a file, "
            'and enter it as {"python": "file.py:Class"}'
        )
    for each in ast.walk(found[-1]):  # A function's annotations may name anything, to no effect.
        if isinstance(each, ast.arg):
            each.annotation = None
        elif isinstance(each, ast.FunctionDef):
            each.returns = None
    return found[-1]


def _named(value: Any, file: str) -> list[Definition]:
    kind = ast.ClassDef if isinstance(value, type) else ast.FunctionDef
    with contextlib.suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        nodes = ast.walk(ast.parse("".join(linecache.getlines(file))))
        return [n for n in nodes if isinstance(n, kind) and n.name == value.__name__]
    return []


def bound_in(node: Definition) -> set[str]:
    """The names that its body defines or assigns."""
    inside = [each for statement in node.body for each in ast.walk(statement)]
    names = {
        each.id for each in inside if isinstance(each, ast.Name) and type(each.ctx) is ast.Store
    }
    return names | {each.name for each in inside if isinstance(each, Definition)}


def _would_give(node: Definition, value: Any) -> bool:
    if not isinstance(node, ast.ClassDef):
        return False
    bases = [
        getattr(each, "__name__", "") for each in vars(value).get("__orig_bases__", value.__bases__)
    ]
    typed = [ast.unparse(each).partition("[")[0].rpartition(".")[2] for each in node.bases]
    known = {*vars(value), *vars(value).get("__annotations__", ())}
    return (typed or ["object"]) == bases and bound_in(node) <= known

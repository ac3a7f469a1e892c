"""What a program can rely on: public names with their arguments, and commands with their flags."""

import enum
import importlib
import inspect
import pkgutil
import typing

import pydantic
import typer.main

import irex
from irex.cli import app

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
PLAIN = (type(None), bool, int, float, str, tuple)


def public_names():
    """Each name in a package's `__all__`, and each member of a class among them."""
    packages = [each.name for each in pkgutil.walk_packages(irex.__path__, "irex.") if each.ispkg]
    found = {}
    for package in map(importlib.import_module, ["irex", *packages]):
        for name in getattr(package, "__all__", ()):
            found |= describe_name(f"{package.__name__}.{name}", getattr(package, name))
    return found


def describe_name(name, value):
    found = {name: parameters(value)}
    if inspect.isclass(value):
        for member in members(value):
            inner = getattr(value, member, None)
            found[f"{name}.{member}"] = parameters(inner) if inspect.isroutine(inner) else None
    return found


def members(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("irex")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    if issubclass(cls, pydantic.BaseModel):
        names = {name for name in names if not name.startswith("model_")}
    return sorted(name for name in names if not name.startswith("_"))


def parameters(value):
    """Each as [name, kind] and, if it has one, its default. None for what users do not call."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, enum.Enum | Exception)):
        return None
    found = inspect.signature(value).parameters.values()
    if any(each.name.startswith("_") for each in found):  # Only irex can make one.
        return None
    return [
        [each.name, each.kind.name]
        + ([] if each.default is each.empty else [default_of(each.default)])
        for each in found
    ]


def default_of(value):
    return repr(value) if type(value) in PLAIN else "..."


def commands(command=None, path="irex"):
    """Each command's arguments, by their place, and its options, by each spelling."""
    command = command or typer.main.get_command(app)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    named = {f"argument {at}": each for at, each in enumerate(arguments, 1)}
    named |= {flag: each for each in options for flag in (*each.opts, *each.secondary_opts)}
    types = command.callback.__annotations__ if named else {}
    found = {
        path: {name: describe_flag(each, types.get(each.name)) for name, each in named.items()}
    }
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{path} {name}")
    return found


def describe_flag(parameter, annotation):
    return {
        "required": parameter.required,
        "takes_value": not getattr(parameter, "is_flag", False),
        "repeats": parameter.multiple or parameter.nargs == -1,
        "choices": choices(annotation),
    }


def choices(annotation):
    if isinstance(annotation, enum.EnumType):
        return [each.value for each in annotation]
    return [choice for inner in typing.get_args(annotation) for choice in choices(inner)]


def broken_names(released, now):
    for name, old in released.items():
        if name not in now:
            yield f"{name} is gone"
        elif old is not None:
            yield from (f"{name}: {fault}" for fault in broken_calls(old, now[name] or []))


def broken_calls(old, new):
    places = {each[0]: (at, each) for at, each in enumerate(new)}
    for at, (name, kind, *default) in enumerate(old):
        if name not in places:
            yield f"{name} is gone"
            continue
        place, (_, new_kind, *new_default) = places.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (kind in POSITIONAL and place != at):
            yield f"{name} has moved"
        if default and default != new_default:
            yield f"{name} has another default"
    for _, (name, kind, *default) in places.values():
        if not (default or kind.startswith("VAR_")):
            yield f"{name} is new and has no default"


def broken_commands(released, now):
    for command, old in released.items():
        if command not in now:
            yield f"{command} is gone"
            continue
        for flag, new in now[command].items():
            if new["required"] and not old.get(flag, {}).get("required"):
                yield f"{command}: {flag} is now required"
        for flag, before in old.items():
            if (new := now[command].get(flag)) is None:
                yield f"{command}: {flag} is gone"
            elif (
                new["takes_value"] != before["takes_value"]
                or new["repeats"] < before["repeats"]
                or (new["choices"] and not set(before["choices"]) <= set(new["choices"]))
            ):
                yield f"{command}: {flag} takes other values"

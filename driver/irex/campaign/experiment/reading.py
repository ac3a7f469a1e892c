"""Reading an experiment file, with errors that name the line and the key."""

import hashlib
import json
import os
import re
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from irex.campaign.experiment.building import from_python, plain_values
from irex.campaign.experiment.settings import FORMAT_VERSION, Settings
from irex.errors import MOST_PROBLEMS_SHOWN, InputError, raise_problems, suggestion
from irex.formats.text.decoding import column_name, read_text
from irex.formats.text.toml import parse_toml
from irex.imaging import Compression
from irex.sdk import Limits

_MAX_BYTES = 2**20
_NO_FILE = Path("experiment")  # What messages call one that is built in Python.


@dataclass(frozen=True, slots=True)
class Experiment:
    """The checked settings of a campaign, from `read_experiment`.

    `settings` has the file's keys as attributes, and `digest` is a hash of its content. `sources`
    has the code of matchers from a script or notebook.
    """

    path: Path
    digest: str
    settings: Settings
    sources: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.settings.name or self.path.stem

    @property
    def corpus(self) -> Path:
        return self.path_to(self.settings.corpus)

    def path_to(self, typed: str) -> Path:
        """Where a path that is written in the file leads."""
        return self.path.parent / os.path.expanduser(typed.strip().replace("\\", "/"))

    @property
    def compressions(self) -> list[Compression]:
        sections = self.settings.compression
        return list(dict.fromkeys(each for section in sections for each in section.expand()))

    @property
    def limits(self) -> Limits:
        return Limits(**self.settings.limits.model_dump())


def read_experiment(path: Path | str | Mapping[str, Any]) -> Experiment:
    """Read and check an experiment file. The corpus and the SDKs are not opened.

    A dictionary with the file's keys will do as well. Its paths start at the working folder, and
    a Python matcher can be given as its class.
    """
    if isinstance(path, Mapping):
        document, sources = from_python(_plain_keys(_NO_FILE, plain_values(path)))
        settings = _settings(_NO_FILE, "", document)
        text = json.dumps([settings.model_dump(mode="json"), sources])
        return Experiment(_NO_FILE.absolute(), _sha256(text), settings, sources)
    path = Path(path)
    text = read_text(path, _MAX_BYTES)
    document = _plain_keys(path, parse_toml(path, text))
    return Experiment(path, _sha256(text), _settings(path, text, document))


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _settings(path: Path, text: str, document: dict[str, Any]) -> Settings:
    if (version := document.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"{path}: format_version is {version!r}; this irex reads {FORMAT_VERSION}")
    try:
        settings = Settings.model_validate(document)
    except ValidationError as invalid:
        # A list whose only item is wrong is also reported as too short, which would mislead.
        errors = [e for e in invalid.errors() if e["type"] != "too_short" or not e["input"]]
        errors = errors or invalid.errors()
        shown = [_explain(path, text, dict(error)) for error in errors[:MOST_PROBLEMS_SHOWN]]
        raise_problems(shown + [""] * (len(errors) - len(shown)))  # The rest are only counted.
        raise
    if control := re.search(r"[\x00-\x1f]", settings.corpus):
        place = _place(path, text, ["corpus"])
        raise InputError(f"{place}: the path holds {control[0]!r}; write it with forward slashes")
    for name, spec in settings.sdks.items():
        is_word = isinstance(spec, str) and not re.search(r"[/\\:]|\.(so|a)$", spec)
        if name in Settings.model_fields and is_word:
            raise InputError(f"{_place(path, text, ['sdks', name])}: {_MOVE_UP}")
    return settings


_MOVE_UP = "this key belongs at the top of the file, above the first [table]"


def _plain_keys(path: Path, value: Any, depth: int = 2) -> Any:
    """Keys without regard to case or hyphens. The names of SDKs stay as they are."""
    if isinstance(value, list) and depth:
        return [
            _plain_keys(path, item, depth) if isinstance(item, dict) else item for item in value
        ]
    if not (isinstance(value, dict) and depth):
        return value
    table = {}
    for key, item in value.items():
        if (name := column_name(key)) in table:
            raise InputError(f"{path}: {name} is given twice, once as {key}")
        table[name] = (
            item if name in ("sdks", "ice", "quality") else _plain_keys(path, item, depth - 1)
        )
    return table


def _explain(path: Path, text: str, error: dict[str, Any]) -> str:
    location, value = error["loc"], error["input"]
    key = next((part for part in reversed(location) if isinstance(part, str)), "")
    if error["type"] == "missing":
        cause = "this key is required" if key == location[-1] else "a value is missing"
    elif len(location) > 1 and location[1:] == (key,) and _misplaced(location, error):
        cause = _MOVE_UP
    elif error["type"] == "extra_forbidden":
        known = list(_section_at(location[:-1]).model_fields)
        hint = suggestion(key, known) or f"; expected one of {', '.join(known)}"
        cause = _MOVE_UP if key in Settings.model_fields else f"unknown key{hint}"
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    else:
        cause = f"{reprlib.repr(value)} is wrong: {error['msg'][0].lower()}{error['msg'][1:]}"
    return f"{_place(path, text, location)}: {cause}"


def _misplaced(location: Sequence[str | int], error: dict[str, Any]) -> bool:
    is_no_path = error["type"] == "string_type" or not isinstance(error["input"], str | dict)
    named = location[0] in ("sdks", "ice", "quality")
    return named and is_no_path and location[-1] in Settings.model_fields


def _section_at(location: Sequence[str | int]) -> type[BaseModel]:
    section: Any = Settings
    for part in location:
        if isinstance(part, str):
            section = section.model_fields[part].annotation
            while get_args(section):
                section = get_args(section)[0]
    return section  # type: ignore[no-any-return]


def _place(path: Path, text: str, location: Sequence[str | int]) -> str:
    """tomllib keeps no positions, so follow the keys through the text."""
    position, found = 0, None
    if not location:
        return str(path)
    for part, following in zip(location, [*location[1:], None], strict=True):
        if isinstance(part, str):
            key = re.escape(part).replace("_", "[-_ ]")
            pattern = rf"""^[ \t]*\[*[\w.]*?["']?\b{key}["']?[ \t]*[=\]]"""
            matches = list(re.compile(pattern, re.M | re.I).finditer(text, position))
            if not matches:
                break
            skipped = following if isinstance(following, int) and "[[" in matches[0][0] else 0
            found = matches[min(skipped, len(matches) - 1)]
            position = found.end()
    keys = ".".join(part for part in location if isinstance(part, str))
    line = f", line {text.count(chr(10), 0, found.start()) + 1}" if found else ""
    return f"{path}{line}: {keys}"

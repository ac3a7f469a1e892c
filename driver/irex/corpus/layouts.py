"""Who an image shows, as its path tells: by a user's pattern, or by a layout of a known corpus."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from irex.corpus.manifest import EYES
from irex.errors import InputError, suggestion
from irex.formats.text.decoding import column_name

Fields = dict[str, str]

_EYE = "|".join(sorted((word for word in EYES if word != "u"), key=len, reverse=True))
_TOKEN = re.compile(r"\{[^{}/]*\}|\*\*/|\*+|.", re.S)
_MOST_WILDCARDS = 12


@dataclass(frozen=True, slots=True)
class Layout:
    """`readings` take each wildcard as short and as long as it can be."""

    name: str
    readings: tuple[re.Pattern[str], ...]

    def fits(self, path: str) -> bool:
        return bool(self.readings[0].fullmatch(path))

    def read(self, path: str) -> Fields:
        matches = [reading.fullmatch(path) for reading in self.readings]
        found = [match.groupdict("") for match in matches if match]
        if not found:
            raise InputError(f"does not fit {self.name}")
        if found[0] != found[-1]:
            one, other = (", ".join(f'{k} "{v}"' for k, v in f.items()) for f in found)
            raise InputError(f"fits {self.name} in two ways: {one}; or {other}")
        return found[0]


def _known(name: str, expression: str) -> Layout:
    return Layout(name, (re.compile(rf"(?P<_above>.*/)?{expression}\.\w+", re.I),))


# The narrower first: a CASIA folder also fits MMU's layout, which does not check the file's name.
KNOWN_LAYOUTS = (
    _known("the CASIA layout", r"(?P<subject>\d+)/(?P<eye>[LR])/S\d(?P=subject)(?P=eye)\d+"),
    _known("the IIT Delhi layout", r"(?P<subject>\d+)/\d+_(?P<eye>[LR])"),
    _known("the MMU layout", r"(?P<subject>[^/]+)/(?P<eye>left|right|l|r)/[^/]+"),
)


def recognise(paths: Sequence[str]) -> Layout | None:
    """The first known layout that most paths fit, or else the one that fits the most."""
    counts = {layout: sum(map(layout.fits, paths)) for layout in KNOWN_LAYOUTS}
    best = max(counts, key=counts.__getitem__)
    if not counts[best]:
        return None
    layout = next((each for each in counts if 2 * counts[each] > counts[best]), best)
    _refuse_reused_names(layout, paths)
    return layout


def _refuse_reused_names(layout: Layout, paths: Sequence[str]) -> None:
    """Two folders with a subject 001 may be two sessions of one person, or two corpora."""
    folders: dict[str, set[str]] = defaultdict(set)
    for fields in map(layout.read, filter(layout.fits, paths)):
        folders[fields["subject"]].add(fields["_above"] or "./")
    for subject, above in folders.items():
        if len(above) > 1:
            raise InputError(
                f"there is a subject {subject} under both {' and '.join(sorted(above)[:2])}. "
                "If these are different people, scan one folder at a time; if they are the same, "
                "give a pattern such as '{session}/{subject}/{eye}/*'"
            )


def from_pattern(pattern: str) -> Layout:
    """`{name}` is a column, `*` and `?` match within a name, and `**/` any folders."""
    tokens = _TOKEN.findall(pattern.strip().replace("\\", "/").removeprefix("./"))
    if "{" in tokens or "}" in tokens:
        raise InputError(f'the pattern "{pattern}" has a brace without its partner')
    names = [column_name(token[1:-1]) for token in tokens if token[0] == "{"]
    for name in names:
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or name == "path":
            raise InputError(f'the pattern "{pattern}" cannot have a column named "{name}"')
        for meant in {"subject", "eye"} - set(names):
            if hint := suggestion(name, [meant]):
                raise InputError(f'the pattern "{pattern}" has {{{name}}}{hint}')
    if "subject" not in names:
        raise InputError(f'the pattern "{pattern}" needs {{subject}}')
    if sum(token[0] in "{*" for token in tokens) > _MOST_WILDCARDS:
        raise InputError(
            f'the pattern "{pattern}" has over {_MOST_WILDCARDS} columns and wildcards'
        )
    readings = tuple(re.compile(_expression(tokens, lazy), re.I) for lazy in ("?", ""))
    return Layout(f'the pattern "{pattern}"', readings)


def _expression(tokens: Sequence[str], lazy: str) -> str:
    parts, seen = [], set()
    for token in tokens:
        if token[0] == "{":
            name = column_name(token[1:-1])
            # The L of "Lee" is no eye, and that of "left" is not the whole of it.
            value = f"(?:{_EYE})(?![a-z])" if name == "eye" else f"[^/]+{lazy}"
            parts.append(f"(?P={name})" if name in seen else f"(?P<{name}>{value})")
            seen.add(name)
        elif token == "**/":
            parts.append(f"(?:[^/]+/)*{lazy}")
        else:
            parts.append({"*": f"[^/]*{lazy}", "?": "[^/]"}.get(token[0], re.escape(token)))
    return "".join(parts)

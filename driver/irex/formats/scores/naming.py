"""Names for the inputs, from their files."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path


def input_names(inputs: Sequence[tuple[Path, ...]]) -> list[str]:
    """The shortest of the usual ways to name the inputs that tells them all apart."""
    stems = [[Path(path.name.removesuffix(".gz")).stem for path in paths] for paths in inputs]
    shared = [_shared_words(*each) if each[1:] else each[0] for each in stems]
    full = [" + ".join(map(str, paths)) for paths in inputs]
    for names in (shared, [" + ".join(path.name for path in paths) for paths in inputs], full):
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"{name} ({number})" for number, name in enumerate(full, 1)]


def _shared_words(one: str, other: str) -> str:
    """exp1 from exp1_true and exp1_false."""
    words = zip(re.split(r"([-_. ])", one), re.split(r"([-_. ])", other), strict=False)
    return "".join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], words)).rstrip("-_. ")

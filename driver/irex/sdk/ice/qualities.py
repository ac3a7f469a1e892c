"""The quality scores in the sigsets that an executable may write beside its matrix."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from irex.errors import InputError
from irex.formats.ice.sigset import read_sigset
from irex.sdk.ice.outputs import complaint, is_plain_file


class Qualities(NamedTuple):
    """A score for each image, in the order that they were given; larger is better.

    An image with no score or a negative one has None. If `scores` is None, `why_absent` says why.
    """

    scores: tuple[int | None, ...] | None
    why_absent: str = ""


def read_qualities(path: Path, names: Sequence[str]) -> Qualities:
    """`names` are those of the signatures that were shown. The file may have any order."""
    if not is_plain_file(path):
        return Qualities(None, f"it wrote no {path.name}")
    try:
        signatures = read_sigset(path)
    except InputError as error:
        return Qualities(None, complaint(path, error).splitlines()[0])
    if sorted(each.name for each in signatures) != sorted(names):
        return Qualities(None, f"{path.name} does not hold each signature of its sigset once")
    found = {each.name: each.quality for each in signatures if (each.quality or 0) >= 0}
    scores = tuple(map(found.get, names))
    if all(score is None for score in scores):
        return Qualities(None, f"{path.name} holds no quality")
    return Qualities(scores)

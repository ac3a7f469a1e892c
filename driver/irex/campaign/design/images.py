"""The corpus as a campaign sees it: images known by their content, in chunks and panels.

A chunk is the images of one unit of records or templates. A panel is the chunks along one side
of a block of scores. Both end where the content's hash says, not after a fixed count, so that
adding or removing an image leaves the other chunks, and their stored work, as they were.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar, get_args

from irex.corpus.manifest import Entry, Manifest, Role
from irex.errors import InputError, raise_problems
from irex.files import read_bytes
from irex.imaging.capture import SourceImage
from irex.imaging.rasters import MAX_FILE_BYTES, revision_of
from irex.results.keys import digest

T = TypeVar("T")

# The fewest items of a group. The mean is about twice this, and the most is four times.
CHUNK_IMAGES = 12
PANEL_CHUNKS = 12


@dataclass(frozen=True, slots=True, eq=False)
class Chunk:
    role: Role
    images: tuple[SourceImage, ...]
    key: str


@dataclass(frozen=True, slots=True)
class Panel:
    role: Role
    chunks: tuple[Chunk, ...]

    @property
    def images(self) -> list[SourceImage]:
        return [image for chunk in self.chunks for image in chunk.images]


def identify(manifest: Manifest, advance: Callable[[int], None]) -> list[SourceImage]:
    """Hash every image. Dates and sizes of files are not trusted to show a change."""
    images, problems = [], []
    for index, entry in enumerate(manifest.included):
        try:
            content = read_bytes(entry.file, MAX_FILE_BYTES)
        except InputError as error:
            problems.append(f"{manifest.place(entry)}: {error}")
            continue
        codes = int(entry.eye), int(entry.sensor), int(entry.scan)
        hashed = hashlib.sha256(content).hexdigest()
        revised = revision_of(content, entry.file, entry.size, entry.eye, entry.depth)
        images.append(
            SourceImage(index, entry.file, hashed, entry.size, *codes, entry.depth, revised)
        )
        advance(len(images))
    raise_problems(problems)
    return images


def arrange(entries: Sequence[Entry], images: Sequence[SourceImage]) -> list[Panel]:
    """Panels of one role each, in the manifest's order within a role."""
    panels = []
    for role in get_args(Role):
        members = [image for image in images if entries[image.index].role == role]
        chunks = [
            Chunk(role, group, digest([image.identity for image in group]))
            for group in _groups(members, lambda image: image.content, CHUNK_IMAGES)
        ]
        panels += [Panel(role, group) for group in _groups(chunks, lambda c: c.key, PANEL_CHUNKS)]
    return panels


def _groups(items: Sequence[T], hashed: Callable[[T], str], fewest: int) -> Iterator[tuple[T, ...]]:
    group: list[T] = []
    for item in items:
        group.append(item)
        may_end = len(group) >= fewest and int(hashed(item)[:8], 16) % fewest == 0
        if may_end or len(group) == 4 * fewest:
            yield tuple(group)
            group = []
    if group:
        yield tuple(group)


def sample(images: Sequence[SourceImage], count: int) -> tuple[SourceImage, ...]:
    """As good as random, yet the same for every run, and hardly changed when the corpus grows."""
    return tuple(sorted(images, key=lambda image: image.content[::-1])[:count])

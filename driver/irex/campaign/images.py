"""The corpus as a campaign sees it: images known by their content, in chunks and panels.

A chunk is the images of one unit of records or templates. A panel is the chunks along one side
of a block of scores. Both end where the content's hash says, not after a fixed count, so that
adding or removing an image leaves the other chunks, and their stored work, as they were.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar, get_args

from irex.campaign.store import digest
from irex.corpus.manifest import Entry, Manifest, Role
from irex.errors import InputError, IrexError, raise_problems
from irex.files import read_bytes
from irex.imaging.rasters import MAX_FILE_BYTES, Raster, decode_raster, revision, revision_of
from irex.sdk.irex08.calls import Capture

T = TypeVar("T")

# The fewest items of a group. The mean is about twice this, and the most is four times.
CHUNK_IMAGES = 12
PANEL_CHUNKS = 12


@dataclass(frozen=True, slots=True)
class Image:
    """`index` counts the manifest's rows that are not excluded.

    A stated `depth` is part of the identity only by way of `revision`, when it changes the pixels.
    """

    index: int
    file: Path
    content: str
    size: tuple[int, int] | None
    eye: int
    sensor: int
    scan: int
    depth: int | None
    revision: str

    @property
    def identity(self) -> tuple[object, ...]:
        plain = self.content, self.size, self.eye, self.sensor, self.scan
        return (*plain, self.revision) if self.revision else plain

    def raster(self) -> Raster:
        content = read_bytes(self.file, MAX_FILE_BYTES)
        if hashlib.sha256(content).hexdigest() != self.content:
            raise IrexError(f"{self.file} changed during the run; run it again")
        raster = decode_raster(content, self.file, self.size, self.eye, self.depth)
        if revision(raster) != self.revision:
            raise IrexError(f"{self.file} is now read as other pixels; run the campaign again")
        return raster

    def capture(self) -> Capture:
        return Capture(self.raster().pixels, self.eye, self.sensor, self.scan)


@dataclass(frozen=True, slots=True, eq=False)
class Chunk:
    role: Role
    images: tuple[Image, ...]
    key: str


@dataclass(frozen=True, slots=True)
class Panel:
    role: Role
    chunks: tuple[Chunk, ...]

    @property
    def images(self) -> list[Image]:
        return [image for chunk in self.chunks for image in chunk.images]


def identify(manifest: Manifest, advance: Callable[[int], None]) -> list[Image]:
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
        images.append(Image(index, entry.file, hashed, entry.size, *codes, entry.depth, revised))
        advance(len(images))
    raise_problems(problems)
    return images


def arrange(entries: Sequence[Entry], images: Sequence[Image]) -> list[Panel]:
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


def sample(images: Sequence[Image], count: int) -> tuple[Image, ...]:
    """As good as random, yet the same for every run, and hardly changed when the corpus grows."""
    return tuple(sorted(images, key=lambda image: image.content[::-1])[:count])

"""The files under a folder: which are images, and why the others are not."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from irex.corpus.manifest import head_of
from irex.errors import InputError
from irex.formats.iris.recognition import is_record, kindred_name
from irex.imaging.rasters import SUFFIXES_WITH_HEADER

_RAW_SUFFIXES = (".raw", ".gray", ".grey")


@dataclass(slots=True)
class Listing:
    """Paths are relative to `folder`, with forward slashes."""

    folder: Path
    images: list[str] = field(default_factory=list)
    records: set[str] = field(default_factory=set)
    headerless: set[str] = field(default_factory=set)
    others: dict[str, str] = field(default_factory=dict)  # With why each is no image.


def list_folder(folder: Path, size: tuple[int, int] | None) -> Listing:
    """Links are followed, but no folder is listed twice."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    listing, visited = Listing(folder), set()

    def relative(path: str) -> str:
        return Path(path).relative_to(folder).as_posix()

    def unreadable(error: OSError) -> None:
        listing.others[relative(error.filename)] = f"cannot be read: {error.strerror}"

    for parent, folders, files in os.walk(folder, onerror=unreadable, followlinks=True):
        folders.sort(key=lambda name: (os.path.islink(os.path.join(parent, name)), name))
        real, name = os.path.realpath(parent), relative(parent)
        hidden = name != "." and os.path.basename(parent).startswith((".", "__MACOSX"))
        if hidden or real in visited:
            listing.others[name] = (
                "a hidden folder" if hidden else "a link to a folder seen already"
            )
            folders.clear()
            continue
        visited.add(real)
        for file in files:
            _sort_file(listing, relative(os.path.join(parent, file)), size)
    listing.images.sort()
    return listing


def _sort_file(listing: Listing, path: str, size: tuple[int, int] | None) -> None:
    file = listing.folder / path
    suffix = file.suffix.lower()
    if file.name.startswith("."):
        listing.others[path] = "a hidden file"
    elif not os.path.isfile(file):
        listing.others[path] = "a broken link, or not an ordinary file"
    elif not path.isprintable() or "\\" in path:
        listing.others[path] = "its name cannot be written in a manifest; rename it"
    elif suffix in SUFFIXES_WITH_HEADER:
        listing.images.append(path)
    elif is_record(head := head_of(file)):
        listing.images.append(path)
        listing.records.add(path)
    elif size and (suffix in _RAW_SUFFIXES or file.stat().st_size == size[0] * size[1]):
        listing.images.append(path)
        listing.headerless.add(path)
    elif suffix in _RAW_SUFFIXES:
        listing.others[path] = "a headerless raster needs its width and height (--size)"
    else:
        listing.others[path] = kindred_name(head) or "not an image"

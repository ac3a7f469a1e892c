"""The folder gallery/: one eye in each kind at each setting, as PNG files with an index."""

import contextlib
import io
import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from PIL import Image

from irex.errors import InputError, warn
from irex.files import read_bytes
from irex.imaging.rasters import MAX_FILE_BYTES, Pixels
from irex.results.listed_files import replace_listed
from irex.results.store import from_plain

FORMAT_VERSION = 1
_FOLDER, _INDEX, _LISTING = "gallery", "index.json", ".gallery-files"


@dataclass(frozen=True)
class PictureOf:
    """The record that a picture was decoded from, and its size."""

    producer: str
    kind: int
    codec: str
    setting: str
    bytes: int


# The image's line in the manifest, and its pictures.
Pictures = tuple[int, Iterable[tuple[PictureOf, Pixels]]]


def write_pictures(folder: Path, make: Callable[[], Pictures] | None) -> None:
    """Fill the folder, or remove what an earlier run put there. A user's own files are left."""
    place = folder / _FOLDER
    if not (place / _LISTING).exists():
        if not make:
            return
        if place.exists() and (not place.is_dir() or any(place.iterdir())):
            warn(place, " holds other files, so no gallery is made; move them and run again")
            return
    replace_listed(place / _LISTING, _files(*make()) if make else {})
    with contextlib.suppress(OSError):
        place.rmdir()  # Only if it is empty.


def _files(line: int, pictures: Iterable[tuple[PictureOf, Pixels]]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    listed = []
    for record, pixels in pictures:
        name = f"kind{record.kind}-{record.codec}-{len(files):02}.png"
        Image.fromarray(pixels).save(png := io.BytesIO(), "PNG")
        files[name] = png.getvalue()
        listed.append({"file": name, **asdict(record)})
    index = {"format_version": FORMAT_VERSION, "line": line, "pictures": listed}
    return files | {_INDEX: json.dumps(index, indent=2).encode()}


def read_pictures(folder: Path) -> list[tuple[PictureOf, bytes]]:
    """Each with its PNG file. A report can do without pictures that are damaged."""
    place = folder / _FOLDER
    if not (place / _LISTING).exists():
        return []
    try:
        pictures = []
        for listed in json.loads(read_bytes(place / _INDEX, 2**24))["pictures"]:
            png = read_bytes(place / Path(listed["file"]).name, MAX_FILE_BYTES)
            Image.open(io.BytesIO(png), formats=["PNG"]).load()
            pictures.append((from_plain(PictureOf, listed), png))
    except (InputError, OSError, ValueError, KeyError, TypeError) as error:
        warn(f"{place} is damaged, and is left out of the report: {error}")
        return []
    return pictures

"""One eye in each kind at each setting, saved while the run still has its records."""

import contextlib
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image

from irex.campaign.owned import replace_owned
from irex.campaign.stages.coding import header_bytes
from irex.campaign.stored import StoredCampaign, open_stored
from irex.errors import InputError, warn
from irex.files import read_bytes
from irex.formats import decode_record
from irex.imaging import decompress
from irex.imaging.rasters import MAX_FILE_BYTES, Pixels, decode_raster

FORMAT_VERSION = 1
_FOLDER, _INDEX, _LISTING = "gallery", "index.json", ".gallery-files"
_RAW_HEADER_BYTES = 107
_MOST_CANDIDATES = 12


def write_gallery(folder: Path, wanted: bool) -> None:
    """Fill gallery/, or remove what an earlier run put there. A user's own files are left alone."""
    gallery = folder / _FOLDER
    if not (gallery / _LISTING).exists():
        if not wanted:
            return
        if gallery.exists() and (not gallery.is_dir() or any(gallery.iterdir())):
            warn(f"{gallery} holds other files, so no gallery is made; move them and run again")
            return
    replace_owned(gallery / _LISTING, _files(open_stored(folder, complete=False)) if wanted else {})
    with contextlib.suppress(OSError):
        gallery.rmdir()  # Only if it is empty.


def read_gallery(folder: Path) -> list[tuple[dict[str, Any], bytes]]:
    """The facts and the PNG file of each picture. A report can do without a damaged gallery."""
    gallery = folder / _FOLDER
    if not (gallery / _LISTING).exists():
        return []
    try:
        index = json.loads(read_bytes(gallery / _INDEX, 2**24))
        pictures = []
        for facts in index["pictures"]:
            png = read_bytes(gallery / Path(facts["file"]).name, MAX_FILE_BYTES)
            Image.open(io.BytesIO(png), formats=["PNG"]).load()
            names = ("producer", "kind", "codec", "setting", "bytes")
            pictures.append(({name: facts[name] for name in names}, png))
    except (InputError, OSError, ValueError, KeyError, TypeError) as error:
        warn(f"{gallery} is damaged, and is left out of the report: {error}")
        return []
    return pictures


def _files(stored: StoredCampaign) -> dict[str, bytes]:
    """Of the first few images, the first that gives every kind, or else the most kinds."""
    kinds = {variant["columns"]["kind"] for variant in stored.variants}
    image, producers = 0, {1: ""}
    for candidate in range(min(len(stored.images), _MOST_CANDIDATES)):
        if len(found := _producers(stored, candidate)) >= len(producers) + bool(candidate):
            image, producers = candidate, found
        if len(producers) == len(kinds):
            break
    files: dict[str, bytes] = {}
    pictures = []
    for columns, pixels, size in _decoded(stored, image, producers):
        name = f"kind{columns['kind']}-{columns['codec']}-{len(files):02}.png"
        Image.fromarray(pixels).save(png := io.BytesIO(), "PNG")
        files[name] = png.getvalue()
        pictures.append({"file": name, **columns, "bytes": size})
    if any(_is_unkept(stored, variant) for variant in stored.variants):
        warn("the gallery lacks the records that were not kept; it needs keep_records = true")
    index = {"format_version": FORMAT_VERSION, "line": stored.images[image]["line"]}
    return files | {_INDEX: json.dumps(index | {"pictures": pictures}, indent=2).encode()}


def _is_unkept(stored: StoredCampaign, variant: dict[str, Any]) -> bool:
    keys = (chunk[unit] for chunk in variant["chunks"][:1] for unit in ("records", "streams"))
    return any(key and not stored.store.has(key) for key in keys)


def _part(stored: StoredCampaign, variant: dict[str, Any], unit: str, image: int) -> bytes | None:
    for chunk in variant["chunks"]:
        if image in chunk["images"] and chunk[unit] and stored.store.has(chunk[unit]):
            part = stored.store.load(chunk[unit]).parts[chunk["images"].index(image)]
            return bytes(part) if part else None
    return None


def _producers(stored: StoredCampaign, image: int) -> dict[int, str]:
    """For each kind, the first producer that made a record of this image."""
    producers: dict[int, str] = {}
    for variant in stored.variants:
        kind, producer = variant["columns"]["kind"], variant["columns"]["producer"]
        if kind not in producers and (kind == 1 or _part(stored, variant, "records", image)):
            producers[kind] = producer
    return producers


def _decoded(
    stored: StoredCampaign, image: int, producers: dict[int, str]
) -> Iterator[tuple[dict[str, Any], Pixels, int]]:
    """The columns of each variant, its picture, and the size of its record."""
    for variant in stored.variants:
        columns = variant["columns"]
        if producers.get(columns["kind"]) != columns["producer"]:
            continue
        blob = _part(stored, variant, "records", image)
        record = decode_record(blob) if blob else None
        header = header_bytes(record) if record else _RAW_HEADER_BYTES
        if columns["codec"] == "none":
            pixels = record.pixels() if record else _original(stored.images[image])
            yield columns, pixels, header + pixels.size
        elif stream := _part(stored, variant, "streams", image):
            yield columns, decompress(stream), header + len(stream)


def _original(image: dict[str, Any]) -> Pixels:
    file, size = Path(image["file"]), image["size"] and tuple(image["size"])
    content = read_bytes(file, MAX_FILE_BYTES)
    return decode_raster(content, file, size, image["eye"], image["depth"]).pixels

"""One eye in each kind at each setting, decoded while the run still has its records."""

from collections.abc import Iterator
from typing import Literal

from irex.campaign.stages.coding import RAW_HEADER_BYTES, header_bytes
from irex.errors import warn
from irex.formats import decode_record
from irex.imaging import decompress
from irex.imaging.rasters import Pixels
from irex.results.index import StoredCampaign, StoredVariant
from irex.results.pictures import PictureOf, Pictures

_MOST_CANDIDATES = 12


def eye_pictures(stored: StoredCampaign) -> Pictures:
    """Of the first few images, the first that gives every kind, or else the most kinds."""
    kinds = {variant.columns["kind"] for variant in stored.variants}
    image, producers = 0, {1: ""}
    for candidate in range(min(len(stored.images), _MOST_CANDIDATES)):
        if len(found := _producers(stored, candidate)) >= len(producers) + bool(candidate):
            image, producers = candidate, found
        if len(producers) == len(kinds):
            break
    if not all(map(stored.has_records, stored.variants)):
        warn("the gallery lacks the records that were not kept; it needs keep_records = true")
    return stored.images[image].line, _decoded(stored, image, producers)


def _part(
    stored: StoredCampaign, variant: StoredVariant, unit: Literal["records", "streams"], image: int
) -> bytes | None:
    for chunk in variant.chunks:
        if image in chunk.images and (key := getattr(chunk, unit)) and stored.store.has(key):
            part = stored.store.load(key).parts[chunk.images.index(image)]
            return bytes(part) if part else None
    return None


def _producers(stored: StoredCampaign, image: int) -> dict[int, str]:
    """For each kind, the first producer that made a record of this image."""
    producers: dict[int, str] = {}
    for variant in stored.variants:
        kind, producer = variant.columns["kind"], variant.columns["producer"]
        if kind not in producers and (kind == 1 or _part(stored, variant, "records", image)):
            producers[kind] = producer
    return producers


def _decoded(
    stored: StoredCampaign, image: int, producers: dict[int, str]
) -> Iterator[tuple[PictureOf, Pixels]]:
    for variant in stored.variants:
        columns = variant.columns
        if producers.get(columns["kind"]) != columns["producer"]:
            continue
        blob = _part(stored, variant, "records", image)
        record = decode_record(blob) if blob else None
        header = header_bytes(record) if record else RAW_HEADER_BYTES
        if columns["codec"] == "none":
            pixels = record.pixels() if record else stored.images[image].source().raster().pixels
            yield PictureOf(**columns, bytes=header + pixels.size), pixels
        elif stream := _part(stored, variant, "streams", image):
            yield PictureOf(**columns, bytes=header + len(stream)), decompress(stream)

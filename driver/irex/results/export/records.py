"""A campaign's records as files. A compressed record holds the very stream that was tested."""

import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from irex.errors import InputError, IrexError, warn
from irex.files import write_bytes
from irex.formats import ImageFormat, Record, decode_record, encode_record
from irex.formats.text.tidy import write_table
from irex.imaging import decompress
from irex.imaging.capture import Capture
from irex.records.image_data import with_data
from irex.results.index import (
    StoredCampaign,
    StoredChunk,
    StoredImage,
    StoredVariant,
)

_FORMATS = {"jpeg": ImageFormat.JPEG, "jpeg2000": ImageFormat.JPEG2000}
_INDEX = ("image", "subject", "file", "bytes", "outcome")
_WRITTEN, _NO_IMAGE = "written", "source image missing or changed"


def check_kept(stored: StoredCampaign, variants: list[StoredVariant]) -> None:
    if not all(map(stored.has_records, variants)):
        raise InputError(
            f"{stored.store.folder.parent}: the campaign's records are not all in its store; they "
            "are kept only by a run with keep_records = true, which also remakes any that are lost"
        )


def write_records(stored: StoredCampaign, variant: StoredVariant, folder: Path) -> None:
    """A file for each image that has a record, and an index.csv that accounts for every image."""
    codec = variant.columns["codec"]
    if codec == "png":
        warn("Table 6 has no image format for PNG, so those streams are written as .png files")
    rows: list[dict[str, Any]] = []
    for chunk in variant.chunks:
        images = [stored.images[at] for at in chunk.images]
        for image, content in zip(images, _contents(stored, chunk, codec), strict=True):
            row: dict[str, Any] = {"image": image.path, "subject": image.subject}
            if isinstance(content, str):
                rows.append(row | {"outcome": content})
                continue
            stem = re.sub(r"[^A-Za-z0-9_-]+", "-", PureWindowsPath(image.path).stem)[:100]
            name = f"{image.line:06d}_{stem}.{'png' if codec == 'png' else 'iir'}"
            write_bytes(folder / name, content)
            rows.append(row | {"file": name, "bytes": len(content), "outcome": _WRITTEN})
    write_table(folder / "index.csv", _INDEX, rows)
    if lost := sum(row["outcome"] == _NO_IMAGE for row in rows):
        warn(
            f"{folder}: {lost:,} records are left out. Uncompressed kind 1 records are made from "
            "the corpus, and these images have been moved or changed since the run"
        )


def _contents(stored: StoredCampaign, chunk: StoredChunk, codec: str) -> Iterator[bytes | str]:
    """For each image, the bytes of its file or the reason that there is none."""
    records, streams = (
        stored.store.load(key).blobs() if key else None for key in (chunk.records, chunk.streams)
    )
    for at, index in enumerate(chunk.images):
        image = stored.images[index]
        made, stream = records and records[at], streams and streams[at]
        if records and not made:
            yield "no record was made"
        elif not streams:
            yield made or _raw_record(image)
        elif not stream:
            yield "compression target unreachable"
        elif codec == "png":
            yield stream
        else:
            record = decode_record(made) if made else _header_of(stream, image)
            yield encode_record(with_data(record, stream, image_format=_FORMATS[codec]))


def _header_of(stream: bytes, image: StoredImage) -> Record:
    """Kind 1 is the driver's own, and its stream tells the size without the corpus."""
    return Capture(decompress(stream), image.eye, image.sensor, image.scan).record()


def _raw_record(image: StoredImage) -> bytes | str:
    try:
        capture = image.source().capture()
    except IrexError:
        return _NO_IMAGE
    return encode_record(capture.record())

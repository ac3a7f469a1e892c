"""A manifest from a folder of images."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from irex.corpus import labels as labelling
from irex.corpus.labels import Labels
from irex.corpus.layouts import Fields, from_pattern, recognise
from irex.corpus.listing import Listing, list_folder
from irex.corpus.manifest import DEPTH_COLUMN, REQUIRED, Manifest, check_cells, read_manifest
from irex.corpus.readings import announce, scan_findings
from irex.corpus.synthetic._files import is_synthetic_image
from irex.errors import InputError, warn
from irex.formats.text.decoding import marked_encoding
from irex.formats.text.tidy import write_table
from irex.imaging.rasters import SUFFIXES_WITH_HEADER

_SIGSET_WITHIN_BYTES = 4096


@dataclass(frozen=True, slots=True)
class CorpusScan:
    """The manifest that `scan_corpus` wrote, and the layout by which it read the paths.

    `strays` has each file that was left out, with the reason.
    """

    manifest: Manifest
    layout: str
    strays: Mapping[str, str]


def scan_corpus(
    folder: Path | str,
    output: Path | str | None = None,
    *,
    pattern: str | None = None,
    sigsets: Sequence[Path | str] = (),
    sensor: str | None = None,
    scan: str | None = None,
    depth: int | None = None,
    size: tuple[int, int] | None = None,
    overwrite: bool = False,
) -> CorpusScan:
    """Write a manifest of the images under `folder`, by default as its manifest.csv.

    Subjects and eyes come from the `pattern`, the `sigsets`, or a layout that is recognised.
    `sensor`, `scan` and `depth` (the bits in use in 16-bit pixels) are those of all images, and
    `size` is the width and height of headerless rasters. The images are not decoded.

    Examples:
        >>> from pathlib import Path
        >>> from PIL import Image
        >>> Path("images/ann").mkdir(parents=True)
        >>> Image.new("L", (640, 480)).save("images/ann/left_1.png")
        >>> found = scan_corpus("images", pattern="{subject}/{eye}_*.png")
        >>> [(row.path, row.subject, row.eye.name) for row in found.manifest.entries]
        [('ann/left_1.png', 'ann', 'LEFT')]
    """
    folder = Path(folder)
    output = folder / "manifest.csv" if output is None else Path(output)
    if pattern is not None and sigsets:
        raise InputError("give a pattern or sigsets, not both")
    stated = {"sensor": sensor, "scan": scan, DEPTH_COLUMN: depth}
    shared = {column: str(value) for column, value in stated.items() if value not in (None, "")}
    check_cells({"path": "any", "subject": "any", "eye": "unknown"} | shared)
    listing = list_folder(folder, size)
    given = [Path(sigset) for sigset in sigsets]
    _check_output(output, overwrite, listing, given)
    if pattern is None and not given:
        given = _sigsets_within(listing)
    labels = _label(listing, pattern, given)
    rows = _rows(listing, labels, output.parent, shared, size)
    accounted = {os.path.relpath(path, folder) for path in (output, *given)}
    accounted |= {labelling.sidecar_of(listing, path) or "" for path in listing.images}
    others = {path: why for path, why in listing.others.items() if path not in accounted}
    strays = dict(sorted((others | labels.strays).items()))
    if not rows:
        path, why = min((labels.strays or strays or {".": "it is empty"}).items())
        raise InputError(f"{folder}: no image can be listed. For example, {path}: {why}")
    columns = list(dict.fromkeys([*REQUIRED, *(column for row in rows for column in row)]))
    write_table(output, columns, rows)
    if len({row["subject"] for row in rows}) == 1 < len(rows):
        warn(f'{output}: every image is of one subject, "{rows[0]["subject"]}"')
    if unknown := sum(row["eye"] == "unknown" for row in rows):
        warn(f"{output}: {unknown:,} images are of an unknown eye; one subject's count as one eye")
    manifest = read_manifest(output)
    announce(manifest, scan_findings(manifest.included))
    return CorpusScan(manifest, labels.source, strays)


def _check_output(output: Path, overwrite: bool, listing: Listing, sigsets: list[Path]) -> None:
    if not os.path.lexists(output):
        return
    if (
        output.suffix.lower() in (*SUFFIXES_WITH_HEADER, ".xml", ".eye")
        or os.path.relpath(output, listing.folder) in listing.images
        or output.resolve() in [sigset.resolve() for sigset in sigsets]
    ):
        raise InputError(f"{output} is not a manifest; choose another name for the output")
    if not overwrite:
        raise InputError(
            f"{output} exists; choose another name with -o, or replace it with --force"
        )


def _sigsets_within(listing: Listing) -> list[Path]:
    """Those that can be read, and name an image that is there."""
    found = []
    for path in sorted(listing.others):
        if _is_sigset(file := listing.folder / path):
            try:
                if labelling.by_sigsets(listing, [file]).fields:
                    found.append(file)
                else:
                    listing.others[path] = "a sigset that names none of these images"
            except InputError as error:
                warn(str(error))
                listing.others[path] = "a sigset that cannot be read"
    return found


def _is_sigset(file: Path) -> bool:
    if file.suffix.lower() != ".xml" or file.name.startswith(".") or not os.path.isfile(file):
        return False
    try:
        with file.open("rb") as opened:
            head = opened.read(_SIGSET_WITHIN_BYTES)
    except OSError:
        return False
    return "biometric-signature-set" in head.decode(marked_encoding(head) or "ascii", "ignore")


def _label(listing: Listing, pattern: str | None, sigsets: list[Path]) -> Labels:
    if pattern is not None:
        return labelling.by_layout(listing, from_pattern(pattern))
    if sigsets:
        return labelling.by_sigsets(listing, sigsets)
    if not listing.images:
        return Labels("")
    if layout := recognise(listing.images):
        return labelling.by_layout(listing, layout)
    if any(labelling.sidecar_of(listing, path) for path in listing.images):
        return labelling.by_sidecars(listing)
    raise InputError(
        f"{listing.folder}: paths such as {listing.images[0]} fit no known layout; "
        "give a pattern, such as --pattern '{subject}/{eye}/*.bmp'"
    )


def _rows(
    listing: Listing, labels: Labels, base: Path, shared: Fields, size: tuple[int, int] | None
) -> list[Fields]:
    """Images that cannot have a row join the strays."""
    rows = []
    start = os.path.relpath(listing.folder.resolve(), base.resolve())
    for path, fields in labels.fields.items():
        name = os.path.normpath(os.path.join(start, path))
        # Cells are trimmed when they are read.
        row = {"path": f"./{name}" if name[0].isspace() else name} | shared | fields
        if size and path in listing.headerless:
            row |= {"width": str(size[0]), "height": str(size[1])}
        # An unreadable file is named by the checks that follow.
        with contextlib.suppress(OSError):
            if path.endswith(".pgm") and is_synthetic_image((listing.folder / path).resolve()):
                row["synthetic"] = "true"
        try:
            eyes = labelling.eyes_of(listing, path, fields.get("eye", ""))
            found = [row | {"eye": eye.name.lower()} for eye in eyes]
            check_cells(found[0])
        except InputError as error:
            labels.strays[path] = str(error)
        else:
            rows += found
    return rows

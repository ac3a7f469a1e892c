"""The subject and eye of each listed image, from its path, a sigset, a sidecar or its record."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from irex.corpus.layouts import Fields, Layout
from irex.corpus.listing import Listing
from irex.corpus.manifest import EYES
from irex.errors import InputError, warn
from irex.formats import Eye
from irex.formats.ice.sigset import read_sigset
from irex.formats.iris.record_file import read_record, stored_images
from irex.formats.text.decoding import read_text

_SIDECAR_BYTES = 1024
_LOSSY_SUFFIXES = (".jpg", ".jpeg", ".jp2", ".j2k")


@dataclass(slots=True)
class Labels:
    """The fields of each image that has them, and why other files have none."""

    source: str
    fields: dict[str, Fields] = field(default_factory=dict)
    strays: dict[str, str] = field(default_factory=dict)


def by_layout(listing: Listing, layout: Layout) -> Labels:
    labels = Labels(layout.name)
    for path in listing.images:
        try:
            labels.fields[path] = {k: v for k, v in layout.read(path).items() if k[0] != "_"}
        except InputError as error:
            labels.strays[path] = str(error)
    return labels


def by_sigsets(listing: Listing, sigsets: Sequence[Path]) -> Labels:
    """A file name counts from the folder, or else from where the sigset lies."""
    labels = Labels(" and ".join(f"the sigset {sigset.name}" for sigset in sigsets))
    images = set(listing.images)
    for sigset in sigsets:
        for signature in read_sigset(sigset):
            for presentation in signature.presentations:
                name = presentation.file_name.replace("\\", "/")
                bases = listing.folder, sigset.parent
                paths = [os.path.relpath(base / name, listing.folder) for base in bases]
                path = next((path for path in paths if path in images), paths[0])
                fields = {"subject": signature.name, "eye": presentation.eye.name}
                if path not in images:
                    absent = f"{sigset.name} names it, but it is not there"
                    labels.strays[path] = listing.others.get(path, absent)
                elif (first := labels.fields.setdefault(path, fields)) != fields:
                    if path in listing.records and first["subject"] == signature.name:
                        first["eye"] = ""  # Both eyes, which the record tells apart.
                    else:
                        labels.strays[path] = "the sigsets give it two subjects or two eyes"
    for path in images:
        if path in labels.strays:
            labels.fields.pop(path, None)
        elif path not in labels.fields:
            labels.strays[path] = "no sigset names it"
    return labels


def sidecar_of(listing: Listing, path: str) -> str | None:
    stem = os.path.splitext(path)[0]
    names = (f"{base}{suffix}" for base in (stem, path) for suffix in (".eye", ".EYE"))
    return next((name for name in names if name in listing.others), None)


def by_sidecars(listing: Listing) -> Labels:
    """Sidecars name no subject. NIST's package also holds a JPEG copy of each image."""
    labels = Labels("NIST's .eye sidecars")
    copies = defaultdict(list)
    for path in listing.images:
        if sidecar := sidecar_of(listing, path):
            copies[sidecar].append(PurePosixPath(path))
        else:
            labels.strays[path] = "it has no .eye file"
    in_folders = len({files[0].parent for files in copies.values()}) > 1
    for files in copies.values():
        best, *others = sorted(files, key=lambda file: file.suffix.lower() in _LOSSY_SUFFIXES)
        labels.fields[str(best)] = {"subject": str(best.parent) if in_folders else best.stem}
        labels.strays |= {str(other): f"taken for a copy of {best.name}" for other in others}
    warn(
        f"{listing.folder}: .eye files name no subject, so each folder is taken as one"
        if in_folders
        else f"{listing.folder}: .eye files name no subject, so each image is listed as its own. "
        "Correct the subject column, or give a pattern with {subject}"
    )
    return labels


def eyes_of(listing: Listing, path: str, named: str) -> list[Eye]:
    """What the name, the sidecar and the record agree on. A record may hold both eyes."""
    eye = EYES[named.lower() or "unknown"]
    if sidecar := sidecar_of(listing, path):
        code = read_text(listing.folder / sidecar, _SIDECAR_BYTES).strip()
        if code not in ("0", "1", "2"):
            raise InputError(f"its .eye file holds {code[:20]!r}; expected 1 (right) or 2 (left)")
        if {eye, int(code)} == {Eye.LEFT, Eye.RIGHT}:
            raise InputError(f"it is listed as a {eye.name.lower()} eye, but its .eye file differs")
        eye = eye or Eye(int(code))
    if path in listing.records:
        held = {image.eye for image in stored_images(read_record(listing.folder / path))}
        if not held:
            raise InputError("a failure record, with no image")
        sides = [side for side in (Eye.LEFT, Eye.RIGHT) if side in held]
        if eye and sides and eye not in sides:
            raise InputError(f"it is listed as a {eye.name.lower()} eye, but the record differs")
        if sides and not eye:
            return sides
    return [eye]

"""The files of a synthetic corpus: their form, and how to tell them from anyone else's."""

import csv
from collections.abc import Iterable
from pathlib import Path

from irex.corpus.synthetic._render import SyntheticEye
from irex.errors import InputError
from irex.files import write_bytes

_COLUMNS = (
    *("path", "subject", "eye", "sensor", "scan", "synthetic"),
    *("pupil_x", "pupil_y", "pupil_radius", "iris_x", "iris_y", "iris_radius", "rotation"),
)
_IMAGE_MARK = b"P5\n# irex synthetic eye\n"


def write_image(path: Path, eye: SyntheticEye) -> None:
    height, width = eye.pixels.shape
    write_bytes(path, _IMAGE_MARK + f"{width} {height}\n255\n".encode() + eye.pixels.tobytes())


def manifest_line(path: str, subject: str, side: str, sensor: str, eye: SyntheticEye) -> str:
    pupil, iris = eye.pupil, eye.iris
    truth = (pupil.x, pupil.y, pupil.radius, iris.x, iris.y, iris.radius, eye.rotation)
    scan = "interlaced" if eye.interlaced else "progressive"
    return ",".join([path, subject, side, sensor, scan, "true", *(f"{n:.2f}" for n in truth)])


def write_manifest(path: Path, lines: Iterable[str]) -> None:
    write_bytes(path, "".join(f"{line}\n" for line in (",".join(_COLUMNS), *lines)).encode())


def refuse_to_overwrite(manifest: Path, images: Iterable[Path]) -> None:
    """Raise `InputError` if any of these paths holds something that was not written here."""
    if _is_taken(manifest) and not _is_our_manifest(manifest):
        raise InputError(
            f"{manifest} is not a synthetic corpus's own manifest, or has been edited; "
            "choose another folder"
        )
    for image in images:
        if _is_taken(image) and not is_synthetic_image(image):
            raise InputError(f"{image} is not a synthetic eye; choose another folder")


def _is_taken(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def is_synthetic_image(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_IMAGE_MARK)) == _IMAGE_MARK


def _is_our_manifest(path: Path) -> bool:
    """Ask for our columns and no others, and for no listed image that is someone else's."""
    if path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open(encoding="utf-8", newline="") as file:
            rows = csv.reader(file)
            return tuple(next(rows, ())) == _COLUMNS and all(
                _is_our_row(path.parent, row) for row in rows
            )
    except (UnicodeDecodeError, csv.Error):
        return False


def _is_our_row(folder: Path, row: list[str]) -> bool:
    if len(row) != len(_COLUMNS) or row[_COLUMNS.index("synthetic")] != "true":
        return False
    image = folder / row[0]
    return not _is_taken(image) or is_synthetic_image(image)

"""Write a whole corpus and its manifest."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from irex.corpus.synthetic._arguments import (
    EYES,
    check_difficulty,
    check_eye,
    check_sensor,
    check_whole,
)
from irex.corpus.synthetic._files import (
    manifest_line,
    refuse_to_overwrite,
    write_image,
    write_manifest,
)
from irex.corpus.synthetic._render import render_eye
from irex.errors import InputError

_IMAGE_FOLDER = "images"


@dataclass(frozen=True, slots=True)
class _Entry:
    subject: int
    eye: str
    capture: int
    sensor: str

    @property
    def subject_name(self) -> str:
        return f"s{self.subject:04d}"

    @property
    def path(self) -> str:
        return f"{_IMAGE_FOLDER}/{self.subject_name}-{self.eye}-{self.capture:02d}.pgm"


def write_corpus(
    folder: Path,
    *,
    subjects: int = 20,
    captures: int = 4,
    seed: int = 0,
    sensors: Sequence[str] = ("LG2200", "PIER"),
    difficulty: float = 1.0,
    jobs: int = 1,
    on_image: Callable[[], None] | None = None,
    eye: str | None = None,
) -> Path:
    """Write `captures` synthetic images of both eyes of each subject; return the manifest's path.

    `jobs` is the number of threads that draw.

    With `eye`, "left" or "right", only that eye is drawn.
    Subjects and captures count from 0, and an eye's captures take the `sensors` in turn.
    `on_image` is called once an image, in the caller's thread. The manifest is written last, so a
    folder that has one is complete. An earlier synthetic corpus in the folder is replaced; if any
    other file is in the way, `InputError` is raised before anything is written.
    """
    for name, value in (("subjects", subjects), ("captures", captures), ("jobs", jobs)):
        check_whole(name, value, least=1)
    check_whole("seed", seed, least=0)
    check_difficulty(difficulty)
    if isinstance(sensors, str) or not sensors:
        raise InputError(f"sensors is {sensors!r}; expected a list of one name or more")
    for sensor in sensors:
        check_sensor(sensor)
    if eye is not None:
        check_eye(eye)

    entries = [
        _Entry(subject, side, capture, sensors[capture % len(sensors)])
        for subject, side, capture in product(
            range(subjects), [eye] if eye else EYES, range(captures)
        )
    ]
    manifest = _prepare(Path(folder), entries)

    def write(entry: _Entry) -> str:
        eye = render_eye(
            seed,
            entry.subject,
            entry.eye,
            entry.capture,
            sensor=entry.sensor,
            difficulty=difficulty,
        )
        write_image(manifest.parent / entry.path, eye)
        return manifest_line(entry.path, entry.subject_name, entry.eye, entry.sensor, eye)

    _keep_freed_memory()
    lines = []
    pool = ThreadPoolExecutor(jobs)
    try:
        for line in pool.map(write, entries):
            lines.append(line)
            if on_image is not None:
                on_image()
    finally:
        pool.shutdown(cancel_futures=True)
    write_manifest(manifest, lines)
    return manifest


def _keep_freed_memory() -> None:
    """Save the fifth of the time that goes on page faults, where the allocator is glibc's.

    It returns each image's scratch arrays to the kernel, until it has seen one larger block freed.
    """
    np.empty(30 << 20, np.uint8)


def _prepare(folder: Path, entries: Sequence[_Entry]) -> Path:
    """Make the folder ready, and give the path that the manifest will have."""
    manifest = folder / "manifest.csv"
    try:
        refuse_to_overwrite(manifest, (folder / entry.path for entry in entries))
        (folder / _IMAGE_FOLDER).mkdir(parents=True, exist_ok=True)
        # If this run is cut short, the old manifest must not describe the new images.
        manifest.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{error.filename}: {error.strerror}; choose a folder that can be written to"
        ) from error
    return manifest

"""The inputs of `irex demo`."""

from importlib import resources
from itertools import count
from pathlib import Path

from irex.campaign.design.inputs import Progress
from irex.campaign.engine.executors import usable_cores
from irex.corpus.synthetic import write_corpus
from irex.errors import InputError, warn
from irex.files import read_bytes, write_bytes
from irex.results.folder import SUMMARY, check_folder, locked

# Subjects decide what a study can show, so each has one eye rather than half as many having two.
SUBJECTS, CAPTURES = 140, 3


def write_demo(
    folder: Path | str, *, jobs: int | None = None, progress: Progress | None = None
) -> Path:
    """Write synthetic eyes and an experiment file into a folder, and return that file's path."""
    folder = Path(folder)
    experiment = folder / "demo.toml"
    check_folder(folder)
    if (folder / SUMMARY).exists() and not experiment.exists():
        raise InputError(f"{folder} holds another campaign's results; choose another folder")
    done, report = count(1), progress or (lambda *_: None)
    original = resources.files("irex.campaign").joinpath("demo.toml").read_bytes()
    with locked(folder):
        if not (folder / "corpus/manifest.csv").exists():  # It is written after the last image.
            write_corpus(
                folder / "corpus",
                subjects=SUBJECTS,
                captures=CAPTURES,
                eye="left",
                jobs=jobs or usable_cores(),
                on_image=lambda: report("Drawing eyes", next(done), SUBJECTS * CAPTURES),
            )
        if not experiment.exists():
            write_bytes(experiment, original)
        elif read_bytes(experiment, 2**24) != original:
            warn(
                f"{experiment} was changed, or is an earlier release's, and is run as it stands. "
                "For today's demo, choose a new folder with -o"
            )
    return experiment

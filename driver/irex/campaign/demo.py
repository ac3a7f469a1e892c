"""The inputs of `irex demo`."""

from importlib import resources
from itertools import count
from pathlib import Path

from irex.campaign.design.inputs import Progress
from irex.campaign.engine.executors import usable_cores
from irex.corpus.synthetic import write_corpus
from irex.errors import InputError
from irex.files import write_bytes
from irex.results.folder import SUMMARY, check_folder, locked

SUBJECTS, CAPTURES = 14, 4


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
    with locked(folder):
        write_corpus(
            folder / "corpus",
            subjects=SUBJECTS,
            captures=CAPTURES,
            jobs=jobs or usable_cores(),
            on_image=lambda: report("Drawing eyes", next(done), 2 * SUBJECTS * CAPTURES),
        )
        if not experiment.exists():  # The user may have been trying out changes to it.
            write_bytes(
                experiment, resources.files("irex.campaign").joinpath("demo.toml").read_bytes()
            )
    return experiment

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from irex.cli.run import Jobs
from irex.cli.terminal import progress_display

app = typer.Typer(no_args_is_help=True, help="Make and check corpora and their manifests.")


@app.command()
def synth(
    folder: Annotated[Path, typer.Argument(help="Where the images and manifest.csv go.")],
    subjects: Annotated[int, typer.Option(help="Each has two eyes.")] = 20,
    captures: Annotated[int, typer.Option(help="Images of each eye.")] = 4,
    seed: int = 0,
    sensor: Annotated[
        list[str] | None, typer.Option(help="LG2200 or PIER; may repeat. [default: both]")
    ] = None,
    difficulty: Annotated[float, typer.Option(help="0 gives clean, wide-open eyes.")] = 1.0,
    jobs: Jobs = None,
) -> None:
    """Make seeded synthetic eyes of known geometry."""
    import os

    from irex.corpus.synthetic import write_corpus

    done = count(1)
    with progress_display() as progress:
        manifest = write_corpus(
            folder,
            subjects=subjects,
            captures=captures,
            seed=seed,
            sensors=[name.upper() for name in sensor or ("LG2200", "PIER")],
            difficulty=difficulty,
            jobs=jobs or len(os.sched_getaffinity(0)),
            on_image=lambda: progress("Drawing eyes", next(done), 2 * subjects * captures),
        )
    print(f"Manifest: {manifest}")

from pathlib import Path
from typing import Annotated

import typer

from irex.cli.run import Jobs, run
from irex.cli.terminal import progress_display


def demo(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FOLDER", help="The results folder.")
    ] = Path("irex-demo"),
    jobs: Jobs = None,
) -> None:
    """Run a small study on synthetic eyes, and print its answer.

    It asks how small a record the reference SDK can use, and takes under two minutes on two cores.

    \b
    Example:
      irex demo -o irex-demo
    """
    from irex.campaign.demo import write_demo

    with progress_display() as progress:
        experiment = write_demo(output, jobs=jobs, progress=progress)
    run(experiment, output, jobs)

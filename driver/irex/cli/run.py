import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from irex.cli.terminal import print_table, progress_display, tell

Jobs = Annotated[
    int | None,
    typer.Option(
        "-j",
        "--jobs",
        min=1,
        metavar="N",
        help="The number of worker processes. [default: one a core]",
    ),
]


def run(
    experiment: Annotated[Path, typer.Argument(help="The experiment's TOML file.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FOLDER",
            help="The results folder. [default: EXPERIMENT-results]",
        ),
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Do the work on this Dask cluster.")
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option(
            "--dry-run",
            help="Check the inputs; say what the corpus can show, and what the run will take.",
        ),
    ] = False,
    retry_failures: Annotated[
        bool,
        typer.Option(
            "--retry-failures", help="Make again the stored work that holds failed calls."
        ),
    ] = False,
) -> None:
    """Run or resume a campaign, and write its report.

    It ends with the answer of the report's first page. Run it again after a stop or a change, and
    only the missing work is done.

    \b
    Example:
      irex run study.toml --dry-run
      irex run study.toml -o results -j 8
    """
    folder = output or Path(f"{experiment.stem}-results")
    if dry_run:
        _print_estimate(experiment, folder)
        return
    from irex.campaign import run_campaign
    from irex.report.writing import answer_of, write_report

    with progress_display() as progress:
        outcome = run_campaign(
            experiment,
            folder,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            retry_failures=retry_failures,
        )
    tell("Writing the report")
    page = write_report(folder)
    # On standard error, since scripts take the report's path from standard output.
    width = min(shutil.get_terminal_size().columns, 100)
    tell(
        "\n".join(
            [
                "",
                *(
                    textwrap.fill(each, width, initial_indent="* ", subsequent_indent="  ")
                    for each in answer_of(folder)
                ),
                "",
            ]
        )
    )
    print(f"Report: {page}")
    if outcome.given_up:
        tell("\n".join(f"error: {verdict}" for verdict in outcome.given_up))
        raise typer.Exit(1)


def _print_estimate(experiment: Path, folder: Path) -> None:
    from rich.filesize import decimal

    from irex.campaign import estimate_campaign

    with progress_display() as progress:
        estimate = estimate_campaign(experiment, folder, progress=progress)
    rows = [
        ("Images", f"{estimate.images:,} ({estimate.excluded_images:,} more are excluded)"),
        ("Genuine pairs", f"{estimate.genuine_pairs:,}"),
        ("Impostor pairs", f"{estimate.impostor_pairs:,}"),
        ("Conditions", f"{estimate.conditions:,}"),
        ("Records to make", f"{estimate.records:,}"),
        ("Records to compress", f"{estimate.compressions:,}"),
        ("Templates to make", f"{estimate.templates:,}"),
        ("Comparisons to make", f"{estimate.comparisons:,}"),
        ("Disk", f"about {decimal(estimate.disk_bytes)} of {decimal(estimate.free_bytes)} free"),
    ]
    print_table((), rows)
    print("", *estimate.reach, sep="\n")
    if estimate.disk_bytes > estimate.free_bytes:
        tell(f"warning: {folder} may run out of space")

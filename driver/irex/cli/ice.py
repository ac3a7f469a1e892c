from pathlib import Path
from typing import Annotated

import typer

from irex.cli.terminal import printable, progress_display
from irex.cli.validate import NoConfine, Read
from irex.errors import InputError

app = typer.Typer(no_args_is_help=True, help="Use an SDK as an ICE 2006 executable.")

Sdk = Annotated[str, typer.Option("--sdk", help="A library, its folder, or a stub's name.")]


@app.command()
def run(
    sdk: Sdk,
    parameters: Annotated[Path, typer.Argument(help="The parameter file.")],
    image_dir: Annotated[str, typer.Argument(help="The folder that the sigsets' names start in.")],
    # Not paths: the matrix repeats these two exactly as they were given.
    target: Annotated[str, typer.Argument(help="The sigset to enroll: the columns.")],
    query: Annotated[str, typer.Argument(help="The sigset to verify: the rows.")],
    matrix: Annotated[Path, typer.Argument(help="The distance matrix to write.")],
    quality_target: Annotated[
        Path | None, typer.Argument(help="Where to write the target sigset with quality.")
    ] = None,
    quality_query: Annotated[
        Path | None, typer.Argument(help="Where to write the query sigset with quality.")
    ] = None,
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """Compare every query with every target, as an ICE 2006 executable does.

    A cell is the mean dissimilarity of the eyes that two signatures share, or FLT_MAX on failure.
    """
    from irex.ice import run_ice
    from irex.sdk import Limits

    if quality_target and not quality_query:
        raise InputError("give both QUALITY_TARGET and QUALITY_QUERY, or neither")
    arguments = parameters, image_dir, target, query, matrix, quality_target, quality_query
    limits = Limits(confine=not no_confine)
    with progress_display() as progress:
        summary = run_ice(sdk, *arguments, limits=limits, read=read or (), progress=progress)
    print(printable(f"Matrix: {matrix} ({summary.queries:,} × {summary.targets:,})"))
    print(printable(f"Log: {summary.log_file}"))


@app.command()
def package(
    sdk: Sdk,
    output: Annotated[
        Path, typer.Option("-o", "--output", help="A new folder, named for the algorithm.")
    ],
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """Lay out ICE 2006's bin, lib, output and temp around an SDK."""
    from irex.ice import package_sdk
    from irex.sdk import Limits

    executable = package_sdk(sdk, output, limits=Limits(confine=not no_confine), read=read or ())
    print(printable(f"Executable: {executable}"))

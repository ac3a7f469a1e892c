from pathlib import Path
from typing import Annotated

import typer

from irex.cli.terminal import printable, progress_display
from irex.cli.validate import NoConfine, Read
from irex.errors import InputError

app = typer.Typer(
    no_args_is_help=True,
    help="""Use an SDK as an ICE 2006 executable.

    In NIST's Iris Challenge Evaluation (ICE), an algorithm is a program that reads two XML
    lists of images, called sigsets, and writes a matrix of scores.

    \b
    Example:
      irex ice package --sdk vendor/libIREX.so -o acme
    """,
)

Sdk = Annotated[
    str,
    typer.Option(
        "--sdk", metavar="SDK", help="A library, its folder, or a reference SDK such as stub:gabor."
    ),
]


@app.command()
def run(
    sdk: Sdk,
    parameters: Annotated[
        Path, typer.Argument(help="The XML parameter file, which names the sensors and the log.")
    ],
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
    """Compare every query with every target, and write the matrix.

    It takes the arguments of an ICE 2006 executable. A sigset is an XML list of signatures, each
    with one subject's images. A cell is the mean dissimilarity of the eyes that two signatures
    share, or the largest float (FLT_MAX) on failure.

    \b
    Example:
      irex ice run --sdk stub:gabor run.xml images target.xml query.xml out.mtx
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
        Path,
        typer.Option(
            "-o", "--output", metavar="FOLDER", help="A new folder, named for the algorithm."
        ),
    ],
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """Package an SDK as an ICE 2006 submission.

    The new folder has bin, lib, output and temp. The executable in bin takes the folder's name.

    \b
    Example:
      irex ice package --sdk vendor/libIREX.so -o acme
    """
    from irex.ice import package_sdk
    from irex.sdk import Limits

    executable = package_sdk(sdk, output, limits=Limits(confine=not no_confine), read=read or ())
    print(printable(f"Executable: {executable}"))

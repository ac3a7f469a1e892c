from pathlib import Path
from typing import Annotated

import typer

from irex.cli.terminal import printable
from irex.cli.validate import NoConfine, Read, SdkArgument

app = typer.Typer(
    no_args_is_help=True,
    help="""Start an SDK, repeat its calls, and accept it.

    An SDK is a vendor's library that makes records or compares them. `irex validate` checks
    one.

    \b
    Example:
      irex sdk init my-sdk
    """,
)
Images = Annotated[
    Path,
    typer.Option(metavar="FILE", help="The manifest of the images that vendor and lab both use."),
]


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="Where the project goes.")] = Path(),
    kind: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="The library's interface: irex08 for the C API, or irex10 for NIST's C++ one.",
        ),
    ] = "irex08",
    python: Annotated[
        bool, typer.Option("--python", help="Write a Python matcher, and no library.")
    ] = False,
) -> None:
    """Write a starter project for a library or a Python matcher.

    The library compiles as it is, and the Python matcher runs.

    \b
    Example:
      irex sdk init my-sdk --kind irex10
      irex sdk init my-matcher --python
    """
    from irex.validation import write_starter

    if python and kind not in ("irex08", "python"):
        raise typer.BadParameter("give --python or --kind, not both")
    print(*write_starter(folder, kind="python" if python else kind), sep="\n")


@app.command()
def call(
    sdk: SdkArgument,
    saved: Annotated[Path, typer.Argument(help="A JSON file that `irex validate` saved.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Write the last record or template."),
    ] = None,
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """Repeat the calls that showed a fault, and say what each did.

    \b
    Example:
      irex sdk call my-sdk irex-validation/crop-geometry.json -o crop.iir
    """
    from irex.sdk import Limits
    from irex.validation import repeat_calls

    limits = Limits(confine=not no_confine)
    lines = repeat_calls(sdk, saved, output=output, limits=limits, read=read or ())
    print(printable("\n".join(lines)))


@app.command()
def save(
    sdk: SdkArgument,
    images: Images,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The JSON file for the lab.")
    ],
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """Save an SDK's outputs on a set of images, for the lab.

    The vendor runs this, and sends the file with the SDK. The lab then runs `irex sdk compare`
    (IREX 08, A.3.2).

    \b
    Example:
      irex sdk save my-sdk --images manifest.csv -o outputs.json
    """
    from irex.sdk import Limits
    from irex.validation import save_outputs

    limits = Limits(confine=not no_confine)
    count = save_outputs(sdk, images, output, limits=limits, read=read or ())
    print(f"{count:,} outputs saved in {output}")


@app.command()
def compare(
    sdk: SdkArgument,
    saved: Annotated[Path, typer.Argument(help="The vendor's file from `irex sdk save`.")],
    images: Images,
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """Check that an SDK gives the outputs that its vendor saved.

    The lab runs this to make the outputs again and list the differences (IREX 08, A.3.4). The exit
    status is 1 if there are any.

    \b
    Example:
      irex sdk compare my-sdk outputs.json --images manifest.csv
    """
    from irex.sdk import Limits
    from irex.validation import compare_outputs

    limits = Limits(confine=not no_confine)
    differences = compare_outputs(sdk, images, saved, limits=limits, read=read or ())
    print(printable("\n".join([*differences, f"{len(differences):,} differences"])))
    if differences:
        raise typer.Exit(1)

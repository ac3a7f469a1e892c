from pathlib import Path
from typing import Annotated

import typer

from irex.cli.terminal import printable
from irex.cli.validate import NoConfine, Read, SdkArgument

app = typer.Typer(no_args_is_help=True, help="Start an SDK, repeat its calls, and accept it.")
Images = Annotated[Path, typer.Option(help="The manifest of the validation set.")]


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="Where the project goes.")] = Path(),
    kind: Annotated[
        str, typer.Option(help="irex08 for the C API, or irex10 for NIST's C++ one.")
    ] = "irex08",
    python: Annotated[bool, typer.Option("--python", help="A matcher in Python.")] = False,
) -> None:
    """Write a starter project: a library that compiles, or a Python matcher that runs."""
    from irex.validation import write_starter

    if python and kind not in ("irex08", "python"):
        raise typer.BadParameter("give --python or --kind, not both")
    print(*write_starter(folder, kind="python" if python else kind), sep="\n")


@app.command()
def call(
    sdk: SdkArgument,
    saved: Annotated[Path, typer.Argument(help="A JSON file that `irex validate` saved.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Write the last record or template.")
    ] = None,
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """Repeat the calls that showed a fault, and say what each did."""
    from irex.sdk import Limits
    from irex.validation import repeat_calls

    limits = Limits(confine=not no_confine)
    lines = repeat_calls(sdk, saved, output=output, limits=limits, read=read or ())
    print(printable("\n".join(lines)))


@app.command()
def save(
    sdk: SdkArgument,
    images: Images,
    output: Annotated[Path, typer.Option("-o", "--output", help="The JSON file for the lab.")],
    read: Read = None,
    no_confine: NoConfine = False,
) -> None:
    """For the vendor: save the SDK's outputs on a validation set (A.3.2)."""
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
    """For the lab: make the saved outputs again, and list the differences (A.3.4)."""
    from irex.sdk import Limits
    from irex.validation import compare_outputs

    limits = Limits(confine=not no_confine)
    differences = compare_outputs(sdk, images, saved, limits=limits, read=read or ())
    print(printable("\n".join([*differences, f"{len(differences):,} differences"])))
    if differences:
        raise typer.Exit(1)

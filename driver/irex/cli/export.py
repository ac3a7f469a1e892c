from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from irex.cli.terminal import print_table, printable, progress_display
from irex.errors import InputError


class Format(StrEnum):
    csv = "csv"
    parquet = "parquet"
    bee = "bee"
    records = "records"
    candidates = "candidates"


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A finished results folder.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FOLDER",
            help="The folder to write into. [default: DIR/export]",
        ),
    ] = None,
    formats: Annotated[
        list[Format] | None,
        typer.Option("--format", help="The form to write. May be repeated. [default: csv]"),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            "--where",
            metavar="COLUMN=VALUE",
            help="Choose conditions, as in matcher=acme or kind=7. May be repeated.",
        ),
    ] = None,
    list_only: Annotated[
        bool, typer.Option("--list", help="Show the chosen conditions, and write nothing.")
    ] = False,
) -> None:
    """Write a campaign's scores and records for other tools.

    Each condition is one file. The format "candidates" writes the candidate lists of searches. An
    export names subjects and images, and its records show eyes.

    \b
    Example:
      irex export results --list
      irex export results -o shared --format parquet --where matcher=acme
    """
    wanted: dict[str, list[str]] = {}
    for term in where or ():
        column, equals, value = term.partition("=")
        if not equals:
            raise InputError(f'--where is "{term}"; expected COLUMN=VALUE, such as kind=7')
        wanted.setdefault(column.strip(), []).append(value.strip())
    from irex.campaign import export_campaign, list_conditions

    if list_only:
        conditions = list_conditions(folder, wanted)
        print_table(list(conditions[0]), [list(each.values()) for each in conditions])
        return
    names: list[Any] = [each.value for each in formats or [Format.csv]]
    with progress_display() as progress:
        written = export_campaign(folder, output or folder / "export", names, wanted, progress)
    for path in written:
        print(printable(str(path)))

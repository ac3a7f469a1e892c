"""The `irex fif` commands that make records."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from irex.cli import fif_fuse, fif_reading
from irex.cli.fif_reading import RecordFile
from irex.cli.score_inputs import ScoreInputs, with_score_inputs
from irex.cli.terminal import print_table
from irex.errors import InputError
from irex.files import refuse_to_replace

if TYPE_CHECKING:
    from irex.metrics.fusion import Fit

app = typer.Typer(no_args_is_help=True, help="Fusion records of ISO/IEC 29159-1, and score fusion.")


class Statistics(StrEnum):
    mean = "mean"
    median = "median"


class Class(StrEnum):
    impostor = "impostor"
    genuine = "genuine"


Output = Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The new record.")]
Types = Annotated[
    list[int],
    typer.Option(
        "--type",
        min=1,
        max=3,
        help="1: location and scale; 2: the CDF as points; 3: as a spline. May be repeated.",
    ),
]
StatisticsOption = Annotated[
    Statistics, typer.Option(help="Type 1: mean and standard deviation, or median and MAD.")
]
Points = Annotated[
    int | None, typer.Option(metavar="N", help="Type 2: thin to N points, keeping the tails.")
]
Knots = Annotated[
    int | None,
    typer.Option(metavar="N", help="Type 3: at most N knots. [default: as needed, up to 64]"),
]
_QUALITY = "Of the database: 0 to 100; 254 is not computed, 255 failed."


@app.command()
@with_score_inputs
def write(
    inputs: ScoreInputs,
    types: Types,
    output: Output,
    only: Annotated[Class | None, typer.Option(help="Store just this distribution.")] = None,
    statistics: StatisticsOption = Statistics.mean,
    points: Points = None,
    knots: Knots = None,
    prenormalized: Annotated[
        bool, typer.Option("--prenormalized", help="The impostor scores are uniform on 0 to 1.")
    ] = False,
    biometric_type: Annotated[str, typer.Option(help="A CBEFF name or number.")] = "iris",
    product: Annotated[int, typer.Option(help="The matcher's CBEFF product id.")] = 0,
    product_version: int = 0,
    database: Annotated[str, typer.Option(help="A name or number of Table 9.")] = "unspecified",
    enrollment_quality: Annotated[int, typer.Option(help=_QUALITY)] = 254,
    verification_quality: Annotated[int, typer.Option(help=_QUALITY)] = 254,
) -> None:
    """Fit a record to one input of `irex scores`, or to a condition in a results folder.

    With a results folder, --where chooses the condition, as in --where matcher=acme.
    """
    from irex.formats.fusion import codes, write_fif
    from irex.metrics.fusion import fit_record

    refuse_to_replace(output, *inputs.paths)
    header: dict[str, Any] = {
        "biometric_type": codes.code_of(biometric_type, codes.BIOMETRIC_TYPES, "--biometric-type"),
        "database": codes.code_of(database, codes.DATABASES, "--database"),
        "product": product,
        "product_version": product_version,
        "enrollment_quality": enrollment_quality,
        "verification_quality": verification_quality,
    }
    genuine, impostor, sense = _scores_to_fit(inputs)
    fit = fit_record(
        None if only is Class.impostor else genuine,
        None if only is Class.genuine else impostor,
        sense,
        types=types,
        statistics=statistics.value,
        points=points,
        knots=knots,
        prenormalized=prenormalized,
    )
    record = replace(fit.record, **header)
    write_fif(record, output)
    fif_reading.print_record(output, record)
    _print_errors(fit)


def _scores_to_fit(inputs: ScoreInputs) -> tuple[Any, Any, Any]:
    if folders := [path for path in inputs.files or () if path.is_dir()]:
        if inputs != ScoreInputs(folders[:1], where=inputs.where):
            raise InputError(f"{folders[0]} is a folder; it takes --where, and no score options")
        from irex.campaign import condition_scores

        terms = [term.partition("=") for term in inputs.where or ()]
        wanted = {column.strip(): value.strip() for column, equals, value in terms if equals}
        if len(wanted) < len(terms) or any(column.endswith("!") for column in wanted):
            raise InputError("--where takes COLUMN=VALUE, such as kind=7, once for each column")
        return *condition_scores(folders[0], wanted), "distance"
    scores, *others = inputs.read()
    if others:
        raise InputError(f"there are {len(others) + 1} inputs; a record describes one matcher")
    return lambda: scores.score_blocks(True), lambda: scores.score_blocks(False), scores.sense


def _print_errors(fit: "Fit") -> None:
    rows = [
        (
            number,
            which,
            f"{largest:.5f}",
            f"{'FMR' if which == 'impostor' else 'FNMR'} within a factor of {factor:.2f}"
            if factor >= 1
            else "too few scores",
        )
        for number, which, largest, factor in fit.errors
    ]
    if rows:
        print()
        print_table(("Type", "Fit to", "Largest CDF error", "Tail, down to 10 scores"), rows)


app.command()(fif_reading.show)
app.command()(fif_reading.check)
app.command()(fif_reading.plot)
app.command()(fif_reading.evaluate)


@app.command()
def convert(
    file: RecordFile,
    types: Types,
    output: Output,
    statistics: Annotated[
        Statistics | None, typer.Option(help="For Type 1. [default: as it is, or else mean]")
    ] = None,
    points: Points = None,
    knots: Knots = None,
) -> None:
    """Promote or demote a record to other types, or make it smaller."""
    from irex.formats.fusion import read_fif, write_fif
    from irex.metrics.fusion import convert_record

    refuse_to_replace(output, file)
    record = convert_record(
        read_fif(file),
        types,
        statistics=statistics.value if statistics else None,
        points=points,
        knots=knots,
    )
    write_fif(record, output)
    fif_reading.print_record(output, record)


app.command()(fif_fuse.fuse)

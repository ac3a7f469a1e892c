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

app = typer.Typer(
    no_args_is_help=True,
    help="""Describe matchers' scores in records, and fuse them.

    A record in the fusion information format (FIF, ISO/IEC 29159-1) holds the distributions of
    one matcher's genuine and impostor scores.

    \b
    Example:
      irex fif write training.csv --type 3 -o iris.fif
      irex fif show iris.fif
    """,
)


class Statistics(StrEnum):
    mean = "mean"
    median = "median"


class Class(StrEnum):
    impostor = "impostor"
    genuine = "genuine"


Output = Annotated[
    Path, typer.Option("-o", "--output", metavar="FILE", help="The fusion record to write.")
]
Types = Annotated[
    list[int],
    typer.Option(
        "--type",
        min=1,
        max=3,
        metavar="N",
        help="How to store a distribution: 1 for its location and scale, 2 for points of its "
        "cumulative distribution function (CDF), 3 for a spline of that. May be repeated.",
    ),
]
StatisticsOption = Annotated[
    Statistics,
    typer.Option(
        help="What Type 1 holds: the mean and standard deviation, "
        "or the median and median absolute deviation."
    ),
]
Points = Annotated[
    int | None, typer.Option(metavar="N", help="Thin Type 2 to N points, keeping the tails.")
]
Knots = Annotated[
    int | None,
    typer.Option(metavar="N", help="Give Type 3 at most N knots. [default: as needed, up to 64]"),
]
_QUALITY = "The quality of the {} images, 0 to 100. 254 means not computed, and 255 failed."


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
        bool, typer.Option("--prenormalized", help="Declare the impostor scores uniform on 0 to 1.")
    ] = False,
    biometric_type: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="What was compared, such as iris or face, or its CBEFF code."
        ),
    ] = "iris",
    product: Annotated[
        int, typer.Option(metavar="N", help="The matcher's registered (CBEFF) product id.")
    ] = 0,
    product_version: Annotated[
        int, typer.Option(metavar="N", help="The matcher's version number.")
    ] = 0,
    database: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="The database that gave the scores, such as 'ICE 2006', or its code "
            "(ISO/IEC 29159-1, Table 9).",
        ),
    ] = "unspecified",
    enrollment_quality: Annotated[
        int, typer.Option(metavar="N", help=_QUALITY.format("enrollment"))
    ] = 254,
    verification_quality: Annotated[
        int, typer.Option(metavar="N", help=_QUALITY.format("verification"))
    ] = 254,
) -> None:
    """Fit a fusion record to one matcher's scores.

    The scores are one input of `irex scores`, or a results folder. In a folder, --where chooses the
    condition.

    \b
    Example:
      irex fif write training.csv --type 3 -o iris.fif
      irex fif write results --where matcher=acme --type 2 -o acme.fif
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
        Statistics | None,
        typer.Option(help="The statistics that Type 1 holds. [default: as it is, or else mean]"),
    ] = None,
    points: Points = None,
    knots: Knots = None,
) -> None:
    """Change a fusion record's types, or make it smaller.

    A type that the record lacks is derived from the fullest that it has. From Type 1, that assumes
    a normal distribution.

    \b
    Example:
      irex fif convert iris.fif --type 2 --points 64 -o small.fif
    """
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

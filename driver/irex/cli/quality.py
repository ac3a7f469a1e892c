import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from irex.cli.terminal import print_json, print_table, printable
from irex.errors import InputError
from irex.files import refuse_to_replace

app = typer.Typer(
    no_args_is_help=True,
    help="""Read, check and judge image quality scores.

    A quality record holds the scores of one image, and a vendor report holds one algorithm's
    scores of many. Both are defined by ISO/IEC 29794-1, whose clauses these commands cite.

    \b
    Example:
      irex quality summary results --by subject
    """,
)

Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The file to write.")]
Csv = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="FILE", help="Write a CSV file, and print no table."),
]
Results = Annotated[Path, typer.Argument(help="A results folder.")]
Scored = Annotated[Path, typer.Argument(help="A results folder, or a vendor quality report.")]
Source = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="Whose quality scores to use, if a results folder has several."
    ),
]
Dataset = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The data set's name. [default: the campaign's or test set's]"
    ),
]


@app.command()
def convert(
    file: Annotated[Path, typer.Argument(help="A quality record.")], output: Output
) -> None:
    """Convert a quality record between binary and XML.

    A file named .xml is XML (clause 7.2), and any other is binary (clause 7.1).

    \b
    Example:
      irex quality convert quality.bin -o quality.xml
    """
    from irex.formats import convert_quality_record

    convert_quality_record(file, output)


@app.command()
def check(
    files: Annotated[list[Path], typer.Argument(help="Quality records or vendor reports.")],
    json: Json = False,
) -> None:
    """List the faults of quality records and vendor reports.

    Each has its place and its clause of ISO/IEC 29794-1. The exit status is 1 if there are any.

    \b
    Example:
      irex quality check quality.bin report.xml
    """
    from irex.formats import check_quality_file

    found = [(file, check_quality_file(file)) for file in files]
    if json:
        print_json([{"file": str(file), "faults": faults} for file, faults in found])
    else:
        for file, faults in found:
            print(printable("\n".join(faults) or f"{file}: no faults"))
    if any(faults for _, faults in found):
        raise typer.Exit(1)


@app.command()
def show(
    file: Annotated[Path, typer.Argument(help="A quality record or a vendor report.")],
    json: Json = False,
) -> None:
    """Print the scores in a quality record or a vendor report.

    \b
    Example:
      irex quality show report.xml --json
    """
    from irex.formats import QualityReport
    from irex.formats.quality.files import read_quality_file
    from irex.formats.quality.record import SC37

    content = read_quality_file(file)
    if isinstance(content, QualityReport):
        ids = {"vendor": content.vendor, "algorithm": content.algorithm}
        scale = {"lowest_possible": content.lowest, "highest_possible": content.highest}
        rows = [
            {"testset": each.name, "image": image, "score": score, "failed": math.isnan(score)}
            | (ids | scale if json else {})
            for each in content.sets
            for image, score in each.scores.items()
        ]
        if not json:
            print(f"Vendor {content.vendor}, algorithm {content.algorithm},", end=" ")
            print(f"scores from {content.lowest:g} to {content.highest:g}")
        _put(rows, json, None, None if json else ("testset", "image", "score", "failed"))
    elif json:
        print_json([block._asdict() | {"failed": block.failed} for block in content])
    elif content:
        notes = {0: " (unreported)", SC37: " (SC 37 reference code)"}
        lines = [
            (
                n,
                "failed" if b.failed else b.score,
                f"{b.vendor}{notes.get(b.vendor, '')}",
                b.algorithm,
            )
            for n, b in enumerate(content, 1)
        ]
        print_table(("block", "score", "vendor", "algorithm"), lines)
    else:
        print("No quality blocks: no attempt was made to score the sample.")


@app.command()
def report(
    folder: Results,
    output: Output,
    source: Source = None,
    dataset: Dataset = None,
    location: Annotated[
        str, typer.Option(metavar="TEXT", help="Where the test set is published.")
    ] = "",
    vendor: Annotated[
        int | None,
        typer.Option(
            metavar="ID",
            help="The id of the quality algorithm's vendor. [default: as in the records]",
        ),
    ] = None,
    algorithm: Annotated[
        int | None,
        typer.Option(
            metavar="ID", help="The id of the quality algorithm. [default: as in the records]"
        ),
    ] = None,
) -> None:
    """Write a campaign's quality scores as a vendor report.

    The report is XML, and holds the scores of one source (ISO/IEC 29794-1, clause 7.5 and Annex B).

    \b
    Example:
      irex quality report results --source acme -o report.xml
    """
    from dataclasses import replace

    from irex.campaign.studies.quality_results import campaign_quality_report
    from irex.formats import write_quality_report

    refuse_to_replace(output, folder)
    made = campaign_quality_report(folder, source=source, dataset=dataset, location=location)
    if algorithm is None and not made.algorithm:
        raise InputError(
            f"{folder}: the records name no quality algorithm, and 7.5 b needs one; "
            "give an id from 32768 to 65535 with --algorithm"
        )
    made = made if vendor is None else replace(made, vendor=vendor)
    write_quality_report(output, made if algorithm is None else replace(made, algorithm=algorithm))


@app.command()
def summary(
    path: Scored,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN",
            help="Group by this column of the manifest, such as subject. May be repeated.",
        ),
    ] = None,
    source: Source = None,
    manifest: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The manifest whose columns group a vendor report's images."
        ),
    ] = None,
    output: Csv = None,
    json: Json = False,
) -> None:
    """Summarise quality scores, overall and by group.

    Failed scores are counted apart (ISO/IEC 29794-1, clause 7.3.5).

    \b
    Example:
      irex quality summary results --by subject
      irex quality summary report.xml --manifest manifest.csv --by sensor
    """
    from irex.campaign.studies.quality_results import summarise_quality
    from irex.results.columns import COLUMNS

    if output:
        refuse_to_replace(output, path, manifest)
    rows = summarise_quality(path, by or (), source=source, manifest=manifest)
    _put(rows, json, output, COLUMNS["quality_summary"])


@app.command()
def discard(
    folder: Results,
    report: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A vendor quality report to judge too. May be repeated."),
    ] = None,
    json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with curves and bands.")
    ] = False,
) -> None:
    """Show whether low quality scores predict errors.

    It gives the false non-match rate (FNMR) before and after the tenth of comparisons with the
    lowest quality is discarded. A gain of 0 is no better than chance, and 1 is ideal.

    \b
    Example:
      irex quality discard results --report report.xml
    """
    from irex.campaign.studies.quality_results import assess_quality
    from irex.metrics import Rate

    files = report or []
    distinct = len({file.stem for file in files}) == len(files)
    tables = assess_quality(folder, {f.stem if distinct else str(f): f for f in files})
    if not tables["quality_prediction"]:
        raise InputError(f"{folder}: no genuine pair has quality scores; give some with --report")
    if json:
        print_json(tables)
        return
    lines = [
        (
            row["source"],
            row["matcher"],
            f"{row['target_fmr']:g}" + ("" if row["target_supported"] else " (unsupported)"),
            Rate(row["false_non_matches"], total := row["genuine_comparisons"]),
            Rate(row["false_non_matches_at_tenth"], total - row["discarded_at_tenth"]),
            _cell(row["gain"], ".2f"),
        )
        for row in tables["quality_prediction"]
    ]
    print_table(("source", "matcher", "target FMR", "FNMR", "less the worst tenth", "gain"), lines)


@app.command()
def fit(path: Scored, output: Output, source: Source = None, dataset: Dataset = None) -> None:
    """Save a data set's scores, to rank other scores against.

    `irex quality normalise` reads the file (ISO/IEC 29794-1, clause 8).

    \b
    Example:
      irex quality fit results --source acme --dataset 'Lab A' -o acme.json
    """
    from irex.campaign.studies.quality_results import fit_normalisation

    made = fit_normalisation(path, output, source=source, dataset=dataset)
    print(printable(f"{made.dataset}: {sum(made.counts):,} scores; {made.failed:,} failed"))


@app.command()
def normalise(
    fitted: Annotated[Path, typer.Argument(help="A file from `irex quality fit`.")],
    path: Annotated[
        Path | None, typer.Argument(help="A results folder, or a vendor quality report.")
    ] = None,
    score: Annotated[
        list[float] | None,
        typer.Option(
            metavar="X", help="A score to rank, in place of a folder or a report. May be repeated."
        ),
    ] = None,
    source: Source = None,
    output: Csv = None,
    json: Json = False,
) -> None:
    """Give each score its percentile rank in a saved data set.

    Ranks run from 0 to 100, so those of different algorithms can be compared (ISO/IEC 29794-1,
    clause 8).

    \b
    Example:
      irex quality normalise acme.json results --source acme -o ranks.csv
      irex quality normalise acme.json --score 74
    """
    from irex.campaign.studies.quality_results import normalise_quality

    if bool(path) == bool(score):
        raise InputError("give either a results folder or a vendor report, or else --score")
    if output:
        refuse_to_replace(output, fitted, path)
    _put(normalise_quality(fitted, path or score or (), source=source), json, output)


def _put(
    rows: Sequence[Mapping[str, Any]],
    json: bool,
    output: Path | None,
    columns: Sequence[str] | None = None,
) -> None:
    from irex.formats.text.tidy import write_table

    columns = columns or list(rows[0] if rows else ())
    if output:
        write_table(output, columns, rows)
    if json:
        print_json([{name: row[name] for name in columns} for row in rows])
    elif not output:
        print_table(columns, [[_cell(row[name], ".5g") for name in columns] for row in rows])


def _cell(value: object, style: str) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "-" if math.isnan(value) else format(value, style)
    return value

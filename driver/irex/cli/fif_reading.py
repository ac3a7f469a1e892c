"""The `irex fif` commands that read one record."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from irex.cli.terminal import print_json, print_table, printable, tell
from irex.files import refuse_to_replace

if TYPE_CHECKING:
    from irex.formats.fusion import FusionRecord

RecordFile = Annotated[Path, typer.Argument(metavar="FILE", help="A fusion record.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def show(file: RecordFile, as_json: Json = False) -> None:
    """Print a fusion record's fields.

    The JSON also has every point, knot and coefficient.

    \b
    Example:
      irex fif show iris.fif --json
    """
    from irex.formats.fusion import describe_fif, read_fif

    record = read_fif(file)
    if as_json:
        print_json(describe_fif(record))
    else:
        print_record(file, record)


def print_record(path: Path, record: "FusionRecord") -> None:
    from irex.formats.fusion import describe_fif

    facts = describe_fif(record)

    def named(field: str, code: str = "{}") -> str:
        name, number = facts[f"{field}_name"], code.format(facts[field])
        return f"{name} ({number})" if name else number

    print(f"{printable(str(path))}: ISO/IEC 29159-1 fusion record, {facts['bytes']:,} bytes")
    rows = [
        ("Biometric type", named("biometric_type", "0x{:06X}")),
        ("Product", f"{facts['product']}, version {facts['product_version']}"),
        ("Database", named("database")),
        ("Enrollment quality", named("enrollment_quality")),
        ("Verification quality", named("verification_quality")),
        ("Score sense", facts["sense"]),
    ]
    rows += [
        (f"Type {instance['type']}, {which}", _in_words(instance[which]))
        for instance in facts["instances"]
        for which in ("impostor", "genuine")
        if which in instance
    ]
    print_table((), rows)


def _in_words(facts: dict[str, Any]) -> str:
    count = f"{facts['comparisons']:,}" if facts["comparisons"] else "an unknown number of"
    if "location" in facts:
        held = ", ".join(
            f"{each['kind_name']} {each['value']:.6g} ({each['origin_name']})"
            for each in (facts["location"], facts["scale"])
        )
    else:
        places, noun = (
            (facts["scores"], "points") if "scores" in facts else (facts["knots"], "knots")
        )
        held = f"{facts['kind_name']} ({facts['origin_name']}), {len(places):,} {noun}"
        held += f" from {places[0]:.6g} to {places[-1]:.6g}" if places else ""
        held += ", pre-normalized" * facts["prenormalized"]
    return f"{count} comparisons; {held}"


def check(file: RecordFile, as_json: Json = False) -> None:
    """List a fusion record's faults.

    Each has its byte offset and its clause of ISO/IEC 29159-1. The exit status is 1 if there are
    any.

    \b
    Example:
      irex fif check iris.fif
    """
    from irex.formats.fusion import check_fif
    from irex.formats.fusion.decoding import fif_bytes

    faults = check_fif(fif_bytes(file))
    conforms = not any(fault.shall for fault in faults)
    if as_json:
        print_json({"conforms": conforms, "faults": [fault._asdict() for fault in faults]})
    else:
        for fault in faults:
            print(printable(f"{file}: {'fault' if fault.shall else 'caution'}: {fault}"))
        verdict = "conforms" if conforms else "does not conform"
        print(printable(f"{file}: {verdict} to ISO/IEC 29159-1"))
    raise typer.Exit(0 if conforms else 1)


def plot(
    file: RecordFile,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="FILE", help="The plot to write: .pdf, .svg or .png."
        ),
    ],
) -> None:
    """Draw a fusion record's distributions and error rates.

    \b
    Example:
      irex fif plot iris.fif -o iris.pdf
    """
    from irex.formats.fusion import read_fif
    from irex.report import plot_fif

    refuse_to_replace(output, file)
    plot_fif(read_fif(file), output)
    tell(f"Plot: {output}")


def evaluate(
    file: RecordFile,
    scores: Annotated[
        list[float],
        typer.Argument(
            metavar="SCORE...", help="The scores to look up. Put -- before a negative one."
        ),
    ],
    as_json: Json = False,
) -> None:
    """Print a fusion record's distributions at given scores.

    For each distribution it gives the density, and the CDF: the share of scores at or below the
    given one. Type 1 is taken to be normal.

    \b
    Example:
      irex fif evaluate iris.fif 0.32 0.45
    """
    from irex.formats.fusion import read_fif
    from irex.metrics.fusion import cdf, density

    rows = [
        {
            "score": score,
            "type": instance.type,
            "distribution": which,
            "cdf": float(cdf(each, score)),
            "density": float(density(each, score)),
        }
        for instance in read_fif(file).instances
        for which, each in instance.present.items()
        for score in scores
    ]
    if as_json:
        print_json(rows)
        return
    lines = [[f"{v:.9g}" if isinstance(v, float) else v for v in row.values()] for row in rows]
    print_table(("Score", "Type", "Distribution", "CDF", "Density"), lines)

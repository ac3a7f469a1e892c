"""`irex fif fuse`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from irex.cli.fif_reading import Json
from irex.cli.score_inputs import ScoreInputs, with_score_inputs
from irex.cli.terminal import print_json, print_table, tell
from irex.files import refuse_to_replace


class Rule(StrEnum):
    z_score = "z-score"
    impostor_cdf = "impostor-cdf"
    log_impostor_cdf = "log-impostor-cdf"
    likelihood_ratio = "likelihood-ratio"


@with_score_inputs
def fuse(
    inputs: ScoreInputs,
    records: Annotated[
        list[Path],
        typer.Option(
            "--record",
            metavar="FILE",
            help="A matcher's fusion record. Give one for each input, in the same order.",
        ),
    ],
    rule: Annotated[
        Rule, typer.Option(help="What each score is turned into before they are added.")
    ] = Rule.likelihood_ratio,
    require_all: Annotated[
        bool, typer.Option("--require-all", help="A comparison fails if any of its scores did.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Write the fused distances as CSV."),
    ] = None,
    fmr: Annotated[
        list[float] | None,
        typer.Option(
            metavar="X",
            help="A target false match rate, as a fraction. May be repeated. "
            "[default: 0.001, 0.0001]",
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the fused DET curve beside each matcher's."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Fuse several matchers' scores for the same comparisons.

    Each matcher's record puts its scores on a common scale, and these are added. The fused score is
    a distance. Its error rates are printed beside those of each matcher.

    \b
    Example:
      irex fif fuse a.csv b.csv --record a.fif --record b.fif -o fused.csv
    """
    from irex.formats.fusion import read_fif
    from irex.metrics.fusion import fuse_score_sets

    for path in filter(None, (output, plot)):
        refuse_to_replace(path, *inputs.paths, *records)
    held = [read_fif(path) for path in records]
    sets = inputs.read()
    fused = fuse_score_sets(held, sets, rule.value, require_all=require_all)
    names = [*(each.name for each in sets), f"fused by {rule.value}"]
    evaluations = fused.evaluations(fmr or (1e-3, 1e-4))
    rows = []
    for name, source, evaluation in zip(names, [*sets, None], evaluations, strict=True):
        for row in evaluation.rows():
            if source:
                row |= {key: source.mirrored(row[key]) for key in ("threshold", "eer_threshold")}
            row["read"] = source.how_read() if source else None
            rows.append({"matcher": name, "sense": source.sense if source else "distance"} | row)
    if as_json:
        print_json(rows)
    else:
        _print_rates(rows)
    if output:
        fused.write_csv(output)
        tell(f"Fused scores: {output}")
    if plot:
        from irex.report import plot_det

        plot_det(dict(zip(names, evaluations, strict=True)), plot)
        tell(f"Plot: {plot}")


def _print_rates(rows: list[dict[str, Any]]) -> None:
    lines = [
        (
            row["matcher"],
            f"{100 * row['target_fmr']:g}%" + ("" if row["target_supported"] else " *"),
            f"{'≤' if row['sense'] == 'distance' else '≥'} {row['threshold']!r}",
            f"{row['fmr']:.4%} ({row['false_matches']:,}/{row['impostor_comparisons']:,})",
            f"{row['fnmr']:.3%} ({row['false_non_matches']:,}/{row['genuine_comparisons']:,})",
        )
        for row in sorted(rows, key=lambda row: -row["target_fmr"])
    ]
    print_table(("Scores", "Target FMR", "Threshold", "FMR", "FNMR"), lines)
    if not all(row["target_supported"] for row in rows):
        print("* Too few impostor comparisons to support this target: it takes 3 / FMR of them.")

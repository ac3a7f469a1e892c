import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irex.cli.score_inputs import ScoreInputs, with_score_inputs
from irex.cli.scores_paired import print_paired
from irex.cli.scores_plot import Plot
from irex.cli.scores_searches import print_searches
from irex.cli.terminal import percent, print_json, print_table, printable, rate
from irex.errors import InputError
from irex.files import refuse_to_replace

if TYPE_CHECKING:
    from irex.metrics import ScoreSetEvaluation

_SOURCES = {"file": "as the file says", "option": "as given", "inferred": "inferred"}


class Axes(StrEnum):
    normal = "normal"
    log = "log"


@with_score_inputs
def scores(
    inputs: ScoreInputs,
    fmr: Annotated[
        list[float] | None,
        typer.Option(
            "--fmr",
            metavar="X",
            help="A target FMR, as a fraction; may be repeated. [default: 0.01, 0.001, 0.0001]",
        ),
    ] = None,
    paired: Annotated[
        bool, typer.Option("--paired", help="Judge each later input against the first.")
    ] = False,
    identification: Annotated[
        bool, typer.Option("--identification", help="Take the inputs as searches, one to many.")
    ] = False,
    fpir: Annotated[
        list[float] | None,
        typer.Option(metavar="X", help="A target FPIR; may be repeated. [default: 0.01, 0.001]"),
    ] = None,
    rank: Annotated[
        list[int] | None,
        typer.Option(metavar="R", help="A rank for FNIR; may be repeated. [default: 1, 10]"),
    ] = None,
    mates: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="For NIST's search log: each searchId and its mate."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", metavar="FILE", help="Draw the DET curves: .pdf, .svg or .png."),
    ] = None,
    axes: Annotated[Axes, typer.Option("--axes", help="The plot's scale.")] = Axes.normal,
    size: Annotated[
        str | None,
        typer.Option(metavar="WxH", help="The plot's width and height in inches, as in 3.5x3."),
    ] = None,
    fmr_limits: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="The range of the plot's FMR axis, as fractions."),
    ] = None,
    fnmr_limits: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="The range of the plot's FNMR axis, as fractions."),
    ] = None,
    title: Annotated[str, typer.Option(metavar="TEXT", help="The plot's title.")] = "",
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, rates as fractions.")
    ] = False,
) -> None:
    """Get error rates and DET plots from anyone's score files.

    Reads lists, tables, trials with their scores, and matrices, from text, Parquet, Excel, NumPy,
    MATLAB, HDF5 and BEE files. They may be packed with gzip, bzip2, xz, tar or zip. Each input is
    one curve. It says how it read each file, and if a file could be read in several ways, it
    prints the command for each.

    \b
    Example:
      irex scores --genuine same.txt --impostor different.txt --fmr 0.001
      irex scores a.csv b.csv --plot det.pdf --size 3.5x3 --fmr-limits 1e-4 0.1
    """
    targets = fmr or [1e-2, 1e-3, 1e-4]
    for target in targets:
        if not 0 <= target <= 1:
            raise InputError(f"--fmr is {target:g}; expected a fraction, such as 0.001 for 0.1%")
    wanted = Plot.checked(plot, size, title, fmr_limits, fnmr_limits)
    if plot:
        refuse_to_replace(plot, *inputs.paths, *(mates or ()))
    if identification:
        if fmr or paired or fmr_limits or fnmr_limits:
            raise InputError(
                "--identification takes --fpir and --rank, and not --fmr, --paired or the limits"
            )
        print_searches(inputs, mates or (), fpir or (1e-2, 1e-3), rank or (1, 10), wanted, as_json)
        return
    if fpir or rank or mates:
        raise InputError("--fpir, --rank and --mates go with --identification")
    from irex.formats.scores.candidate_lists import holds_candidates
    from irex.metrics import evaluate_score_set

    for path in filter(holds_candidates, inputs.files or ()):
        raise InputError(f"{path} holds the candidate lists of searches; add --identification")

    sets = inputs.read()
    results = [evaluate_score_set(each, targets) for each in sets if plot or not paired]
    if paired:
        print_paired(sets, targets, as_json)
    elif as_json:
        print_json([row | {"read": r.scores.how_read()} for r in results for row in r.rows()])
    else:
        for result in results:
            _print_result(result)
        print("Rates are percentages, with their counts and 95% intervals.")
    if wanted:
        wanted.draw_det(results, "log" if axes is Axes.log else "normal")


def _print_result(result: "ScoreSetEvaluation") -> None:
    source, evaluation = result.scores, result.evaluation
    rule = "≤" if source.sense == "distance" else "≥"
    print(
        f"{printable(source.name)}: {source.sense} ({_SOURCES[source.sense_source]}); "
        f"a score {rule} the threshold matches"
    )
    failed = evaluation.failed_genuine, evaluation.failed_impostor
    header = ["Target FMR", "Threshold", "FMR", "Interval", "FNMR", "Interval"]
    if any(each.errors for each in failed):
        header += ["FMR, no failures", "FNMR, no failures"]
    rows = []
    intervals = zip(result.fmr_intervals, result.fnmr_intervals, strict=True)
    for point, bounds in zip(evaluation.points, intervals, strict=True):
        fmr, fnmr = ("–".join(map(percent, each)) for each in bounds)
        target = f"{point.target_fmr * 100:g}%" + ("" if point.supported else " *")
        row = [target, repr(source.mirrored(point.threshold))]
        row += [rate(point.fmr), fmr, rate(point.fnmr), fnmr]
        row += [percent(point.fmr_without_failures.value)]
        row += [percent(point.fnmr_without_failures.value)]
        rows.append(row[: len(header)])
    print_table(header, rows)
    if not all(point.supported for point in evaluation.points):
        print("* Too few impostor comparisons to support this target: it takes 3 / FMR of them.")
    at = source.mirrored(evaluation.eer_threshold)
    eer = percent(evaluation.eer) + ("" if math.isnan(at) else f" at {at!r}")
    d_prime = "undefined" if math.isnan(evaluation.d_prime) else f"{evaluation.d_prime:.3f}"
    print(f"EER {eer}; d′ {d_prime}")
    if any(each.errors for each in failed):
        print(f"Failed, so never a match: genuine {rate(failed[0])}, impostor {rate(failed[1])}")
    method = "and the subjects" if source.has_subjects else "but assume independent comparisons"
    print(f"Intervals allow for the threshold {method}.\n")

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irex.cli.score_inputs import ScoreInputs, with_score_inputs
from irex.cli.terminal import print_json, print_table, printable, tell
from irex.errors import InputError
from irex.files import refuse_to_replace

if TYPE_CHECKING:
    from irex.metrics import Rate, ScoreSetEvaluation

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
    plot: Annotated[
        Path | None,
        typer.Option("--plot", metavar="FILE", help="Draw the DET curves: .pdf, .svg or .png."),
    ] = None,
    axes: Annotated[Axes, typer.Option("--axes", help="The plot's scale.")] = Axes.normal,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, rates as fractions.")
    ] = False,
) -> None:
    """Error rates and a DET plot from anyone's score files.

    Reads lists, tables, trials with their scores, and matrices, from text, Parquet, Excel, NumPy,
    MATLAB, HDF5 and BEE files. Each input is one curve. It says how it read each file, and if a
    file could be read in several ways, it prints the command for each.
    """
    targets = fmr or [1e-2, 1e-3, 1e-4]
    for target in targets:
        if not 0 <= target <= 1:
            raise InputError(f"--fmr is {target:g}; expected a fraction, such as 0.001 for 0.1%")
    if plot:
        refuse_to_replace(plot, *inputs.paths)
    from irex.metrics import evaluate_score_set

    results = [evaluate_score_set(each, targets) for each in inputs.read()]
    if as_json:
        print_json([row | {"read": r.scores.how_read()} for r in results for row in r.rows()])
    else:
        for result in results:
            _print_result(result)
        print("Rates are percentages, with their counts and 95% intervals.")
    if plot:
        from irex.report import plot_det

        curves = {result.scores.name: result.evaluation for result in results}
        plot_det(curves, plot, axes="log" if axes is Axes.log else "normal")
        tell(f"Plot: {plot}")


def _percent(fraction: float) -> str:
    """Three decimals, or as many as keep a small rate from looking like zero."""
    if math.isnan(fraction):
        return "undefined"
    decimals = max(3, -1 - math.floor(math.log10(fraction))) if fraction else 3
    return f"{fraction:.{decimals}%}"


def _rate(rate: "Rate") -> str:
    return f"{_percent(rate.value)} ({rate.errors:,}/{rate.trials:,})"


def _print_result(result: "ScoreSetEvaluation") -> None:
    source, evaluation = result.scores, result.evaluation
    rule = "≤" if source.sense == "distance" else "≥"
    print(
        f"{printable(source.name)}: {source.sense} ({_SOURCES[source.sense_source]}); "
        f"a score {rule} the threshold matches"
    )
    failed = evaluation.failed_genuine, evaluation.failed_impostor
    header = ["Target FMR", "Threshold", "FMR", "Interval", "FNMR", "Interval"]
    if any(rate.errors for rate in failed):
        header += ["FMR, no failures", "FNMR, no failures"]
    rows = []
    intervals = zip(result.fmr_intervals, result.fnmr_intervals, strict=True)
    for point, bounds in zip(evaluation.points, intervals, strict=True):
        fmr, fnmr = ("–".join(map(_percent, each)) for each in bounds)
        target = f"{point.target_fmr * 100:g}%" + ("" if point.supported else " *")
        row = [target, repr(source.mirrored(point.threshold))]
        row += [_rate(point.fmr), fmr, _rate(point.fnmr), fnmr]
        row += [_percent(point.fmr_without_failures.value)]
        row += [_percent(point.fnmr_without_failures.value)]
        rows.append(row[: len(header)])
    print_table(header, rows)
    if not all(point.supported for point in evaluation.points):
        print("* Too few impostor comparisons to support this target: it takes 3 / FMR of them.")
    at = source.mirrored(evaluation.eer_threshold)
    eer = _percent(evaluation.eer) + ("" if math.isnan(at) else f" at {at!r}")
    d_prime = "undefined" if math.isnan(evaluation.d_prime) else f"{evaluation.d_prime:.3f}"
    print(f"EER {eer}; d′ {d_prime}")
    if any(rate.errors for rate in failed):
        print(f"Failed, so never a match: genuine {_rate(failed[0])}, impostor {_rate(failed[1])}")
    method = "resample subjects" if source.has_subjects else "assume independent comparisons"
    print(f"Intervals {method}.\n")

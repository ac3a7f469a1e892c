"""`irex scores --identification`: the error rates of searches."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irex.cli.score_inputs import ScoreInputs
from irex.cli.scores_plot import Plot
from irex.cli.terminal import percent, print_json, print_table, printable, rate, tell
from irex.errors import InputError

if TYPE_CHECKING:
    from irex.metrics import SearchPoint
    from irex.metrics.search_files import SearchSet


def print_searches(
    inputs: ScoreInputs,
    mates: Sequence[Path],
    targets: Sequence[float],
    ranks: Sequence[int],
    plot: Plot | None,
    as_json: bool,
) -> None:
    from irex.metrics.identification import check_targets

    check_targets(targets, ranks)
    results = [
        (each, read, each.searches.points(targets, ranks)) for each, read in _read(inputs, mates)
    ]
    if as_json:
        print_json(
            [row | {"read": read} for each, read, points in results for row in _rows(each, points)]
        )
    else:
        for each, _, points in results:
            _print(each, points)
        print("Rates are percentages, with their counts and 95% intervals.")
    if plot:
        plot.draw_searches([(each.name, each.searches, points) for each, _, points in results])


def _read(inputs: ScoreInputs, mates: Sequence[Path]) -> "list[tuple[SearchSet, dict[str, Any]]]":
    """Each input, and how it was read."""
    from irex.formats.scores.candidate_lists import holds_candidates, read_candidates
    from irex.metrics.search_files import of_candidates, of_scores

    files = inputs.files or []
    if not any(map(holds_candidates, files)):
        if mates:
            raise InputError("--mates goes with NIST's search log, and no input has its heading")
        return [(of_scores(each), each.how_read()) for each in inputs.read()]
    plain = replace(inputs, files=None, sense=None, names=None) == ScoreInputs()
    if not (plain and all(map(holds_candidates, files))):
        raise InputError(
            "candidate lists go with no other score file, and take only --sense and --name"
        )
    names = inputs.names or [
        path.stem if len({p.stem for p in files}) == len(files) else str(path) for path in files
    ]
    for flag, given in (("--name", names), ("--mates", mates if len(mates) > 1 else files)):
        if len(given) != len(files):
            raise InputError(f"there are {len(files)} inputs and {len(given)} of {flag}")
    found = []
    for at, (path, name) in enumerate(zip(files, names, strict=True)):
        sense: Any = inputs.sense and inputs.sense.value
        file = read_candidates(path, mates[at % len(mates)] if mates else None, sense)
        counts = {"searches": len(file.mated), "candidates": len(file.scores)}
        tell(
            f"Read {path} as {file.layout}\n  {len(file.mated):,} searches with "
            f"{len(file.scores):,} candidates"
        )
        found.append(
            (
                of_candidates(name, file),
                {"files": [{"file": str(path), "layout": file.layout}], **counts},
            )
        )
    return found


def _rows(given: "SearchSet", points: "Sequence[SearchPoint]") -> list[dict[str, Any]]:
    from irex.metrics.score_sets import UNKNOWN_COLUMNS

    start = {
        "matcher": given.name,
        **UNKNOWN_COLUMNS,
        "eyes": None,
        "gallery_size": given.gallery_size,
    }
    return [
        start | row | {"threshold": given.mirrored(row["threshold"]), "sense": given.sense}
        for row in given.searches.rows(points)
    ]


def _print(given: "SearchSet", points: "Sequence[SearchPoint]") -> None:
    mated, size = given.searches.mated, given.gallery_size
    gallery = f" of a gallery of {size:,}" if size else ""
    print(
        f"{printable(given.name)}: {given.sense}; {mated.sum():,} mated and {(~mated).sum():,} "
        f"non-mated searches{gallery}"
    )
    rows = []
    for point in points:
        if point.fnir and point.fpir:
            target = f"{point.target_fpir * 100:g}%" + ("" if point.supported else " *")
            start = [target, repr(given.mirrored(point.threshold)), rate(point.fpir)]
            start = ["any", "", ""] if point.target_fpir == 1 else start
            rows.append(
                [*start, point.rank, rate(point.fnir), "–".join(map(percent, point.interval))]
            )
    if rows:
        print_table(["Target FPIR", "Threshold", "FPIR", "Rank", "FNIR", "Interval"], rows)
    print(*dict.fromkeys("* " * bool(p.fnir) + p.note for p in points if p.note), "", sep="\n")

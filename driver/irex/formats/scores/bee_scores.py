"""A BEE matrix, with the mask or the two sigsets that tell its genuine cells."""

from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats.ice.matrix import FLT_MAX, GENUINE, IMPOSTOR, BeeMatrix, read_mask, read_matrix
from irex.formats.ice.sigset import Signature, read_sigset
from irex.formats.iris.codes import Eye
from irex.formats.scores.hints import SUBJECTS
from irex.formats.scores.intake import BY_IDS, Intake, Mask, classes_by_identity
from irex.formats.scores.score_set import Ids, Scores


class _Edge(NamedTuple):
    subjects: Ids
    samples: Ids
    eyes: NDArray[np.int8]


def read_bee(
    path: Path, intake: Intake, mask_path: Path | None, sigsets: tuple[Path, Path] | None
) -> list[Path]:
    """Returns the mask and sigsets that were used. A mask decides the classes if there is one."""
    matrix = read_matrix(path)
    assert matrix.sense
    intake.senses.add(matrix.sense)
    edges = None
    if sigsets:
        edges = _edges(matrix, sigsets, intake)
    else:
        if not mask_path and (beside := path.with_suffix(".mask")).is_file():
            warn(f"{path}: read with the mask beside it, {beside.name}")
            mask_path = beside
        if named := _named_sigsets(matrix):
            try:
                edges, sigsets = _edges(matrix, named, intake), named
                warn(f"{path}: read with the sigsets that it names, {named[0]} and {named[1]}")
            except InputError as error:  # Nobody asked for them, and a mask can do without.
                warn(f"the sigsets that {path} names are not used: {error}")
    if not (mask_path or edges):
        raise InputError(
            f"{path}: a BEE matrix does not say which pairs are genuine; give --mask, or the "
            f"sigsets as --target and --query (it names {matrix.target} and {matrix.query})"
        )
    used = {"mask": mask_path} | dict(zip(SUBJECTS, sigsets or (), strict=False))
    sources = {role: str(file) for role, file in used.items() if file}
    intake.describe(path, "BEE matrix", **sources, **({} if mask_path else BY_IDS))
    if mask_path:
        _read_masked(matrix, read_mask(mask_path), edges, intake)
    elif edges:
        _read_by_names(matrix, *edges, intake)
    return [*([mask_path] if mask_path else []), *(sigsets or ())]


def _named_sigsets(matrix: BeeMatrix) -> tuple[Path, Path] | None:
    """Only files beside the matrix: a header does not get to send us anywhere else."""
    names = (PureWindowsPath(name).name for name in (matrix.target, matrix.query))
    target, query = (matrix.path.parent / name for name in names)
    usable = all(p.suffix.lower() == ".xml" and len(p.name) < 256 for p in (target, query))
    return (target, query) if usable and target.is_file() and query.is_file() else None


def _edges(matrix: BeeMatrix, sigsets: tuple[Path, Path], intake: Intake) -> tuple[_Edge, _Edge]:
    targets, queries = map(read_sigset, sigsets)
    if (len(queries), len(targets)) != matrix.shape:
        swapped = "; are they swapped?" if (len(targets), len(queries)) == matrix.shape else ""
        raise InputError(
            f"{matrix.path}: {matrix.shape[0]:,} queries × {matrix.shape[1]:,} targets, but "
            f"{sigsets[1]} has {len(queries):,} signatures and {sigsets[0]} has "
            f"{len(targets):,}{swapped}"
        )
    named = [PureWindowsPath(name).name for name in (matrix.query, matrix.target)]
    if named[0] != named[1] and named == [path.name for path in sigsets]:
        raise InputError(
            f"{matrix.path}: its header names --target and --query the other way round"
        )
    return _edge(targets, intake), _edge(queries, intake)


def _edge(signatures: list[Signature], intake: Intake) -> _Edge:
    eyes = ({each.eye for each in signature.presentations} for signature in signatures)
    return _Edge(
        intake.subject_places(signature.name for signature in signatures),
        intake.places("|".join(p.file_name for p in each.presentations) for each in signatures),
        np.array([found.pop() if len(found) == 1 else Eye.UNKNOWN for found in eyes], np.int8),
    )


def _scores(matrix: BeeMatrix, cells: NDArray[Any]) -> Scores:
    """OpenBR leaves −FLT_MAX in a cell that it did not fill, and negates it among distances."""
    unset = np.abs(cells) == FLT_MAX if matrix.sense == "distance" else cells == -FLT_MAX
    with np.errstate(invalid="ignore"):  # Widening a signalling NaN.
        return np.where(unset, np.nan, cells).astype(np.float64)


def _ids(edges: tuple[_Edge, _Edge] | None, rows: slice) -> list[tuple[Ids, Ids]]:
    if not edges:
        return []
    target, query = edges
    return [
        (target.subjects, query.subjects[rows, None]),
        (target.samples, query.samples[rows, None]),
    ]


def _read_masked(
    matrix: BeeMatrix, mask: BeeMatrix, edges: tuple[_Edge, _Edge] | None, intake: Intake
) -> None:
    if mask.shape != matrix.shape:
        raise InputError(
            f"{mask.path}: the mask is {mask.shape[0]:,} × {mask.shape[1]:,}, but "
            f"{matrix.path} is {matrix.shape[0]:,} × {matrix.shape[1]:,}"
        )
    done = 0
    for cells, classes in zip(matrix.rows(), mask.rows(), strict=True):
        ids = _ids(edges, slice(done, done + len(cells)))
        intake.add(_scores(matrix, cells), classes == GENUINE, classes == IMPOSTOR, *ids)
        ignored = (classes != GENUINE) & (classes != IMPOSTOR)
        intake.left_out["the mask ignores the cell"] += int(np.count_nonzero(ignored))
        done += len(cells)


def _triangle(cells: NDArray[Any], first_row: int, upper: bool) -> Mask:
    rows, columns = np.arange(len(cells))[:, None] + first_row, np.arange(cells.shape[1])
    return columns > rows if upper else columns < rows


def _is_unfilled(matrix: BeeMatrix, upper: bool) -> bool:
    done = 0
    for cells in matrix.rows():
        if not np.isnan(_scores(matrix, cells)[_triangle(cells, done, upper)]).all():
            return False
        done += len(cells)
    return True


def _read_by_names(matrix: BeeMatrix, target: _Edge, query: _Edge, intake: Intake) -> None:
    # A set against itself is often compared one way only, leaving a triangle unfilled.
    square = np.array_equal(target.samples, query.samples)
    unfilled = [upper for upper in (True, False) if square and _is_unfilled(matrix, upper)][:1]
    done = left_out = unset = 0
    for cells in matrix.rows():
        rows, scores = slice(done, done + len(cells)), _scores(matrix, cells)
        subjects, samples = _ids((target, query), rows)
        opposite = query.eyes[rows, None] * target.eyes == Eye.LEFT * Eye.RIGHT
        neither = opposite | (samples[0] == samples[1])
        genuine, impostor = classes_by_identity(subjects[0] == subjects[1], neither)
        for upper in unfilled:
            filled = ~_triangle(cells, done, upper)
            genuine, impostor = genuine & filled, impostor & filled
        intake.add(scores, genuine, impostor, subjects, samples)
        left_out += int(np.count_nonzero(~(genuine | impostor)))
        unset += int(np.count_nonzero(np.isnan(scores) & (genuine | impostor)))
        done += len(cells)
    if left_out:
        intake.left_out["the cell is neither genuine nor impostor"] += left_out
        triangle = ", or lie in the unfilled triangle" if unfilled else ""
        warn(
            f"{matrix.path}: {left_out:,} cells are left out, as they compare an image with "
            f"itself or one subject's left eye with the right{triangle}"
        )
    if unset:
        warn(
            f"{matrix.path}: {unset:,} unset cells are counted as failed comparisons; if those "
            "pairs were never compared, give a --mask that ignores them"
        )

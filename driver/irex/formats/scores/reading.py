"""From files of any of the known forms to score sets."""

import os
import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import get_args

from irex.errors import InputError, warn
from irex.formats.ice.matrix import Sense, is_bee_matrix
from irex.formats.scores.intake import Decimal, Hints, Intake
from irex.formats.scores.score_set import ScoreSet
from irex.formats.scores.sense import settle_sense

Paths = Path | str | Sequence[Path | str]


def read_scores(
    files: Paths = (),
    *,
    genuine: Paths = (),
    impostor: Paths = (),
    mask: Paths = (),
    target: Paths = (),
    query: Paths = (),
    sense: Sense | None = None,
    names: Sequence[str] = (),
    score_column: str | None = None,
    label_column: str | None = None,
    genuine_label: str | None = None,
    decimal: Decimal | None = None,
    failure_values: Sequence[float] = (),
) -> list[ScoreSet]:
    """One score set for each of `files`, then one for each pair of `genuine` and `impostor` lists.

    A file's form is told from its content. `mask`, and the sigsets `target` and `query`, belong
    to the BEE matrices among `files`: one for all of them, or one for each. The sense is `sense`,
    or what the file states; otherwise it is inferred. Whatever is inferred is announced with an
    IrexWarning, and what stays ambiguous raises InputError. NaN, an empty cell, and any of
    `failure_values` is a failed comparison; so is −1 among distances that are otherwise ≥ 0.

    Each file is parsed once, into a temporary file, so memory does not grow with its rows.
    """
    for option, value, known in (("sense", sense, Sense), ("decimal", decimal, Decimal)):
        if value not in (None, *get_args(known)):
            raise InputError(f'{option} is "{value}"; expected {" or ".join(get_args(known))}')
    tables, genuines, impostors = _paths(files), _paths(genuine), _paths(impostor)
    if len(genuines) != len(impostors):
        raise InputError(
            "--genuine and --impostor come in pairs; give one of each for each matcher"
        )
    inputs = [*((path,) for path in tables), *zip(genuines, impostors, strict=True)]
    if not inputs:
        raise InputError("no scores were given; name a score file, or --genuine and --impostor")
    if names and not len(inputs) == len(names) == len(set(names)):
        raise InputError(f"expected a different --name for each of the {len(inputs)} inputs")
    matrices = [at for at, path in enumerate(tables) if is_bee_matrix(_head(path))]
    masks, targets, queries = (
        _for_each(matrices, _paths(given), option)
        for given, option in ((mask, "--mask"), (target, "--target"), (query, "--query"))
    )
    if bool(targets) != bool(queries):
        raise InputError("--target and --query come in pairs; they may name the same sigset")

    sets = []
    for at, (paths, name) in enumerate(zip(inputs, names or _names(inputs), strict=True)):
        intake = Intake(Hints(score_column, label_column, genuine_label, decimal))
        used = list(paths)
        if at in matrices:
            from irex.formats.scores.bee_scores import read_bee  # As in `_read`.

            sigsets = (targets[at], queries[at]) if targets else None
            used += read_bee(paths[0], intake, masks.get(at), sigsets)
        else:
            for path, which in zip(paths, (True, False) if paths[1:] else (None,), strict=True):
                _read(path, intake, which)
        place = " and ".join(map(str, paths))
        sets.append(_score_set(name, place, used, intake, sense, failure_values))
    return sets


def _paths(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else list(map(Path, given))


def _for_each(matrices: list[int], given: list[Path], option: str) -> dict[int, Path]:
    if not given:
        return {}
    if not matrices:
        raise InputError(f"{option} belongs to a BEE matrix, and none of the files is one")
    if len(given) not in (1, len(matrices)):
        raise InputError(f"expected one {option}, or one for each of {len(matrices)} matrices")
    return dict(zip(matrices, given * len(matrices), strict=False))


def _names(inputs: Sequence[tuple[Path, ...]]) -> list[str]:
    """The shortest of the usual ways to name the inputs that tells them all apart."""
    stems = [[Path(path.name.removesuffix(".gz")).stem for path in paths] for paths in inputs]
    shared = [_shared_words(*each) if each[1:] else each[0] for each in stems]
    full = [" + ".join(map(str, paths)) for paths in inputs]
    for names in (shared, [" + ".join(path.name for path in paths) for paths in inputs], full):
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"{name} ({number})" for number, name in enumerate(full, 1)]


def _shared_words(one: str, other: str) -> str:
    """exp1 from exp1_true and exp1_false."""
    words = zip(re.split(r"([-_. ])", one), re.split(r"([-_. ])", other), strict=False)
    return "".join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], words)).rstrip("-_. ")


def _head(path: Path) -> bytes:
    """Nothing for a pipe, which can be read only once and is taken to be text."""
    try:
        if path.is_fifo():
            return b""
        with open(path, "rb") as file:
            return file.read(64)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _read(path: Path, intake: Intake, genuine: bool | None) -> None:
    # pyarrow is slow to import, and every SDK's host process imports this package.
    from irex.formats.scores.binary_tables import read_npy, read_parquet
    from irex.formats.scores.text_file import read_text_scores

    head = _head(path)
    if head.startswith(b"PAR1"):
        read_parquet(path, intake, genuine)
    elif head.startswith(b"\x93NUMPY"):
        read_npy(path, intake, genuine)
    elif head.startswith(b"PK\3\4"):
        raise InputError(f"{path}: a zip, .npz or workbook; unpack it, or save it as CSV")
    elif head.startswith(b"<?xml"):
        raise InputError(f"{path}: XML holds no scores; give sigsets as --target and --query")
    elif is_bee_matrix(head):
        raise InputError(f"{path}: a BEE matrix holds both classes; give it as a file, with --mask")
    else:
        read_text_scores(path, intake, genuine)


def _score_set(
    name: str,
    place: str,
    files: list[Path],
    intake: Intake,
    sense: Sense | None,
    failure_values: Sequence[float],
) -> ScoreSet:
    classes = intake.classes
    for genuine, missing in ((True, "genuine"), (False, "impostor")):
        if not classes[genuine].scores.size:
            raise InputError(f"{place}: there are no {missing} scores, so no error rates")
    has_subjects = all(each.subjects.size == each.scores.size for each in classes.values())
    has_samples = all(each.samples.size == each.scores.size for each in classes.values())
    if has_subjects and intake.genuine_across_subjects:
        warn(
            f"{place}: {intake.genuine_across_subjects:,} genuine comparisons have two different "
            "ids, so the ids are not taken for subjects"
        )
        if not has_samples:
            for each in classes.values():
                each.samples = each.subjects
        has_subjects, has_samples = False, True
    settled, source, failures = settle_sense(place, intake, sense, failure_values)
    ids = tuple(intake.names)
    return ScoreSet(
        name, tuple(files), settled, source, ids, has_subjects, has_samples, failures, classes
    )

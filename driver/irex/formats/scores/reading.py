"""From files of any of the known forms to score sets."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

from irex.errors import InputError, warn
from irex.formats.ice.matrix import Sense
from irex.formats.scores.choices import Unclear, tried
from irex.formats.scores.hints import Decimal, Histogram, Statements
from irex.formats.scores.intake import Intake
from irex.formats.scores.naming import input_names
from irex.formats.scores.score_set import Account, ScoreSet
from irex.formats.scores.sense import settle_sense
from irex.formats.text.decoding import loose_name

Paths = Path | str | Sequence[Path | str]
Values = str | Sequence[str]

_TRIED_UP_TO_BYTES = 2**23  # Advice on files up to this size is followed before it is given.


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
    columns: Values = (),
    where: Values = (),
    code_column: str | None = None,
    histogram: Histogram | None = None,
    trials: Paths = (),
    part: Values = (),
) -> list[ScoreSet]:
    """Read the score files of other tools, in whatever form they have.

    Returns a `ScoreSet` for each of `files`, then one for each pair of `genuine` and `impostor`
    lists.

    A file's form is told from its content. `mask`, and the sigsets `target` and `query`, belong
    to the BEE matrices among `files`: one for all of them, or one for each. The sense is `sense`,
    or what the file states; otherwise it is inferred. Whatever is inferred is announced with an
    IrexWarning, and what stays ambiguous raises InputError. NaN, an empty cell, and any of
    `failure_values` is a failed comparison; so is −1 among distances that are otherwise ≥ 0.

    `columns`, `where`, `code_column`, `histogram`, `trials` and `part` take what the options of
    `irex scores` take (docs/scores.md). `ScoreSet.how_read` says how a file was read. Scores go
    into a temporary file, so memory does not grow with the rows, unless they are joined to trials.

    Examples:
        >>> from pathlib import Path
        >>> rows = "label,score\\ngenuine,91\\ngenuine,78\\nimpostor,12\\nimpostor,30\\n"
        >>> _ = Path("acme.csv").write_text(rows)
        >>> [acme] = read_scores(["acme.csv"], sense="similarity")
        >>> acme.name, acme.scores(genuine=True).tolist()
        ('acme', [91.0, 78.0])
    """
    for option, value, known in (
        ("sense", sense, Sense),
        ("decimal", decimal, Decimal),
        ("histogram", histogram, Histogram),
    ):
        if value not in (None, *get_args(known)):
            raise InputError(f'{option} is "{value}"; expected {" or ".join(get_args(known))}')
    tables, genuines, impostors, keys = map(_paths, (files, genuine, impostor, trials))
    if len(genuines) != len(impostors):
        raise InputError(
            "--genuine and --impostor come in pairs; give one of each for each matcher"
        )
    if not (tables or genuines):
        raise InputError("no scores were given; name a score file, or --genuine and --impostor")
    said = Statements(
        _values(columns),
        _values(where),
        _values(part),
        score_column,
        label_column,
        code_column,
        genuine_label,
        decimal,
        histogram,
        sense,
        (*tables, *genuines, *impostors, *keys),
    )
    # pyarrow is slow to import, and every SDK's host process imports this package.
    from irex.formats.scores.bee_scores import read_bee
    from irex.formats.scores.inputs import Files

    def read(opened: Files, said: Statements) -> list[ScoreSet]:
        lists = keys or opened.trial_lists(tables, said)
        singles = [path for path in tables if path not in lists]
        inputs = [*((path,) for path in singles), *zip(genuines, impostors, strict=True)]
        if names and not len(inputs) == len(names) == len(set(names)):
            raise InputError(f"expected a different --name for each of the {len(inputs)} inputs")
        matrices = [at for at, path in enumerate(singles) if opened.source(path).kind == "bee"]
        masks, targets, queries = (
            _for_each(matrices, _paths(given), option, "a BEE matrix")
            for given, option in ((mask, "--mask"), (target, "--target"), (query, "--query"))
        )
        if bool(targets) != bool(queries):
            raise InputError("--target and --query come in pairs; they may name the same sigset")
        others = [at for at in range(len(singles)) if at not in matrices]
        joins = _for_each(others, lists, "--trials", "a table of scores")
        said, sets = replace(said, one_input=len(inputs) == 1), []
        for at, (paths, name) in enumerate(zip(inputs, names or input_names(inputs), strict=True)):
            used = [*paths, *([joins[at]] if at in joins else [])]
            if at in matrices:
                if opened.source(paths[0]).stored != paths[0]:
                    raise InputError(f"{paths[0]}: a BEE matrix must be a plain file; unpack it")
                if said.hints(paths[0]).where:
                    raise InputError(f"{paths[0]}: a matrix has no rows for --where to choose")
                sigsets = (targets[at], queries[at]) if targets else None
                used += read_bee(paths[0], intake := Intake(), masks.get(at), sigsets)
            else:
                intake = opened.read(paths, joins.get(at), said)
            place = " and ".join(map(str, paths))
            sets.append(_score_set(name, place, used, intake, said.sense, failure_values))
        return sets

    with contextlib.ExitStack() as stack:
        opened = Files(stack)
        try:
            return read(opened, said)
        except Unclear as refusal:
            if opened.size > _TRIED_UP_TO_BYTES:
                raise
            raise tried(refusal, lambda more: read(opened, said.adding(more))) from None


def _values(given: Values) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _paths(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else list(map(Path, given))


def _for_each(owners: list[int], given: list[Path], option: str, owner: str) -> dict[int, Path]:
    if not given:
        return {}
    if not owners:
        raise InputError(f"{option} belongs to {owner}, and none of the files is one")
    if len(given) not in (1, len(owners)):
        raise InputError(f"expected one {option}, or one for each of the {len(owners)} files")
    return dict(zip(owners, given * len(owners), strict=False))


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
        if intake.ids_are_named:
            warn(
                f"{place}: {intake.genuine_across_subjects:,} genuine comparisons have two "
                "different ids, so the ids are not taken for subjects"
            )
        if not has_samples:
            for each in classes.values():
                each.samples = each.subjects
        has_subjects, has_samples = False, True
    if has_subjects:
        _warn_of_similar_subjects(place, intake.subject_names)
    settled, source, failures = settle_sense(place, intake, sense, failure_values)
    account = Account(intake.layouts, dict(+intake.left_out), intake.failed_by_code)
    ids, held = tuple(intake.names), (has_subjects, has_samples)
    return ScoreSet(name, tuple(files), settled, source, ids, *held, failures, classes, account)


def _warn_of_similar_subjects(place: str, subjects: set[str]) -> None:
    spellings: dict[str, list[str]] = {}
    for subject in sorted(subjects):
        spellings.setdefault(loose_name(subject), []).append(f'"{subject[:60]}"')
    if alike := [" and ".join(each[:3]) for each in spellings.values() if each[1:]]:
        more = f"; and {len(alike) - 3:,} more" if alike[3:] else ""
        warn(
            f"{place}: these subjects look alike, but count as different people: "
            f"{'; '.join(alike[:3])}{more}"
        )

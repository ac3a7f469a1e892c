"""The scores of one condition, in the form that fusion records are fitted to."""

from collections.abc import Callable, Iterator
from pathlib import Path

from irex.errors import InputError
from irex.metrics.ladder import Scores
from irex.results.export.writing import Where, list_conditions
from irex.results.index import open_stored
from irex.results.names import BASELINE

Stream = Callable[[], Iterator[Scores]]


def condition_scores(folder: Path | str, where: Where | None = None) -> tuple[Stream, Stream]:
    """A condition's genuine and impostor distances, as `fit_record` and `evaluate` take them.

    `where` is as in `export_campaign`, and must leave one condition. If it names at most the
    matcher, the baseline is meant.
    """
    where = dict(where or {})
    if where.keys() <= {"matcher"}:
        where["scenario"] = BASELINE
    first, *others = chosen = list_conditions(folder, where)
    if others:
        values = {column: dict.fromkeys(str(each[column]) for each in chosen) for column in first}
        choices = [f"{column}={'|'.join(each)}" for column, each in values.items() if len(each) > 1]
        raise InputError(
            f"{folder}: {len(chosen)} conditions fit; choose one with --where {', '.join(choices)}"
        )
    stored = open_stored(Path(folder))
    condition = next((each for each in stored.conditions if each.columns == first), None)
    if condition is None:
        raise InputError(f"{folder}: {first['matcher']} gives no scores of single comparisons")
    return lambda: stored.scores(condition, True), lambda: stored.scores(condition, False)

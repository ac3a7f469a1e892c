"""Reads an input's tables under all the readings that may fit, in one pass, and keeps the best."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from irex.formats.scores.intake import Intake
from irex.formats.scores.judging.attempt import Attempt
from irex.formats.scores.judging.candidates import readings_of
from irex.formats.scores.judging.codes import warn_of_unused
from irex.formats.scores.judging.histogram import refuse_histograms
from irex.formats.scores.judging.judge import judge, outclassed
from irex.formats.scores.judging.no_reading import no_reading
from irex.formats.scores.table import Run, Table
from irex.formats.scores.tables.profiles import Profile, profiles
from irex.formats.scores.tables.roles import Reading
from irex.formats.scores.tables.selection import selected

_MOST_READINGS = 32


def read_tables(tables: Sequence[Table]) -> Intake:
    """One table of both classes, or a list of each, genuine first."""
    tables = [selected(table) for table in tables]
    columns = [profiles(table) for table in tables]
    attempts = sorted(
        (Attempt(tables, readings) for readings in _readings(tables, columns)),
        key=lambda attempt: attempt.rank,
    )
    if not attempts or (
        attempts[_MOST_READINGS:] and attempts[_MOST_READINGS].rank == attempts[0].rank
    ):
        raise no_reading(tables[-1], columns[-1])
    # Only the likeliest keeps its rows. If another wins, the file is read once more.
    attempts = attempts[:_MOST_READINGS]
    attempts[0].intake = Intake()
    winner = judge(_run(attempts), columns[0])
    if winner.intake is None:
        winner = Attempt(tables, winner.readings, Intake())
        _run([winner])
    intake = winner.kept()
    for each in zip(tables, columns, winner.readings, strict=True):
        warn_of_unused(*each)
    return intake


def _readings(tables: Sequence[Table], columns: list[list[Profile]]) -> list[Sequence[Reading]]:
    if len(tables) == 1:
        return [[reading] for reading in readings_of(tables[0], columns[0], None)]
    refuse_histograms(tables, columns)
    one, other = tables
    alike = (one.headings, one.hints.stated, one.hints.histogram, one.titles) == (
        other.headings,
        other.hints.stated,
        other.hints.histogram,
        other.titles,
    )
    if alike:
        columns = [[Profile(a.parts + b.parts) for a, b in zip(*columns, strict=True)]] * 2
    found = [readings_of(tables[at], columns[at], not at) for at in (0, 1)]
    if alike and one.path == other.path and one.form == other.form and found[0] == found[1]:
        scores = {each.roles.get("score"): each for each in found[0] if not each.score_rank}
        if len(scores) > 1:  # One file for both classes: it must have a column for each.
            return [(a, b) for a, b in product(scores.values(), repeat=2) if a is not b]
    return list(zip(*found, strict=True) if alike else product(*found))


def _run(attempts: list[Attempt]) -> list[Attempt]:
    """Returns those that were not given up on the way as less likely and no better."""
    for at, table in enumerate(attempts[0].tables):
        going = [each for each in attempts if each.start(at)]
        wanted = sorted({column for each in going for column in each.columns})
        for number, run in enumerate(_read_ahead(table.runs(wanted)) if going else (), 1):
            going = [each for each in going if each.add(run, compared=len(attempts) > 1)]
            if not going:
                break
            if going[1:] and number.bit_count() == 1 < number:
                attempts = [each for each in attempts if not outclassed(each, going[0])]
                going = [each for each in going if each in attempts]
        for each in going:
            each.finish()
    return attempts


def _read_ahead(runs: Iterator[Run]) -> Iterator[Run]:
    """pyarrow cuts the next run into cells on another core, while this one is converted."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, runs, None)
        while (run := coming.result()) is not None:
            coming = pool.submit(next, runs, None)
            yield run

"""What to tell the user when no reading fits a table."""

from irex.errors import InputError
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.judging.histogram import shape_of_counts
from irex.formats.scores.table import Table
from irex.formats.scores.tables.headings import listed, names_classes, reference
from irex.formats.scores.tables.profiles import Profile


def no_reading(table: Table, columns: list[Profile]) -> InputError:
    if table.width == 1:
        return InputError(
            f"{table.path}: a score with no label; give lists as --genuine and --impostor, or the "
            "labels as --trials"
        )
    numbers = [at for at, column in enumerate(columns) if column.fractional]
    if len(numbers) == 2 and table.width <= 3:
        one, other = (reference(table, at) for at in numbers)
        return Unclear(
            f"{table.path}: two columns of scores, and nothing tells genuine from impostor",
            (
                choice(
                    f"Column {a} is genuine, column {b} is impostor",
                    "--columns",
                    f"{table.hints.scope}genuine={a},impostor={b}",
                )
                for a, b in ((one, other), (other, one))
            ),
        )
    if table.width == 3 and numbers == [0] and all(map(shape_of_counts, columns[1:])):
        return Unclear(
            f"{table.path}: nothing tells genuine from impostor, unless this is a histogram",
            (
                choice(
                    f"Column 1 is the score, and column {at} counts the genuine comparisons",
                    "--columns",
                    f"{table.hints.scope}score,{order}",
                )
                for at, order in ((2, "genuine,impostor"), (3, "impostor,genuine"))
            ),
        )
    if names_classes(table.headings) or not any(column.numeric for column in columns):
        return InputError(
            f"{table.path}: no column is clearly the score; name it with --score-column; "
            f"{listed(table)}"
        )
    return InputError(
        f"{table.path}: nothing tells genuine from impostor; name a column of labels with "
        "--label-column, two of subjects with --columns enrollment=COLUMN,verification=COLUMN, "
        f"or a list of trials with --trials; {listed(table)}"
    )

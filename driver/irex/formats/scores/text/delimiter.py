"""What separates the cells of a text file, and which of its lines are comments."""

import re
from collections.abc import Callable
from pathlib import Path

from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.hints import Hints
from irex.formats.scores.tables.numbers import is_number, unclear_mark
from irex.formats.scores.text.cells import SPACE, split_line

Sample = list[tuple[int, str]]  # The first lines of a file, with their numbers.

_ONE_COMMA = re.compile(r"[+\-−]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?")


def is_comment(text: str, delimiter: str) -> bool:
    return re.match(comment_pattern(delimiter), text) is not None


def comment_pattern(delimiter: str) -> str:
    """In a CSV file, #12 is more likely a subject than a comment; #N/A is a missing score."""
    return r"^\s*#([^N]|N[^/]|N?$)" if delimiter == SPACE else r"^\s*#([ #]|$)"


def find_delimiter(
    path: Path, sample: Sample, hints: Hints, labelled: bool, is_value: Callable[[str], bool]
) -> str:
    """The one under which most lines hold a value. A comma may be a decimal mark instead."""
    lines = [text.strip(" ") for _, text in sample if not is_comment(text, ",")]

    if lines and all(";" in text for text in lines):
        return ";"

    def rows_of_data(delimiter: str) -> list[str]:
        split = ((text, split_line(text, delimiter)) for text in lines)
        return [text for text, cells in split if len(cells) > 1 and any(map(is_value, cells))]

    found = {delimiter: rows_of_data(delimiter) for delimiter in ("\t", ";", "|", ",", SPACE)}
    best = max(found, key=lambda delimiter: len(found[delimiter]))
    if best == "\t" and len(found[SPACE]) == len(lines):
        # No header, and perhaps aligned with both spaces and tabs.
        by_tab, by_space = ({len(split_line(text, d)) for text in lines} for d in ("\t", SPACE))
        if len(by_space) == 1 and (by_space <= {2, 4, 5} or not labelled) and by_tab != by_space:
            padded = any(text.endswith("\t") for text in lines)
            return best if padded and len(by_tab) == 1 else SPACE
    if best != ",":
        alone = sum(is_number(text.strip('"')) for text in lines)
        return best if len(found[best]) > alone else SPACE
    with_comma = [word for text in found[best] for word in text.split() if "," in word]
    if not all(map(_ONE_COMMA.fullmatch, with_comma)):
        return best
    if len(found[SPACE]) >= len(found[best]):
        return SPACE
    if labelled or hints.width == 2 or any("," in text and not is_number(text) for text in lines):
        return best
    # 12,5 in a list is a score with a decimal comma, or comparison 12 with a score of 5.
    whole = {word.partition(",")[0].lstrip("+-−") for word in with_comma}
    decimal = whole == {"0"} or any(re.search(",0[0-9]", word) for word in with_comma)
    mixed = any(is_number(text) and "," not in text for text in lines)
    grouped = all(re.fullmatch(r".*,[0-9]{3}", word) for word in with_comma)
    if hints.decimal == "comma" or decimal or mixed or (grouped and hints.decimal):
        return SPACE
    if hints.decimal == "point":
        return best
    line = next(line for line, text in sample if with_comma[0] in text)
    cause = (
        f'{path}, line {line}: "{with_comma[0]}" may be a decimal, a number of thousands, or an '
        "id and a score"
    )
    as_cells = choice("Each line is an id and a score", "--columns", f"{path}:skip,score")
    raise Unclear(cause, [*unclear_mark(cause).choices, as_cells])

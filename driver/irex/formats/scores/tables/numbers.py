"""Scores written as text. Each is read to the nearest double, or refused."""

import math
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from irex.errors import InputError
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.hints import Decimal
from irex.formats.scores.score_set import Scores
from irex.formats.scores.table import Place, Texts, as_text, coded

_MISSING = r"|na|n/a|#n/a|<na>|null|none|[+-]?nan(\(\w*\))?|-?1\.#(ind|qnan)0*"
_PLAIN = r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity|nan)"
_LOOSE = re.compile(
    rf"[+\-−]?([.,]?[0-9][0-9.,]*(e[+\-−]?[0-9]+)?|inf|infinity|∞|nan)|{_MISSING}", re.IGNORECASE
)
_MARKS = {"point": ".", "comma": ","}


def is_number(cell: str) -> bool:
    """In any of the spellings, or a word for a missing number. An empty cell is not."""
    return bool(cell and _LOOSE.fullmatch(cell))


def rough_value(cell: str) -> float:
    """Good enough to tell what a column is, whatever its decimal mark. NaN for no number."""
    try:
        return float(re.sub(r"[.,](?=.*[.,])", "", cell).replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def unclear_mark(cause: str) -> Unclear:
    return Unclear(
        cause, (choice(f"The decimal mark is a {mark}", "--decimal", mark) for mark in _MARKS)
    )


def _matching(texts: Texts, pattern: str) -> Texts:
    return pc.match_substring_regex(texts, f"^({pattern})$", ignore_case=True)


def _grouped(mark: str) -> str:
    return rf"[+-]?[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+"


class NumberReader:
    """Reads the scores of one file, and holds the whole file to one decimal mark.

    1,234 is one and a bit only if another score, such as 0,5, shows the comma to be decimal. So
    is 1.234 where semicolons suggest a country that groups thousands with points.
    """

    def __init__(self, decimal: Decimal | None, *, doubt_points: bool = False) -> None:
        self._decimal = decimal
        self._seen: dict[str, tuple[str, str]] = {}  # The first place and value with each mark.
        self._proven = set() if doubt_points else {"."}

    @property
    def saw_commas(self) -> bool:
        return "," in self._seen

    def read(self, values: Any, place: Place) -> Scores:
        if pa.types.is_floating(values.type) or pa.types.is_integer(values.type):
            return np.asarray(values.to_numpy(zero_copy_only=False), np.float64)
        if pa.types.is_dictionary(values.type):
            distinct, codes = coded(values)
            scores = self.read(
                pa.array(distinct, pa.string()), lambda at: place(int((codes == at).argmax()))
            )
            return scores.take(codes)
        texts = as_text(values)
        if self._decimal != "comma":
            try:
                cast = pc.cast(texts, pa.float64())
            except pa.ArrowInvalid:
                pass
            else:
                self._note(".", texts, place)
                return np.asarray(cast.to_numpy(zero_copy_only=False), np.float64)
        plain = pc.if_else(_matching(texts, _MISSING), "nan", texts)
        plain = pc.replace_substring(pc.replace_substring(plain, "−", "-"), "∞", "inf")
        plain = self._with_points(plain, place)
        if (wrong := pc.index(_matching(plain, _PLAIN), False).as_py()) >= 0:
            value = texts[wrong].as_py()[:60]
            cause = f'{place(wrong)}: the score is "{value}"; expected a number'
            if self._decimal is None and is_number(value):
                raise unclear_mark(f"{cause}. It may group thousands")
            raise InputError(cause)
        return np.asarray(pc.cast(plain, pa.float64()).to_numpy(zero_copy_only=False), np.float64)

    def _with_points(self, texts: Texts, place: Place) -> Texts:
        if self._decimal is None:
            for mark in ".,":
                self._note(mark, texts, place)
            return pc.replace_substring(texts, ",", ".")
        mark = _MARKS[self._decimal]
        other = ".,".replace(mark, "")
        grouped = _matching(texts, rf"{_grouped(other)}(\{mark}[0-9]*)?")
        texts = pc.if_else(grouped, pc.replace_substring(texts, other, ""), texts)
        # A mark that is neither decimal nor between thousands makes the value no number.
        return pc.replace_substring(pc.replace_substring(texts, other, "?"), mark, ".")

    def _note(self, mark: str, texts: Texts, place: Place) -> None:
        if self._decimal or (mark in self._seen and mark in self._proven):
            return
        marked = pc.match_substring(texts, mark)
        if (first := pc.index(marked, True).as_py()) >= 0:
            self._seen.setdefault(mark, (place(first), texts[first].as_py()[:60]))
            if not pc.all(_matching(texts.filter(marked), _grouped(mark))).as_py():
                self._proven.add(mark)

    def finish(self) -> None:
        """Refuse the file if its marks, taken together, leave a doubt."""
        if len(self._seen) == 2:
            (place, value), (other_place, other) = self._seen[","], self._seen["."]
            raise unclear_mark(
                f'{place}: the score "{value}" has a comma, but "{other}" has a point '
                f"({other_place}); use one decimal mark"
            )
        for mark, (place, value) in self._seen.items():
            if mark not in self._proven:
                raise unclear_mark(f'{place}: "{value}" may be a decimal or a number of thousands')

"""The words and numbers that call a comparison genuine or impostor, or a call a success."""

import re
from typing import Any

import numpy as np

from irex.errors import InputError
from irex.formats.scores.choices import Choice, Unclear, choice
from irex.formats.scores.intake import Mask
from irex.formats.scores.table import Place, Table, coded
from irex.formats.scores.tables.headings import asks_for_impostors, reference

MOST_LABELS = 8

_YES, _NO = "1 true t yes y wahr vrai", "0 -1 false f no n falsch faux"
_GENUINE = "genuine gen g mated mate match same target tgt client authentic positive pos"
_IMPOSTOR = """impostor imposter imp i nonmated nonmate nonmatch nomatch mismatch different diff
    nontarget nontgt negative neg"""
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CLASSES = dict.fromkeys(_GENUINE.split(), True) | dict.fromkeys(_IMPOSTOR.split(), False)
_SUCCESS = re.compile(
    r"|[+-]?0+([.,]0*)?|0x0+|false|none|(.*::)?(ok|success(ful)?|succeeded)", re.I
)


def spelling(label: str) -> str:
    text = label.strip().lower().replace("−", "-")
    if re.fullmatch(r"[+-]?[0-9]+([.,]0*)?(e[+-]?0+)?", text):
        return f"{float(text.replace(',', '.')) + 0:.0f}"
    return re.sub(r"(?<=[a-z])[\s_-]+", "", text)


def is_label(cell: str) -> bool:
    return spelling(cell) in _ANSWERS or spelling(cell) in _CLASSES


def is_class_word(cell: str) -> bool:
    """One that can hardly be anything but a label, unlike 1, "yes" or "g"."""
    return spelling(cell) in _CLASSES and len(cell) > 1


def is_failure(code: str) -> bool:
    return _SUCCESS.fullmatch(code.strip()) is None


class LabelReader:
    """Reads one column. A label that it does not know is of neither class, until `finish`.

    If the labels are known to be `strange`, the first stands in for genuine meanwhile, so that
    the column can be weighed against others.
    """

    def __init__(self, table: Table, at: int, strange: bool) -> None:
        stated = table.hints.genuine_label
        self._table, self._at, self._strange = table, at, strange
        self._genuine = None if stated is None else spelling(stated)
        self._inverted = asks_for_impostors(table.headings[at])
        self._seen: dict[str, tuple[str, str]] = {}  # As it was first written, and where.

    def read(self, values: Any, place: Place) -> tuple[Mask, Mask]:
        """The genuine rows, and the impostor rows."""
        distinct, codes = coded(values)
        meanings = []
        for code, cell in enumerate(distinct):
            if (label := spelling(cell)) not in self._seen:
                self._seen[label] = cell, place(int((codes == code).argmax()))
                if len(self._seen) > MOST_LABELS:
                    raise InputError(self._cause(self._strangers()[0]))
            genuine = label == next(iter(self._seen)) if self._strange else self._class_of(label)
            meanings.append({True: 1, False: 2, None: 0}[genuine])
        classes = np.array(meanings, np.int8).take(codes)
        return classes == 1, classes == 2

    def _class_of(self, label: str) -> bool | None:
        if self._genuine is not None:
            return label == self._genuine if label else None
        if label in _ANSWERS:
            return _ANSWERS[label] != self._inverted
        return _CLASSES.get(label)

    def _strangers(self) -> list[str]:
        """The labels that are neither class, or that stand for a class in doubt."""
        others = [label for label in self._seen if label != self._genuine]
        if self._genuine is not None and len(others) > 1:
            return [each for each in others if not is_label(each)] or others
        unknown = [each for each in others if self._class_of(each) is None]
        return unknown + (["-1", "0"] if {"0", "-1"} <= set(others) else [])

    def _cause(self, label: str) -> str:
        cell, place = self._seen[label]
        expected = "genuine or impostor, 1 or 0, 1 or -1, true or false"
        if self._genuine is not None:
            expected = f'"{self._table.hints.genuine_label}" and one other label'
        elif label in ("0", "-1"):
            expected = "one label for impostors, but the file has both 0 and -1"
        return f'{place}: the label is "{cell[:60]}"; expected {expected}'

    @property
    def has_class_words(self) -> bool:
        return any(map(is_class_word, self._seen))

    @property
    def has_third_value(self) -> bool:
        return len(self._seen) > 2

    def finish(self) -> None:
        if not (strangers := self._strangers()):
            return
        rest = [label for label in self._seen if label not in strangers]
        kept = {self._class_of(label) for label in rest}
        if kept == {True, False}:
            choices = [self._without(strangers)]
        elif self._genuine is None and len(self._seen) == 2:
            cells = [cell for label, (cell, _) in self._seen.items() if label]
            choices = [choice(f'"{cell}" is genuine', "--genuine-label", cell) for cell in cells]
        elif rest:  # Any one of them may be the other class.
            choices = [self._without([s for s in strangers if s != each]) for each in strangers]
        else:
            choices = [self._without([each]) for each in strangers]
        raise Unclear(self._cause(strangers[0]), [each for each in choices if each.options])

    def _without(self, labels: list[str]) -> Choice:
        cells = [self._seen[label][0] for label in labels]
        column = self._table.hints.scope + reference(self._table, self._at)
        return Choice(
            "Leave out the rows with " + " or ".join(f'"{cell[:60]}"' for cell in cells),
            tuple(("--where", f"{column}!={cell}") for cell in cells),
        )

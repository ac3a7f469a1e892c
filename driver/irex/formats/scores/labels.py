"""The words and numbers that call a comparison genuine or impostor."""

import re

import numpy as np
import pyarrow.compute as pc

from irex.errors import InputError
from irex.formats.scores.cells import Place
from irex.formats.scores.intake import Mask
from irex.formats.scores.lines import Texts

_YES, _NO = "1 true t yes y wahr vrai", "0 -1 false f no n falsch faux"
_GENUINE = "genuine gen g mated mate match same target client authentic positive pos"
_IMPOSTOR = """impostor imposter imp i nonmated nonmate nonmatch nomatch mismatch different diff
    nontarget negative neg"""
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CLASSES = dict.fromkeys(_GENUINE.split(), True) | dict.fromkeys(_IMPOSTOR.split(), False)


def _spelling(label: str) -> str:
    text = label.strip().lower().replace("−", "-")
    if re.fullmatch(r"[+-]?[0-9]+([.,]0*)?(e[+-]?0+)?", text):
        return f"{float(text.replace(',', '.')) + 0:.0f}"
    return re.sub(r"(?<=[a-z])[\s_-]+", "", text)


def is_label(cell: str) -> bool:
    return _spelling(cell) in _ANSWERS or _spelling(cell) in _CLASSES


class LabelReader:
    """Reads the labels of one file. `inverted` answers "is it an impostor?"."""

    def __init__(self, genuine_label: str | None, inverted: bool) -> None:
        self._genuine = None if genuine_label is None else _spelling(genuine_label)
        self._inverted = inverted
        self._seen: set[str] = set()

    def read(self, texts: Texts, place: Place) -> Mask:
        coded = pc.dictionary_encode(texts)
        codes, meanings = coded.indices.to_numpy(), []
        for code, label in enumerate(coded.dictionary.to_pylist()):
            try:
                meanings.append(self._is_genuine(_spelling(label)))
            except InputError as error:
                where = place(int((codes == code).argmax()))
                raise InputError(f'{where}: the label is "{label[:60]}"; {error}') from None
        genuine: Mask = np.array(meanings, bool)[codes]
        return genuine

    def _is_genuine(self, label: str) -> bool:
        self._seen.add(label)
        if self._genuine is not None and label:
            if len(others := sorted(self._seen - {self._genuine})) > 1:
                raise InputError(
                    f'expected "{self._genuine}" and one other label, not "{others[0]}" and '
                    f'"{others[1]}"'
                )
            return label == self._genuine
        if {"0", "-1"} <= self._seen:
            raise InputError("with both 0 and -1 in the file, the classes are unclear")
        if label in _CLASSES:
            return _CLASSES[label]
        if label in _ANSWERS:
            return _ANSWERS[label] != self._inverted
        raise InputError(
            "expected genuine or impostor, 1 or 0, 1 or -1, true or false; "
            "name any other with --genuine-label"
        )

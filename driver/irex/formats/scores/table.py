"""A table with a row for each comparison, whatever file it came from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from irex.errors import InputError, warn
from irex.formats.scores.cells import Place
from irex.formats.scores.columns import Columns, Pair
from irex.formats.scores.intake import Intake, Mask, classes_by_identity
from irex.formats.scores.labels import LabelReader
from irex.formats.scores.lines import Texts
from irex.formats.scores.numbers import NumberReader
from irex.formats.scores.score_set import Ids, Scores
from irex.formats.text.tidy import restore

_EYES = {"l": -1, "left": -1, "2": -1, "r": 1, "right": 1, "1": 1, "unknown": 0, "": 0}


class TableReader:
    """Takes runs of rows as pyarrow arrays. With `genuine` given, every row is of that class."""

    def __init__(
        self,
        path: Path,
        columns: Columns,
        intake: Intake,
        genuine: bool | None,
        numbers: NumberReader,
    ) -> None:
        self._path, self._columns, self._intake, self._genuine = path, columns, intake, genuine
        self._numbers = numbers
        self._labels = LabelReader(intake.hints.genuine_label, columns.inverted)
        self._groups: dict[str, set[str]] = {name: set() for name in columns.groups}
        self._opposite = self._with_itself = self._genuine_count = self._own_impostors = 0
        self._genuine_values: set[float] = set()
        if columns.sense:
            intake.senses.add(columns.sense)

    def add(self, cells: Mapping[int, Any], place: Place) -> None:
        columns = self._columns
        scores = self._scores(cells[columns.score], place)
        subjects = self._ids(cells, columns.subjects, place)
        if self._genuine is not None:
            genuine = np.full(scores.size, self._genuine)
            impostor = ~genuine
        elif columns.label is not None:
            genuine = self._labels.read(_as_text(cells[columns.label]), place)
            impostor = ~genuine
            if subjects:
                one_eye = impostor & (subjects[0] == subjects[1])
                if columns.eyes:
                    one_eye &= np.asarray(pc.equal(*(_as_text(cells[at]) for at in columns.eyes)))
                self._own_impostors += int(np.count_nonzero(one_eye))
        else:
            assert subjects
            opposite = self._opposite_eyes(cells, place)
            genuine, impostor = classes_by_identity(subjects[0] == subjects[1], opposite)
            self._opposite += int(np.count_nonzero(~(genuine | impostor)))
            if len(self._genuine_values) < 2:
                self._genuine_values.update(np.unique(scores[genuine])[:2].tolist())
                self._genuine_count += int(np.count_nonzero(genuine))
        samples = self._ids(cells, columns.samples)
        if samples and columns.named:
            self._with_itself += int(np.count_nonzero(genuine & (samples[0] == samples[1])))
        self._intake.add(scores, genuine, impostor, subjects, samples)
        for name, at in columns.groups.items():
            if len(self._groups[name]) < 2:
                self._groups[name].update(pc.unique(_as_text(cells[at]))[:2].to_pylist())

    def finish(self) -> None:
        self._numbers.finish()
        if self._opposite:
            warn(
                f"{self._path}: {self._opposite:,} comparisons of one subject's left and right "
                "eye are neither genuine nor impostor, and are left out"
            )
        if self._own_impostors:
            warn(
                f"{self._path}: column {(self._columns.label or 0) + 1} is taken as the truth, "
                f"though it calls {self._own_impostors:,} comparisons of a subject with itself "
                "impostors; if it holds a matcher's decisions, remove it"
            )
        if self._with_itself:
            warn(
                f"{self._path}: {self._with_itself:,} genuine comparisons name one image on both "
                "sides; they are counted, and make FNMR too low"
            )
        elif len(self._genuine_values) == 1 < self._genuine_count:
            warn(
                f"{self._path}: all comparisons with equal ids have the same score; if the ids "
                "name images and not subjects, these are not genuine comparisons"
            )
        for name, values in self._groups.items():
            if len(values) > 1:
                warn(f"{self._path}: rows of more than one {name} are pooled into one curve")

    def _scores(self, values: Any, place: Place) -> Scores:
        if not (pa.types.is_floating(values.type) or pa.types.is_integer(values.type)):
            return self._numbers.read(_as_text(values), place)
        return np.asarray(pc.cast(values, pa.float64()).to_numpy(zero_copy_only=False), np.float64)

    def _ids(
        self, cells: Mapping[int, Any], pair: Pair | None, required_at: Place | None = None
    ) -> tuple[Ids, Ids] | None:
        if pair is None:
            return None
        sides = []
        for at in pair:
            texts = _as_text(cells[at])
            if required_at and (blank := pc.index(texts, "").as_py()) >= 0:
                raise InputError(f"{required_at(blank)}: a subject is missing")
            coded = pc.dictionary_encode(texts)
            places = self._intake.places(map(restore, coded.dictionary.to_pylist()))
            sides.append(places[coded.indices.to_numpy()])
        return sides[0], sides[1]

    def _opposite_eyes(self, cells: Mapping[int, Any], place: Place) -> Mask | bool:
        if self._columns.eyes is None:
            return False
        sides = []
        for at in self._columns.eyes:
            texts = pc.utf8_lower(_as_text(cells[at]))
            found = pc.index_in(texts, pa.array(list(_EYES)))
            if found.null_count:
                row = pc.index(found.is_null(), True).as_py()
                raise InputError(
                    f'{place(row)}: eye is "{texts[row]}"; expected left, right or unknown'
                )
            sides.append(np.array(list(_EYES.values()))[found.to_numpy()])
        opposite: Mask = sides[0] * sides[1] < 0
        return opposite


def _as_text(values: Any) -> Texts:
    return pc.fill_null(pc.cast(values, pa.string()), "")

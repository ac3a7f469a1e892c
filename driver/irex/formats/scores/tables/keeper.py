"""Puts the rows of the reading that is used into the intake, with their ids and what to warn of."""

from collections import Counter

import numpy as np

from irex.errors import InputError, warn
from irex.formats.scores.hints import CLASSES, EYES, IMAGES, SUBJECTS
from irex.formats.scores.intake import BY_IDS, Intake
from irex.formats.scores.score_set import Ids
from irex.formats.scores.table import MAX_ID_LENGTH, Run, coded, equal_cells
from irex.formats.scores.tables.headings import canonical, names_a_group, sense_of
from irex.formats.scores.tables.rows import RowReader, Rows
from irex.formats.scores.tables.selection import AN_ATTACK
from irex.formats.text.tidy import restore


class Keeper:
    def __init__(self, reader: RowReader, intake: Intake) -> None:
        self._reader, self._intake = reader, intake
        self._table, self._roles = reader.table, reader.reading.roles
        self._named = reader.reading.ids_named
        headings = enumerate(self._table.headings)
        self.groups: dict[int, set[str]] = {at: set() for at, h in headings if names_a_group(h)}
        self._with_itself = self._own_impostors = 0

    def add(self, rows: Rows) -> None:
        scores, genuine, impostor, run, counts = rows
        if run is None or counts is not None:
            for each in rows.spelled_out():
                self._intake.add(each.scores, each.genuine, each.impostor)
            return
        subjects, samples = self._ids(run, SUBJECTS), self._ids(run, IMAGES)
        self._intake.add(scores, genuine, impostor, subjects, samples)
        if subjects and "label" in self._roles and self._named:
            one_eye = impostor & (subjects[0] == subjects[1])
            if EYES[0] in self._roles:
                one_eye &= equal_cells(*(run.cells[self._roles[eye]] for eye in EYES))
            self._own_impostors += int(np.count_nonzero(one_eye))
        if samples and not self._reader.reading.last_is_score:  # bob often has "x" for every one.
            self._with_itself += int(np.count_nonzero(genuine & (samples[0] == samples[1])))
        for at, values in self.groups.items():
            if len(values) < 2:
                values.update(coded(run.cells[at])[0][:2])

    def _ids(self, run: Run, roles: tuple[str, str]) -> tuple[Ids, Ids] | None:
        if roles[0] not in self._roles:
            return None
        are_subjects, sides = roles == SUBJECTS, []
        for role in roles:
            names, codes = coded(run.cells[self._roles[role]])
            if len(longest := max(names, key=len)) > MAX_ID_LENGTH:
                place = run.place(int((codes == names.index(longest)).argmax()))
                raise InputError(f"{place}: an id beyond the limit of {MAX_ID_LENGTH:,} characters")
            if are_subjects and "" in names and (self._named or self._reader.reading.by_ids):
                place = run.place(int((codes == names.index("")).argmax()))
                raise InputError(f"{place}: a subject is missing")
            places = self._intake.subject_places if are_subjects else self._intake.places
            sides.append(places(map(restore, names))[codes])
        return sides[0], sides[1]

    def finish(self) -> None:
        """Only for the reading that has won."""
        table, reader, intake, roles = self._table, self._reader, self._intake, self._roles
        path, reading = table.path, reader.reading
        scored = ["score"] if "score" in roles else [r for r in CLASSES.values() if r in roles]
        intake.senses |= {sense for r in scored if (sense := sense_of(table.headings[roles[r]]))}
        intake.ids_are_named &= self._named or reading.by_ids
        intake.failed_by_code += reader.failed_by_code
        intake.left_out.update(table.left_out)
        intake.left_out.update(reader.left_out)
        columns = {role: table.title(at) for role, at in roles.items()}
        if reading.counted and "score" not in roles:
            columns["score"] = "the row's number, from 0"
        if reading.by_ids:
            columns |= BY_IDS
        layout = "histogram" if reading.counted else reading.layout
        intake.describe(path, f"{layout}, {table.form}", **columns)
        for reason, count in (reader.left_out + Counter(table.left_out)).items():
            if reason in reader.left_out or reason.endswith(AN_ATTACK):
                warn(f"{path}: {count:,} rows are left out where {reason}")
        if self._own_impostors:
            warn(
                f"{path}: {table.title(roles['label'])} is taken as the truth, though it calls "
                f"{self._own_impostors:,} comparisons of a subject with itself impostors; if it "
                "holds a matcher's decisions, --columns label= lets the ids decide"
            )
        if self._with_itself:
            warn(
                f"{path}: {self._with_itself:,} genuine comparisons name one image on both "
                "sides; they are counted, and make FNMR too low"
            )
        for at, values in self.groups.items():
            if len(values) > 1:
                name = canonical(table.headings[at])
                warn(
                    f"{path}: rows of more than one {name} are pooled into one curve; "
                    f"--where {name}=VALUE keeps one"
                )
        if reader.numbers.saw_commas and table.delimiter == " ":
            warn(f"{path}: the commas are read as decimal marks; --decimal states it")

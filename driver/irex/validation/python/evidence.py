"""Calling a Python matcher on eyes and on nonsense, and keeping what it did."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

import numpy as np

from irex.sandbox.confinement import Conduct
from irex.sandbox.limits import FAULTS, Failure
from irex.sdk.interface import Block, Breach, Role
from irex.sdk.python.adapter import PythonMatcher
from irex.sdk.python.loader import Loader
from irex.sdk.python.session import Session
from irex.sdk.timing import Timing
from irex.validation.conduct import LOADING, Step
from irex.validation.specimens import Specimen, awkward_images, clean_eyes

_MOST_DEATHS = 3  # Each costs a restart or a time limit, so an operation is then left alone.
_REPEATED = 4


class Made(NamedTuple):
    specimen: Specimen
    role: Role
    result: bytes | Failure


class Compared(NamedTuple):
    """`score` is a dissimilarity."""

    verification: Made
    enrollment: Made
    score: float
    failure: Failure | None

    @property
    def place(self) -> str:
        return f"{self.verification.specimen.name} against {self.enrollment.specimen.name}"

    @property
    def of_eyes(self) -> bool:
        return self.verification.specimen.is_eye and self.enrollment.specimen.is_eye


@dataclass
class Evidence:
    """`made_again` and `compared_again` are from a fresh host, in another order.

    `block` is `compare_many` on `block_pairs`, if the matcher has it.
    """

    sdk: PythonMatcher
    made: list[Made] = field(default_factory=list)
    compared: list[Compared] = field(default_factory=list)
    made_again: list[tuple[Made, Made]] = field(default_factory=list)
    compared_again: list[tuple[Compared, Compared]] = field(default_factory=list)
    block: Block | None = None
    block_pairs: list[Compared] = field(default_factory=list)
    alters_templates: bool = False
    steps: list[Step] = field(default_factory=list)
    template_times: Timing = field(default_factory=Timing)
    comparison_times: Timing = field(default_factory=Timing)


class _Bench(Session):
    """Keeps each call's conduct apart, under the name of what it was given."""

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(Loader(evidence.sdk.name, evidence.sdk.code, evidence.sdk.limits))
        self._evidence = evidence

    def breaches(self) -> list[Breach]:
        return []

    def note(self, place: str) -> None:
        if (conduct := self.loader.take_conduct()) != Conduct():
            self._evidence.steps.append(Step(place, conduct))

    def template(self, specimen: Specimen, role: Role) -> Made:
        batch = self.make_templates(role, [(specimen.capture.record(),)])
        self.note(specimen.name)
        if specimen.is_eye:
            self._evidence.template_times.add(batch.timing)
        return Made(specimen, role, batch.results[0])

    def pair(self, verification: Made, enrollment: Made) -> Compared:
        block = self.compare(
            _templates([verification]), _templates([enrollment]), np.ones((1, 1), bool)
        )
        found = Compared(verification, enrollment, block.scores[0], block.failures.get((0, 0)))
        self.note(found.place)
        self._evidence.comparison_times.add(block.single_timing or block.timing)
        return found


def _templates(made: Sequence[Made]) -> list[bytes]:
    return [each.result for each in made if isinstance(each.result, bytes)]


def died(result: object) -> bool:
    return isinstance(result, Failure) and result.outcome in FAULTS


def gather(sdk: PythonMatcher, real: Sequence[Specimen]) -> Evidence:
    found = Evidence(sdk)
    eyes = clean_eyes()
    roles = get_args(Role)[: len(set(sdk.abilities.templates.values()))]
    with contextlib.closing(_Bench(found)) as bench:
        bench.loader.live_host()
        bench.note(LOADING)
        for specimen in (*eyes, *real, *awkward_images(eyes[0])):
            if sum(died(each.result) for each in found.made) < _MOST_DEATHS:
                found.made += [bench.template(specimen, role) for role in roles]
        good = [each for each in found.made if isinstance(each.result, bytes)]
        enrolled, verified = ([m for m in good if m.role == role] for role in (roles[0], roles[-1]))
        for v, e in ((v, e) for v in verified for e in enrolled):
            if sum(died(each.failure) for each in found.compared) < _MOST_DEATHS:
                found.compared.append(bench.pair(v, e))
        found.alters_templates = bench.gives_copies
        if sdk.abilities.block and len(found.compared) == len(verified) * len(enrolled) > 1:
            rows = verified[:-1]  # Not square, so that a matrix the wrong way round shows.
            wanted = np.ones((len(rows), len(enrolled)), bool)
            found.block = bench.compare(_templates(rows), _templates(enrolled), wanted)
            found.block_pairs = found.compared[: wanted.size]
            bench.note("in compare_many")
        bench.restart()
        bench.loader.live_host()
        bench.note(LOADING)
        for made in good[_REPEATED::-1]:
            found.made_again.append((made, bench.template(made.specimen, made.role)))
        for pair in [each for each in found.compared if not each.failure][: -_REPEATED - 1 : -1]:
            found.compared_again.append((pair, bench.pair(pair.verification, pair.enrollment)))
    return found

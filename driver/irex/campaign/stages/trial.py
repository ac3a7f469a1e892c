"""Try each operation of an SDK on images from all over the corpus, before relying on it.

An operation that kills its host on nearly every call would cost a restart or a time limit each
time. Judging on a fixed sample, and not on the calls so far, keeps the verdict the same for any
number of workers, and keeps one bad subject from ending an SDK.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar, get_args

import numpy as np

from irex.campaign.stages.worker import Worker
from irex.imaging.capture import SourceImage
from irex.results import galleries
from irex.results.units import Trial, TrialFailure
from irex.sandbox.limits import FAULTS, Failure
from irex.sdk.interface import Breach, Operation, Role, SdkAdapter

T = TypeVar("T")

TRIAL_IMAGES = 20
FEWEST_CALLS = 4
# An operation is given up on when no more than a tenth of the sample returns, with whatever code,
# or when none of the first ten calls does.
_RETURNING_SHARE = 0.1
_HOPELESS_STREAK = 10
_TEMPLATES_WANTED = 10


@dataclass(frozen=True, slots=True)
class TrialTask:
    key: str
    sdk: SdkAdapter
    images: tuple[SourceImage, ...]
    kinds: tuple[int, ...]
    polar_samples: tuple[int, int]
    weight: int = 1

    def run(self, worker: Worker) -> None:
        session, abilities = worker.session(self.sdk), self.sdk.abilities
        captures = [image.capture() for image in self.images]
        singly = [(at,) for at in range(len(captures))]
        given_up: dict[str, list[TrialFailure]] = {}
        breaches: dict[str, list[tuple[str, str, str]]] = {}
        seen: list[Breach] = []

        def attempt(
            operation: Operation,
            call: Callable[..., T | Failure],
            cases: Iterable[tuple[int, ...]],
            enough: int = 3,
        ) -> dict[int, T]:
            """The results of the calls that succeeded, by their first image."""
            seen.clear()
            results, faults = _until_judged(call, cases, enough)
            tried = len(results)
            if tried >= FEWEST_CALLS and len(faults) >= (1 - _RETURNING_SHARE) * tried:
                given_up[operation.name] = faults
                breaches[operation.name] = list(dict.fromkeys(seen))  # They may be the cause.
                return {}
            return {at: each for at, each in results.items() if not isinstance(each, Failure)}

        def produce(kind: int, at: int) -> object:
            batch = session.produce(kind, [captures[at]], self.polar_samples)
            seen.extend(batch.breaches)
            return batch.results[0].record

        def extract(role: Role, at: int) -> bytes | Failure:
            batch = session.make_templates(role, [(captures[at].record(),)])
            seen.extend(batch.breaches)
            return batch.results[0]

        def compare(e: int, v: int) -> Failure | None:
            block = session.compare([verified[v]], [enrolled[e]], np.ones((1, 1), bool))
            seen.extend(block.breaches)
            return block.failures.get((0, 0))

        def search(gallery: Path, at: int) -> object:
            batch = session.search(gallery, len(enrolled), [verified[at]], 1)
            seen.extend(batch.breaches)
            return batch.results[0]

        for kind in self.kinds:
            attempt(abilities.records[kind], partial(produce, kind), singly)
        templates: dict[Operation, dict[int, bytes]] = {}
        for role, operation in abilities.templates.items():
            if operation not in templates:
                made = attempt(operation, partial(extract, role), singly, _TEMPLATES_WANTED)
                templates[operation] = made
        enrolled, verified = (
            templates[abilities.templates[role]] if templates else {} for role in get_args(Role)
        )
        if abilities.gallery and abilities.search and enrolled:
            with galleries.building(worker.store) as folder:
                built = session.build_gallery(enrolled.values(), folder)
                if failure := built.results[0]:
                    given_up[abilities.gallery.name] = [TrialFailure([], *failure)]
                    breaches[abilities.gallery.name] = list(built.breaches)
                else:
                    attempt(abilities.search, partial(search, folder), [(at,) for at in verified])
        if abilities.comparison:
            usable = sorted(enrolled.keys() & verified.keys())
            attempt(
                abilities.comparison, compare, zip(usable, usable[1:] + usable[:1], strict=True)
            )
        worker.store.save(self.key, Trial(given_up, breaches=breaches))
        session.restart()


def _until_judged(
    call: Callable[..., T | Failure], cases: Iterable[tuple[int, ...]], enough: int
) -> tuple[dict[int, T | Failure], list[TrialFailure]]:
    """Every result, and the calls that killed the host."""
    results: dict[int, T | Failure] = {}
    faults = []
    for places in cases:
        results[places[0]] = result = call(*places)
        if isinstance(result, Failure) and result.outcome in FAULTS:
            faults.append(TrialFailure(list(places), *result))
        returned = len(results) - len(faults)
        if returned == enough or (not returned and len(results) == _HOPELESS_STREAK):
            break
    return results, faults

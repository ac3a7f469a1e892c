"""Try each function of an SDK on images from all over the corpus, before relying on it.

A function that kills its host on nearly every call would cost a restart or a time limit each
time. Judging on a fixed sample, and not on the calls so far, keeps the verdict the same for any
number of workers, and keeps one bad subject from ending an SDK.
"""

from dataclasses import dataclass
from typing import Any, get_args

from irex.campaign.images import Image
from irex.campaign.workshop import Workshop
from irex.formats import encode_record
from irex.sdk import Sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Call, Reply, Role
from irex.sdk.irex08.library import template_function
from irex.sdk.irex08.session import Session

TRIAL_IMAGES = 20
FEWEST_CALLS = 4
# A function is given up on when no more than a tenth of the sample returns, with whatever code,
# or when none of the first ten calls does.
_RETURNING_SHARE = 0.1
_HOPELESS_STREAK = 10
_TEMPLATES_WANTED = 10


@dataclass(frozen=True, slots=True)
class TrialTask:
    """Stores, for each function that is given up on, its calls as [images, outcome, detail]."""

    key: str
    sdk: Sdk
    images: tuple[Image, ...]
    kinds: tuple[int, ...]
    polar_samples: tuple[int, int]
    weight: int = 1

    def run(self, workshop: Workshop) -> None:
        session = workshop.session(self.sdk)
        captures = [image.capture() for image in self.images]
        given_up: dict[str, list[Any]] = {}

        def attempt(batch: dict[tuple[int, ...], Call], enough: int = 3) -> dict[int, bytes]:
            """The outputs of the calls that succeeded, by their first image."""
            replies = _until_judged(session, batch, enough)
            faults = [[places, *reply.fault] for places, reply in replies.items() if reply.fault]
            if len(replies) >= FEWEST_CALLS and len(faults) >= (1 - _RETURNING_SHARE) * len(
                replies
            ):
                given_up[next(iter(batch.values())).function] = faults
                return {}
            return {at[0]: reply.output for at, reply in replies.items() if not reply.failure}

        for kind in self.kinds:
            batch = (calls.record_call(kind, capture, self.polar_samples) for capture in captures)
            attempt({(at,): call for at, call in enumerate(batch)})
        if self.sdk.is_matcher:
            records = [encode_record(capture.record()) for capture in captures]
            functions = [template_function(self.sdk, role) for role in get_args(Role)]
            templates = {
                function: attempt(
                    {(at,): calls.template_call(function, r) for at, r in enumerate(records)},
                    _TEMPLATES_WANTED,
                )
                for function in dict.fromkeys(functions)
            }
            enrolled, verified = (templates[function] for function in functions)
            usable = sorted(enrolled.keys() & verified.keys())
            pairs = zip(usable, usable[1:] + usable[:1], strict=True)
            attempt({(e, v): calls.match_call(verified[v], enrolled[e]) for e, v in pairs})
        workshop.store.save(self.key, {"given_up": given_up})
        session.take_conduct()
        session.restart()


def _until_judged(
    session: Session, batch: dict[tuple[int, ...], Call], enough: int
) -> dict[tuple[int, ...], Reply]:
    replies = {}
    returned = 0
    for places, call in batch.items():
        replies[places] = reply = session.run([call])[0]
        returned += not reply.fault
        if returned == enough or (not returned and len(replies) == _HOPELESS_STREAK):
            break
    return replies

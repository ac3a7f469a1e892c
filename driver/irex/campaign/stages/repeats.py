"""Repeat a few stored calls in a fresh host, to catch an SDK that keeps state (7.4.6)."""

import math
from dataclasses import dataclass

import numpy as np

from irex.campaign.images import Chunk
from irex.campaign.stages.matching import GENUINE, IMPOSTOR, MatchTask
from irex.campaign.stages.production import Production, fingerprint
from irex.campaign.stages.templates import Extraction
from irex.campaign.workshop import Workshop
from irex.formats import encode_record
from irex.sandbox.limits import FAULTS
from irex.sdk import Sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session

REPEATED_CHUNKS = 4
_REPEATED_PAIRS = 8


@dataclass(frozen=True, slots=True)
class RepeatsTask:
    """Takes each chunk's last image, whose call had the longest history behind it."""

    key: str
    sdk: Sdk
    productions: tuple[tuple[Chunk, Production], ...]
    extractions: tuple[tuple[Chunk, Extraction], ...]
    block: MatchTask | None
    weight: int = 1

    def run(self, workshop: Workshop) -> None:
        store, session = workshop.store, workshop.session(self.sdk)
        session.restart()
        same: dict[str, list[bool]] = {}
        for chunk, production in reversed(self.productions):
            stored = store.load(production.facts_key).facts["fingerprints"][-1]
            if stored not in FAULTS:
                capture = chunk.images[-1].capture()
                call = calls.record_call(production.kind, capture, production.polar_samples)
                again = fingerprint(session.run([call])[0])
                same.setdefault(call.function, []).append(again == stored)
        for chunk, extraction in reversed(self.extractions):
            if (template := store.load(extraction.key).blobs()[-1]) is not None:
                record = encode_record(chunk.images[-1].capture().record())
                reply = session.run([calls.template_call(extraction.function, record)])[0]
                same.setdefault(extraction.function, []).append(reply.output == template)
        if self.block:
            same[calls.MATCH] = _repeat_matches(self.block, workshop, session)
        counts = {function: [each.count(False), len(each)] for function, each in same.items()}
        store.save(self.key, {"differing": counts})


def _repeat_matches(block: MatchTask, workshop: Workshop, session: Session) -> list[bool]:
    unit = workshop.store.load(block.key)
    enrolled = workshop.templates(block.enrollment_keys)
    verified = workshop.templates(block.verification_keys)
    same = []
    for which, mask in zip((GENUINE, IMPOSTOR), block.pairs.masks(), strict=True):
        scores, cells = unit.array(which), np.flatnonzero(mask)
        for place in range(scores.size - 1, -1, -max(1, scores.size // _REPEATED_PAIRS)):
            row, column = divmod(int(cells[place]), mask.shape[1])
            if not math.isnan(scores[place]):
                call = calls.match_call(verified[row] or b"", enrolled[column] or b"")
                same.append(session.run([call])[0].score == float(scores[place]))
    return same

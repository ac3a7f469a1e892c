"""The scores and records of a finished campaign, without its SDKs, images or manifest."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.campaign.conditions import Condition
from irex.campaign.folder import read_summary
from irex.campaign.pairs import Pairs, Side
from irex.campaign.plan import Plan
from irex.campaign.stages.analysis import AnalysisTask
from irex.campaign.stages.matching import GENUINE, IMPOSTOR
from irex.campaign.store import DamagedUnit, Store
from irex.files import write_bytes
from irex.metrics.ladder import Scores

INDEX = "index.json"


def write_index(plan: Plan, tasks: Mapping[Condition, AnalysisTask]) -> None:
    """Name the units of this run, among all that the store holds. Surveys are left out."""
    inputs, settings = plan.inputs, plan.inputs.experiment.settings
    sides = {side.panel: side for p in plan.blocks for side in (p.enrollment, p.verification)}
    index = {
        "images": [
            {
                "path": entry.path,
                "file": str(entry.file),
                "content": image.content,
                "size": entry.size,
                "depth": entry.depth,
                "revision": image.revision,
                "subject": entry.subject,
                "eye": int(entry.eye),
                "sensor": int(entry.sensor),
                "scan": int(entry.scan),
                "role": entry.role,
                "line": entry.line,
                "cells": entry.cells,
            }
            for entry, image in zip(inputs.entries, inputs.images, strict=True)
        ],
        "panels": {n: [side.images.tolist(), side.lots.tolist()] for n, side in sides.items()},
        "blocks": [[pairs.enrollment.panel, pairs.verification.panel] for pairs in plan.blocks],
        "pairing": [settings.opposite_eyes == "impostor", settings.impostor_sample],
        "conditions": [
            {"columns": condition.columns(), "scores": [key for key, _ in task.blocks]}
            for condition, task in tasks.items()
            if not condition.enrollment.survey
        ],
        "variants": [
            {
                "columns": {"producer": variant.producer, **variant.columns()},
                "chunks": [
                    {
                        "images": [image.index for image in chunk.images],
                        "records": (made := plan.production(variant, chunk)) and made.records_key,
                        "production": made and made.facts_key,
                        "streams": (coding := plan.coding(variant, chunk)) and coding.streams_key,
                    }
                    for chunk in plan.chunks_of(variant)
                ],
            }
            for variant in plan.variants
            if not variant.survey
        ],
    }
    write_bytes(plan.store.folder / INDEX, json.dumps(index).encode())


class ScoreBlock(NamedTuple):
    """Comparisons of one class. Images are places in `StoredCampaign.images`; NaN is a failure."""

    genuine: bool
    enrollment: NDArray[np.int64]
    verification: NDArray[np.int64]
    scores: Scores


@dataclass(frozen=True, slots=True)
class StoredCampaign:
    """`images`, `conditions` and `variants` are as `write_index` lays them out."""

    store: Store
    images: list[dict[str, Any]]
    conditions: list[dict[str, Any]]
    variants: list[dict[str, Any]]
    subjects: NDArray[np.int32]
    pairs: list[Pairs]

    def blocks(self, condition: dict[str, Any]) -> Iterator[ScoreBlock]:
        """Every condition yields the same pairs in the same order."""
        for key, pairs in zip(condition["scores"], self.pairs, strict=True):
            unit = self.store.load(key)
            for which, mask in zip((GENUINE, IMPOSTOR), pairs.masks(), strict=True):
                if (scores := unit.array(which)).size:
                    images = pairs.images_of(np.flatnonzero(mask))
                    yield ScoreBlock(which == GENUINE, *images, scores)

    def scores(self, condition: dict[str, Any], genuine: bool) -> Iterator[Scores]:
        """One class without its images, which is quicker."""
        which = GENUINE if genuine else IMPOSTOR
        return (self.store.load(key).array(which) for key in condition["scores"])


def open_stored(folder: Path, *, complete: bool = True) -> StoredCampaign:
    read_summary(folder, complete=complete)
    store = Store(folder / "store")
    try:
        index = json.loads((store.folder / INDEX).read_bytes())
    except (OSError, ValueError):
        raise DamagedUnit(
            f"{store.folder / INDEX} is missing or damaged; run the campaign again to remake it"
        ) from None
    # An index may be older than these two fields.
    index["images"] = [{"depth": None, "revision": ""} | image for image in index["images"]]
    numbers: dict[str, int] = {}
    names = (image["subject"] for image in index["images"])
    subjects = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int32)
    eyes = np.array([image["eye"] for image in index["images"]], np.int8)
    sides = {
        int(n): Side(int(n), np.array(at), subjects[at], eyes[at], np.array(lots, np.uint32), "")
        for n, (at, lots) in index["panels"].items()
    }
    pairs = [Pairs(sides[e], sides[v], *index["pairing"]) for e, v in index["blocks"]]
    return StoredCampaign(
        store, index["images"], index["conditions"], index["variants"], subjects, pairs
    )

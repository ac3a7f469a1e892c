"""What is drawn from the stored scores and records last: quality, fusion and pictures of an eye."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from irex.campaign.design.inputs import Inputs
from irex.campaign.experiment.settings import Settings
from irex.campaign.studies.eye_pictures import eye_pictures
from irex.campaign.studies.fusion import FusionTables, fusion_tables
from irex.campaign.studies.quality import quality_tables
from irex.campaign.studies.quality_sources import QualitySource, read_quality_sources
from irex.results.index import (
    StoredCampaign,
)
from irex.results.keys import unit_key
from irex.results.names import BASELINE
from irex.results.pictures import write_pictures
from irex.results.tables import Row, save_table


def outside_quality(inputs: Inputs) -> list[QualitySource]:
    """The experiment's vendor quality reports. A bad one should stop a run before its work."""
    experiment = inputs.experiment
    paths = {name: experiment.path_to(path) for name, path in experiment.settings.quality.items()}
    return read_quality_sources(paths, inputs.entries)


def write_studies(
    folder: Path,
    stored: StoredCampaign,
    inputs: Inputs,
    rates: Sequence[Row],
    reports: Sequence[QualitySource],
) -> None:
    settings = inputs.experiment.settings
    baselines = [row for row in rates if row["scenario"] == BASELINE]
    splits = [split.column for split in inputs.counts.splits]
    tables = quality_tables(stored, baselines, splits, reports)
    fusion = _fusion(stored, settings)
    for name, rows in (tables | {"fusion": fusion.rates, "fusion_det": fusion.det}).items():
        save_table(folder, name, rows)
    write_pictures(folder, partial(eye_pictures, stored) if settings.gallery else None)


def _fusion(stored: StoredCampaign, settings: Settings) -> FusionTables:
    """It reads every baseline score, so its tables are stored like any other work."""
    targets = settings.fmr if settings.fusion else ()
    labels = [(image.subject, image.eye, image.role) for image in stored.images]
    key = unit_key("fusion", list(map(asdict, stored.baselines)), labels, targets, settings.seed)
    if not stored.store.has(key):
        stored.store.save(key, fusion_tables(stored, targets, settings.seed))
    return stored.store.read(key, FusionTables)

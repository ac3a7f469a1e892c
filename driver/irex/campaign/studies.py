"""What is drawn from the stored scores and records last: quality, fusion and the gallery."""

from collections.abc import Sequence
from pathlib import Path

from irex.campaign.conditions import BASELINE
from irex.campaign.fusion import fusion_tables
from irex.campaign.gallery import write_gallery
from irex.campaign.inputs import Inputs
from irex.campaign.quality import quality_tables
from irex.campaign.quality_sources import QualitySource, read_quality_sources
from irex.campaign.settings import Settings
from irex.campaign.store import unit_key
from irex.campaign.stored import StoredCampaign, open_stored
from irex.campaign.tables.schema import Row, save_table


def outside_quality(inputs: Inputs) -> list[QualitySource]:
    """The experiment's vendor quality reports. A bad one should stop a run before its work."""
    experiment = inputs.experiment
    paths = {name: experiment.path_to(path) for name, path in experiment.settings.quality.items()}
    return read_quality_sources(paths, inputs.entries)


def write_studies(
    folder: Path, inputs: Inputs, rates: Sequence[Row], reports: Sequence[QualitySource]
) -> None:
    settings, stored = inputs.experiment.settings, open_stored(folder, complete=False)
    baselines = [row for row in rates if row["scenario"] == BASELINE]
    splits = [split.column for split in inputs.census.splits]
    tables = quality_tables(stored, baselines, splits, reports)
    tables |= _fusion(stored, settings)
    for name, rows in tables.items():
        save_table(folder, name, rows)
    write_gallery(folder, settings.gallery)


def _fusion(stored: StoredCampaign, settings: Settings) -> dict[str, list[Row]]:
    """It reads every baseline score, so its tables are stored like any other work."""
    targets = settings.fmr if settings.fusion else ()
    baselines = [each for each in stored.conditions if each["columns"]["scenario"] == BASELINE]
    labels = [(image["subject"], image["eye"], image["role"]) for image in stored.images]
    key = unit_key("fusion", baselines, labels, targets, settings.seed)
    if not stored.store.has(key):
        stored.store.save(key, fusion_tables(stored, targets, settings.seed))
    return stored.store.load(key).facts

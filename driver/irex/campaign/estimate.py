"""A dry run: check every input, and count the work and the disk that a campaign still needs."""

import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from irex.campaign.experiment import Experiment, read_experiment
from irex.campaign.folder import check_folder
from irex.campaign.inputs import Progress, check_images, open_inputs
from irex.campaign.plan import Plan, trial_tasks
from irex.campaign.stages.inspection import inspect
from irex.campaign.stages.templates import TemplatesTask
from irex.campaign.store import Store
from irex.campaign.studies import outside_quality
from irex.formats import Kind
from irex.imaging import Compression
from irex.sdk.irex08.calls import TEMPLATE_PROMISED

# No SDK is called, so a record's size is a guess: this share of the raw image's pixels.
_SHARE_OF_RAW: dict[int, float] = {
    Kind.RAW: 1,
    Kind.CROPPED: 0.5,
    Kind.MASKED: 0.5,
    Kind.POLAR: 0.2,
}
_UNIT_BYTES = 4096


@dataclass(frozen=True, slots=True)
class Estimate:
    """From `records` on, the counts are of work that is not stored yet. `disk_bytes` is rough."""

    images: int
    excluded_images: int
    genuine_pairs: int
    impostor_pairs: int
    conditions: int
    records: int
    compressions: int
    templates: int
    comparisons: int
    disk_bytes: int
    free_bytes: int


def estimate_campaign(
    experiment: Experiment | Path | str, folder: Path | str, *, progress: Progress | None = None
) -> Estimate:
    """Load each SDK and decode each image, but call no SDK and write nothing."""
    if not isinstance(experiment, Experiment):
        experiment = read_experiment(experiment)
    folder = Path(folder).absolute()
    check_folder(folder)
    inputs = open_inputs(experiment, folder, progress or (lambda *_: None))
    store = Store(folder / "store")
    outside_quality(inputs)
    pixels = fmean(check_images(inputs, inspect))
    tried = {name: task.key for name, task in trial_tasks(inputs).items() if store.has(task.key)}
    plan = Plan(inputs, store, {n: store.load(key).facts["given_up"] for n, key in tried.items()})
    counts: Counter[str] = Counter()
    for task in plan.missing_templates():
        counts += _template_work(task, store, pixels)
    for block in plan.missing_matches():
        counts += Counter(comparisons=block.weight, disk=8 * block.weight + _UNIT_BYTES)
    return Estimate(
        len(inputs.entries),
        len(inputs.manifest.entries) - len(inputs.entries),
        *inputs.census.totals,
        conditions=len(plan.conditions),
        records=counts["records"],
        compressions=counts["compressions"],
        templates=counts["templates"],
        comparisons=counts["comparisons"],
        disk_bytes=counts["disk"],
        free_bytes=shutil.disk_usage(next(p for p in (folder, *folder.parents) if p.exists())).free,
    )


def _template_work(task: TemplatesTask, store: Store, raw_pixels: float) -> Counter[str]:
    production, each = task.production, Counter[str]()
    pixels = int(raw_pixels * _SHARE_OF_RAW[production.kind if production else Kind.RAW])
    if production and not store.has(production.records_key):
        each.update(records=1, disk=pixels * production.keep)
    for step in task.steps:
        if step.coding and not store.has(step.coding.streams_key):
            size = _stream_bytes(step.coding.compression, pixels)
            each.update(compressions=1, disk=size * step.coding.keep)
        count = len(step.extractions)
        each.update(templates=count, disk=count * TEMPLATE_PROMISED)
    return Counter({name: count * len(task.chunk.images) for name, count in each.items()})


def _stream_bytes(compression: Compression, pixels: int) -> int:
    limit = compression.stream_limit(pixels, 0)
    return pixels // 2 if limit is None else min(limit, pixels)

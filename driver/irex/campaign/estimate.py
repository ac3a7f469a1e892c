"""A dry run: check every input, and count the work and the disk that a campaign still needs."""

import shutil
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from irex.campaign.design.inputs import Progress, open_inputs
from irex.campaign.engine.plan import Plan
from irex.campaign.engine.search_plan import SearchPlan
from irex.campaign.experiment.reading import Experiment, read_experiment
from irex.campaign.stages.inspection import check_images, inspect
from irex.campaign.stages.templates import TemplatesTask
from irex.campaign.studies.writing import outside_quality
from irex.formats import Kind
from irex.imaging import Compression
from irex.metrics.reach import Reach, of_fpir
from irex.results.folder import check_folder
from irex.results.keys import Keys
from irex.results.store import Store

# No SDK is called, so a record's size is a guess: this share of the raw image's pixels.
_SHARE_OF_RAW: dict[int, float] = {
    Kind.RAW: 1,
    Kind.CROPPED: 0.5,
    Kind.MASKED: 0.5,
    Kind.POLAR: 0.2,
}
_UNIT_BYTES, _TEMPLATE_BYTES = 4096, 8192


@dataclass(frozen=True, slots=True)
class Estimate:
    """What a campaign would take and could show, from `estimate_campaign`.

    From `records` on, the counts are of work that is not stored yet. `disk_bytes` is rough.

    `smallest_margin` is the least rise in FNMR that the corpus could rule out, and
    `subjects_needed` what the experiment's own margin takes. `reach` says that in words, and what
    each target can show.
    """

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
    smallest_margin: float = 1.0
    subjects_needed: int = 0
    reach: tuple[str, ...] = ()


def estimate_campaign(
    experiment: Experiment | Path | str | Mapping[str, Any],
    folder: Path | str,
    *,
    progress: Progress | None = None,
) -> Estimate:
    """Check a campaign's inputs and count its work, as `irex run --dry-run` does.

    It loads each SDK and decodes each image, but calls no SDK and writes nothing.

    Examples:
        >>> from irex.corpus.synthetic import write_corpus
        >>> from pathlib import Path
        >>> manifest = write_corpus(Path("eyes"), subjects=2, captures=2)
        >>> study = {"corpus": manifest, "sdks": {"gabor": "stub:gabor"}}
        >>> estimate = estimate_campaign(study, "results")
        >>> estimate.images, estimate.genuine_pairs, estimate.impostor_pairs
        (8, 4, 16)
    """
    if not isinstance(experiment, Experiment):
        experiment = read_experiment(experiment)
    folder = Path(folder).absolute()
    check_folder(folder)
    inputs = open_inputs(experiment, folder, progress or (lambda *_: None))
    store = Store(folder / "store")
    outside_quality(inputs)
    pixels = fmean(check_images(inputs, inspect))
    plan = Plan(inputs, store, Keys.of(store.folder))
    counts: Counter[str] = Counter()
    for task in plan.missing_templates():
        counts += _template_work(task, store, pixels)
    for block in plan.missing_matches():
        counts += Counter(comparisons=block.weight, disk=8 * block.weight + _UNIT_BYTES)
    for samples in SearchPlan(plan).sample_tasks():
        if not store.has(samples.key):
            counts += Counter(templates=samples.weight, disk=samples.weight * _TEMPLATE_BYTES)
    settings, pairs = experiment.settings, inputs.counts
    reach = Reach.of(pairs.by_subject(pairs.by_image).genuine, pairs.totals[1])
    words = [*map(reach.of_target, settings.fmr), reach.of_margin(settings.analysis.margin)]
    words = words if plan.conditions else []
    for design, target in product(inputs.designs, inputs.identification.fpir):
        words.append(of_fpir(target, int((~design.mated).sum()), design.eyes))
    return Estimate(
        len(inputs.entries),
        len(inputs.manifest.entries) - len(inputs.entries),
        *inputs.counts.totals,
        conditions=len({*plan.conditions, *plan.searched}),
        records=counts["records"],
        compressions=counts["compressions"],
        templates=counts["templates"],
        comparisons=counts["comparisons"],
        disk_bytes=counts["disk"],
        free_bytes=shutil.disk_usage(next(p for p in (folder, *folder.parents) if p.exists())).free,
        smallest_margin=reach.smallest_margin,
        subjects_needed=reach.subjects_for(settings.analysis.margin),
        reach=tuple(words),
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
        each.update(templates=count, disk=count * _TEMPLATE_BYTES)
    return Counter({name: count * len(task.chunk.images) for name, count in each.items()})


def _stream_bytes(compression: Compression, pixels: int) -> int:
    limit = compression.stream_limit(pixels, 0)
    return pixels // 2 if limit is None else min(limit, pixels)

"""Record sizes, coding times and damage, for each variant."""

import math
from typing import Any

import numpy as np

from irex.campaign.conditions import Variant
from irex.campaign.images import Chunk
from irex.campaign.plan import Plan
from irex.campaign.tables.schema import Row
from irex.imaging.fidelity import PEAK_POWER, decibels

_RAW_HEADER_BYTES = 107


def compression_row(plan: Plan, variant: Variant, pixel_counts: list[int]) -> Row:
    """Sizes and damage are over the records that could be made.

    Squared errors are averaged before they become decibels: one exact image would make a mean of
    decibels infinite.
    """
    images: list[dict[str, Any]] = []
    unreachable = 0
    for chunk in plan.chunks_of(variant):
        if coding := plan.coding(variant, chunk):
            facts = plan.store.load(coding.fidelity_key).facts
            images += filter(None, facts["images"])
            unreachable += len(facts["unreachable"])
        else:
            sizes = _uncompressed_sizes(plan, variant, chunk, pixel_counts)
            images += ({"bytes": size, "bpp": 8} for size in sizes if size)

    def measured(name: str) -> list[float]:
        return [image[name] for image in images if not math.isnan(image.get(name, math.nan))]

    def mean(name: str) -> float:
        return float(np.mean(values)) if (values := measured(name)) else math.nan

    compression, total = variant.compression, measured("bytes")
    has_budget = compression is not None and compression.target == "bytes"
    return {
        "producer": variant.producer,
        **variant.columns(),
        "budget_bytes": int(compression.value) if compression and has_budget else None,
        "records": len(images),
        "unreachable": unreachable,
        "mean_record_bytes": mean("bytes"),
        "min_record_bytes": min(total, default=None),
        "max_record_bytes": max(total, default=None),
        "variance_record_bytes": float(np.var(total, ddof=1)) if len(total) > 1 else None,
        "mean_bpp": mean("bpp"),
        "psnr": decibels(PEAK_POWER, mean("error")),
        "snr": decibels(mean("signal"), mean("error")),
        "iris_psnr": decibels(PEAK_POWER, mean("iris_error")),
        "iris_snr": decibels(mean("iris_signal"), mean("iris_error")),
        "iris_records": len(measured("iris_error")) if compression else None,
        "ssim": mean("ssim"),
        "mean_encode_ms": mean("encode_ns") / 1e6,
        "mean_decode_ms": mean("decode_ns") / 1e6,
    }


def _uncompressed_sizes(
    plan: Plan, variant: Variant, chunk: Chunk, pixel_counts: list[int]
) -> list[int | None]:
    if recut := plan.recut(variant, chunk):
        return list(plan.store.load(recut.key).facts["bytes"])
    if production := plan.production(variant, chunk):
        return list(plan.store.load(production.facts_key).facts["bytes"])
    return [_RAW_HEADER_BYTES + pixel_counts[image.index] for image in chunk.images]

"""Record sizes, coding times and damage, for each variant."""

import math

import numpy as np

from irex.campaign.design.conditions import Variant
from irex.campaign.design.images import Chunk
from irex.campaign.engine.plan import Plan
from irex.campaign.stages.coding import RAW_HEADER_BYTES
from irex.imaging.fidelity import PEAK_POWER, decibels
from irex.results.tables import Row
from irex.results.units import Damage, Fidelity, Made


def compression_row(plan: Plan, variant: Variant, pixel_counts: list[int]) -> Row:
    """Sizes and damage are over the records that could be made.

    Squared errors are averaged before they become decibels: one exact image would make a mean of
    decibels infinite.
    """
    damage: list[Damage] = []
    total: list[int] = []
    unreachable = 0
    for chunk in plan.chunks_of(variant):
        if coding := plan.coding(variant, chunk):
            coded = plan.store.read(coding.fidelity_key, Fidelity)
            damage += filter(None, coded.images)
            unreachable += len(coded.unreachable)
        else:
            total += filter(None, _uncompressed_sizes(plan, variant, chunk, pixel_counts))
    total += (each.bytes for each in damage)

    def measured(name: str) -> list[float]:
        return [value for each in damage if not math.isnan(value := getattr(each, name))]

    def mean(name: str) -> float:
        return float(np.mean(values)) if (values := measured(name)) else math.nan

    compression = variant.compression
    has_budget = compression is not None and compression.target == "bytes"
    return {
        "producer": variant.producer,
        **variant.columns(),
        "budget_bytes": int(compression.value) if compression and has_budget else None,
        "records": len(total),
        "unreachable": unreachable,
        "mean_record_bytes": float(np.mean(total)) if total else math.nan,
        "min_record_bytes": min(total, default=None),
        "max_record_bytes": max(total, default=None),
        "variance_record_bytes": float(np.var(total, ddof=1)) if len(total) > 1 else None,
        "mean_bpp": mean("bpp") if compression or not total else 8.0,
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
        return plan.store.read(recut.key, Made).bytes
    if production := plan.production(variant, chunk):
        return plan.store.read(production.log_key, Made).bytes
    return [RAW_HEADER_BYTES + pixel_counts[image.index] for image in chunk.images]

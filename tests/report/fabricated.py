"""Results folders of any shape, made without running an SDK."""

import json
from itertools import product

import numpy as np

from irex.campaign.tables import verdicts
from irex.metrics import evaluate
from irex.metrics.curves import banded_points
from irex.metrics.intervals import binomial_interval
from irex.results.columns import COLUMNS
from irex.results.provenance import INTERVALS
from irex.results.tables import save_table

SCENARIOS = ("enrollment-compressed", "both-compressed")
MARGIN = 0.05


def overlapping(matcher, damage, rng):
    """Genuine scores; impostor scores are normal about 6."""
    return rng.normal(1.5 + 0.1 * matcher + damage, 1, 400)


def fabricate(
    folder,
    sdks=("acme", "zenith"),
    kinds=(1, 3),
    settings=(("jpeg2000", "bytes=2000"), ("jpeg2000", "bytes=8000")),
    scenarios=SCENARIOS,
    genuine=overlapping,
    impostors=3000,
    fmr=(0.01,),
    cross=True,
    notices=(),
):
    rng = np.random.default_rng(0)
    impostor = rng.normal(6, 1, impostors)
    tables = {name: [] for name in COLUMNS}
    variants = [
        {"producer": producer, "kind": kind, "codec": codec, "setting": setting}
        for kind in kinds
        for codec, setting in (("none", "uncompressed"), *settings)
        for producer in (["driver"] if kind == 1 else sdks)
    ]
    tables["compression"] = [variant | _sizes(variant) for variant in variants]
    pairings = [(variants[0], "driver", "baseline")]
    for variant, scenario in product(variants[1:], scenarios):
        partners = sdks if cross and variant["kind"] != 1 else [variant["producer"]]
        partners = partners if scenario == "both-compressed" else ["driver"]
        pairings += [(variant, partner, scenario) for partner in partners]
    for number, matcher in enumerate(sdks):
        baseline = None
        for variant, partner, scenario in pairings:
            condition = variant | {
                "matcher": matcher,
                "enrollment_producer": variant["producer"],
                "verification_producer": partner,
                "scenario": scenario,
            }
            scores = genuine(number, 3000 / _sizes(variant)["mean_record_bytes"] - 0.3, rng)
            evaluation = evaluate(scores, impostor, fmr)
            baseline = baseline or evaluation.rows()
            for row, reference in zip(evaluation.rows(), baseline, strict=True):
                tables["accuracy"].append(condition | _rates(row, reference, scores, impostor))
            for point in banded_points(evaluation):
                tables["det"].append(condition | point.row(len(scores), impostors))
        _add_calls(tables, matcher, number, variants)
    tables["sufficiency"] = verdicts.sufficiency_rows(tables["accuracy"], MARGIN)
    tables["interoperability"] = verdicts.interoperability_rows(tables["accuracy"])
    tables["interoperable_groups"] = verdicts.group_rows(tables["interoperability"], 0.1)
    tables["recommendation"] = verdicts.recommendation_rows(
        tables["sufficiency"], tables["compression"], MARGIN
    )
    for name, rows in tables.items():
        save_table(folder, name, rows)
    summary = _summary(sdks, fmr, len(scores), impostors) | {"notices": list(notices)}
    (folder / "campaign.json").write_text(json.dumps(summary))
    return folder


def _sizes(variant):
    aim = variant["setting"].split()[0]
    budget = int(aim.removeprefix("bytes=")) if aim.startswith("bytes=") else None
    size = budget or (300_000 if variant["codec"] == "none" else 150_000) // variant["kind"]
    damage = {"iris_psnr": 10 * np.log10(size), "ssim": 1 - 200 / size} if budget else {}
    return damage | {
        "budget_bytes": budget,
        **dict.fromkeys(("mean_record_bytes", "min_record_bytes", "max_record_bytes"), size),
        "mean_bpp": 8 * size * variant["kind"] / 300_000,
        "mean_encode_ms": 20 + size / 1000,
        "mean_decode_ms": 2 + size / 10_000,
        "records": 100,
        "unreachable": 0,
    }


def _rates(row, baseline, genuine, impostor):
    row = row | {
        "fnmr_at_baseline": float(np.mean(~(genuine <= baseline["threshold"]))),
        "fmr_at_baseline": float(np.mean(impostor <= baseline["threshold"])),
        "baseline_fnmr": baseline["fnmr"],
        "difference": row["fnmr"] - baseline["fnmr"],
    }
    for name in ("fnmr", "fmr", "fnmr_at_baseline", "fmr_at_baseline"):
        trials = len(genuine if name.startswith("fnmr") else impostor)
        row[f"{name}_low"], row[f"{name}_high"] = binomial_interval(row[name] * trials, trials)
    return row | {
        f"difference_{end}": row[f"fnmr_{end}"] - baseline["fnmr"] for end in ("low", "high")
    }


def _add_calls(tables, sdk, number, variants):
    for function, limit, ms in (
        ("convert_image_to_template", 2500, 30 * (number + 1)),
        ("match_templates", 20, 0.01 * 3**number),
    ):
        call = {"sdk": sdk, "function": function, "machine": "a machine"}
        times = dict.fromkeys(("mean_ms", "median_ms", "p95_ms", "max_ms"), ms)
        tables["timing"].append(call | times | {"calls": 100, "limit_ms": limit})
        tables["timing_quantiles"] += [
            call | {"quantile": q, "ms": ms * (0.5 + q)} for q in (0, 0.05, 0.95, 1)
        ]
        for variant in variants:
            failures = number * (variant["setting"] == "bytes=2000" and limit > 20)
            counts = {"failures": failures, "calls": 100, "rate": failures / 100}
            for outcome in ["any", "returned 6"][: 1 + bool(failures)]:
                tables["failure_rates"].append(call | variant | counts | {"outcome": outcome})
    sizes = {"templates": 100, "mean_bytes": 512 * (number + 1), "max_bytes": 8000, "over_8192": 0}
    tables["templates"].append({"sdk": sdk, "function": "convert_image_to_template", **sizes})


def _summary(sdks, fmr, genuine, impostors):
    facts = {"sha256": "5a" * 32, "classes": "YZ", "kinds": [3, 7, 16], "template_option": 1}
    facts |= {"matcher": True, "given_up": [], "confinement": {"landlock": True, "gaps": []}}
    settings = {
        "corpus": "private/manifest.csv",
        "sdks": {name: f"vendors/{number}/libsecret.so" for number, name in enumerate(sdks)},
        "fmr": list(fmr),
        "opposite_eyes": "ignore",
        "impostor_sample": 1.0,
        "seed": 0,
        "analysis": {"margin": MARGIN, "interoperable_fnmr": 0.1},
        "limits": {"confine": True},
    }
    corpus = {"hash": "c0" * 16, "synthetic": False, "images": 100, "subjects": 40, "eyes": 40}
    corpus |= {"genuine_comparisons": genuine, "impostor_comparisons": impostors}
    return {
        "format_version": 1,
        "status": "complete",
        "intervals": INTERVALS,
        "name": f"Trial of {sdks[0]}",
        "finished": "2026-01-01T00:00:00+00:00",
        "experiment": {"sha256": "e1" * 32, "settings": settings},
        "corpus": corpus | {"excluded_images": 0, "excluded_genuine_comparisons": 0},
        "sdks": dict.fromkeys(sdks, facts),
        "versions": {"irex": "0.1.0"},
        "machine": {"cpu": "a machine", "cores": 2, "system": "Linux"},
    }

"""What campaign.json says of a finished run. It names no subject and no image."""

import platform
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import irex
from irex.campaign.design.inputs import Inputs
from irex.campaign.design.pair_counts import genuine_pairs
from irex.campaign.engine.executors import usable_cores
from irex.campaign.engine.plan import Plan
from irex.campaign.stages.worker import machine_type
from irex.errors import Notice, warn
from irex.imaging.codecs import codec_versions
from irex.results.keys import digest
from irex.results.provenance import INTERVALS


def provenance(plan: Plan, notices: list[Notice]) -> dict[str, Any]:
    inputs = plan.inputs
    experiment, entries = inputs.experiment, inputs.entries
    genuine, impostor = inputs.counts.totals
    return {
        "name": experiment.name,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "experiment": {
            "sha256": experiment.digest,
            "settings": experiment.settings.model_dump(
                mode="json", exclude_none=True, exclude={"ice"}
            ),
        },
        "corpus": {
            "hash": _corpus_hash(inputs),
            "synthetic": inputs.manifest.synthetic,
            "images": len(entries),
            "subjects": len({entry.subject for entry in entries}),
            "eyes": len({(entry.subject, entry.eye) for entry in entries}),
            "genuine_comparisons": genuine,
            "impostor_comparisons": impostor,
            "excluded_images": len(inputs.manifest.entries) - len(entries),
            "excluded_genuine_comparisons": genuine_pairs(inputs.manifest.entries) - genuine,
        },
        "sdks": {name: _of_sdk(plan, name) for name in inputs.sdks},
        "ice": {
            name: dict(inputs.sdks[name].description.paths) for name in experiment.settings.ice
        },
        "intervals": INTERVALS,
        "notices": [notice.text for notice in notices],
        "public_notices": [notice.public for notice in notices],
        "versions": {
            "irex": irex.__version__,
            "python": platform.python_version(),
            **{name: metadata.version(name) for name in ("cffi", "numpy", "pillow", "scipy")},
        },
        "codecs": codec_versions(),
        "machine": {"cpu": machine_type(), "cores": usable_cores(), "system": platform.platform()},
    }


def _corpus_hash(inputs: Inputs) -> str:
    labels = [(entry.subject, entry.role) for entry in inputs.entries]
    return digest([image.identity for image in inputs.images], labels)


def _of_sdk(plan: Plan, name: str) -> dict[str, Any]:
    sdk = plan.inputs.sdks[name]
    return {
        "sha256": sdk.digest,
        "interface": sdk.description.interface,
        "classes": "",
        "template_option": None,
        **sdk.description.details,
        "kinds": [int(kind) for kind in sdk.abilities.records],
        "matcher": bool(sdk.abilities.matching),
        "operations": [asdict(each) for each in sdk.abilities.operations],
        "given_up": sorted(plan.given_up[name]),
        "confinement": asdict(sdk.description.confinement),
        "readable": list(map(str, sdk.description.readable)),
    }


def warn_of_replacing(folder: Path, earlier: dict[str, Any], inputs: Inputs) -> None:
    """Before any work, so that a mistyped folder can still be saved with Ctrl-C."""
    hashes = {sdk.get("sha256") for sdk in earlier.get("sdks", {}).values()}
    others = ["another corpus"] * (earlier.get("corpus", {}).get("hash") != _corpus_hash(inputs))
    others += ["other SDKs"] * hashes.isdisjoint(sdk.digest for sdk in inputs.sdks.values())
    if others:
        warn(
            f'{folder} holds the results of "{earlier.get("name")}", with {" and ".join(others)}. '
            "Its tables and report will be replaced; its stored work is kept, so running that "
            "experiment again brings them back"
        )

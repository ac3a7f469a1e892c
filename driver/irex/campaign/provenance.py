"""What campaign.json says of a finished run. It names no subject and no image."""

import platform
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

import irex
from irex.campaign.census import genuine_pairs
from irex.campaign.executors import usable_cores
from irex.campaign.participants import as_sdk, paths_of
from irex.campaign.plan import Plan
from irex.campaign.store import digest
from irex.campaign.workshop import machine_type
from irex.imaging.codecs import codec_versions


def provenance(plan: Plan, notices: list[str]) -> dict[str, Any]:
    inputs = plan.inputs
    experiment, entries = inputs.experiment, inputs.entries
    genuine, impostor = inputs.census.totals
    labels = [(entry.subject, entry.role) for entry in entries]
    executables = inputs.participants.items()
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
            "hash": digest([image.identity for image in inputs.images], labels),
            "synthetic": inputs.manifest.synthetic,
            "images": len(entries),
            "subjects": len({entry.subject for entry in entries}),
            "eyes": len({(entry.subject, entry.eye) for entry in entries}),
            "genuine_comparisons": genuine,
            "impostor_comparisons": impostor,
            "excluded_images": len(inputs.manifest.entries) - len(entries),
            "excluded_genuine_comparisons": genuine_pairs(inputs.manifest.entries) - genuine,
        },
        "sdks": {
            name: {
                "sha256": sdk.digest,
                "classes": sdk.classes,
                "kinds": [int(kind) for kind in sdk.kinds],
                "template_option": sdk.template_option,
                "matcher": sdk.is_matcher,
                "given_up": sorted(plan.given_up.get(name, ())),
                "confinement": asdict(sdk.confinement),
            }
            for name, sdk in inputs.sdks.items()
        }
        | {name: as_sdk(each, plan.given_up.get(name, ())) for name, each in executables},
        "ice": {name: paths_of(each) for name, each in executables},
        "notices": notices,
        "versions": {
            "irex": irex.__version__,
            "python": platform.python_version(),
            **{name: metadata.version(name) for name in ("cffi", "numpy", "pillow", "scipy")},
        },
        "codecs": codec_versions(),
        "machine": {"cpu": machine_type(), "cores": usable_cores(), "system": platform.platform()},
    }

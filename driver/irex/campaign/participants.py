"""The ICE executables of an experiment: opening them, and what campaign.json says of them."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from irex.campaign.experiment import Experiment
from irex.corpus import Manifest
from irex.errors import InputError, raise_problems, warn
from irex.sdk.ice.participant import Participant, load_participant


def load_participants(
    experiment: Experiment, manifest: Manifest, results: Path
) -> dict[str, Participant]:
    if not experiment.settings.ice:
        return {}

    def located(spec: str) -> Path:
        path = experiment.path.parent / os.path.expanduser(spec.strip().replace("\\", "/"))
        return Path(os.path.abspath(path))

    named = {entry.file: "the corpus" for entry in manifest.entries}
    named |= {results / name: "the results" for name in ("store", "tables")}
    named |= {manifest.path: "the manifest"}
    private = {Path(os.path.realpath(path)): what for path, what in named.items()}
    # Where an image is a link, the folder of links tells the subjects as well.
    private |= {Path(os.path.realpath(p.parent), p.name): what for p, what in named.items()}
    participants, problems = {}, []
    for name, entry in experiment.settings.ice.items():
        declared = list(map(located, entry.read))
        try:
            participants[name] = load_participant(
                name, located(entry.path), declared, private, experiment.limits, entry.seconds
            )
        except InputError as error:
            problems.append(f"{experiment.path}: {error}")
    raise_problems(problems)
    for name, participant in participants.items():
        for gap in participant.confinement.gaps:
            warn(f"{name}: the executable is not fully confined: {gap}")
        if participant.readable and experiment.limits.confine:
            paths = ", ".join(map(str, participant.readable))
            warn(f"{name}: beyond its tree and the system, the executable may read {paths}")
    return participants


def as_sdk(participant: Participant, given_up: Any) -> dict[str, Any]:
    """Its entry among the SDKs, with the same keys as a library's."""
    return {
        "sha256": participant.digest,
        "interface": "ICE 2006",
        "classes": "",
        "kinds": [],
        "template_option": None,
        "matcher": True,
        "given_up": sorted(given_up),
        "confinement": asdict(participant.confinement),
    }


def paths_of(participant: Participant) -> dict[str, Any]:
    """Kept apart from the SDKs and the settings, which reports quote."""
    return {
        "tree": str(participant.tree.root),
        "executable": participant.tree.executable,
        "readable": list(map(str, participant.readable)),
        "seconds": participant.seconds,
    }

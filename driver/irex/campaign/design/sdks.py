"""The SDKs of an experiment: opening each with what it may and may not read."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from irex.campaign.design.conditions import wanted_kinds
from irex.campaign.experiment.reading import Experiment
from irex.campaign.experiment.settings import SdkSection
from irex.corpus import Manifest
from irex.errors import InputError, raise_problems, warn
from irex.formats import Kind
from irex.sandbox.bundle import located
from irex.sdk.conduct import announce_access
from irex.sdk.interface import Entry, SdkAdapter
from irex.sdk.opening import open_sdk


def open_sdks(experiment: Experiment, manifest: Manifest, results: Path) -> dict[str, SdkAdapter]:
    sdks, problems = {}, []
    entries, private = list(_entries(experiment)), _private_paths(manifest, results)
    libraries = {entry.name: _libraries(entry) for entry in entries}
    for entry in entries:
        rivals = set().union(*libraries.values()) - libraries[entry.name]
        withheld = private | dict.fromkeys(sorted(rivals), "another SDK")
        try:
            sdks[entry.name] = open_sdk(replace(entry, private=withheld))
        except InputError as error:
            problems.append(f"{experiment.path}: {error}")
    raise_problems(problems)
    if not any(sdk.abilities.matching for sdk in sdks.values()):
        raise InputError(
            f'{experiment.path}: no SDK makes and matches templates; add one, such as "stub:gabor"'
        )
    kinds = wanted_kinds(experiment)
    for name, sdk in sdks.items():
        announce_access(name, sdk.description)
        if not (sdk.abilities.matching or set(kinds) & set(sdk.abilities.records)):
            warn(f"{name}: it makes none of the experiment's kinds, and takes no part")
    for kind in kinds if any(sdk.abilities.templates for sdk in sdks.values()) else ():
        if not any(kind in sdk.abilities.records for sdk in sdks.values()):
            warn(
                f"no SDK makes records of kind {kind} ({Kind(kind).name.lower()}), so that kind is "
                'left out; add one that does, such as gabor = "stub:gabor", or drop it from kinds'
            )
    return sdks


def _entries(experiment: Experiment) -> Iterator[Entry]:
    settings = experiment.settings
    for table, sections in (("sdks", settings.sdks), ("ice", settings.ice)):
        for name, given in sections.items():
            section = SdkSection(path=given) if isinstance(given, str) else given
            confine = experiment.limits.confine if section.confine is None else section.confine
            yield Entry(
                name,
                section.path.strip().replace("\\", "/"),
                table,
                experiment.path.parent,
                replace(experiment.limits, confine=confine),
                [located(experiment.path_to(each)) for each in section.read],
                source=experiment.sources.get(name, ""),
                **section.model_dump(exclude={"path", "read", "confine"}),
            )


def _libraries(entry: Entry) -> set[Path]:
    """The files that are plainly this SDK's, and that no rival may read."""
    path = Path(os.path.realpath(located(entry.path, entry.base)))
    if not entry.path or not os.path.exists(path):
        return set()
    return {path} if os.path.isfile(path) else set(path.glob("libIREX.*"))


def _private_paths(manifest: Manifest, results: Path) -> dict[Path, str]:
    named = {entry.file: "the corpus" for entry in manifest.entries}
    named |= {results / name: "the results" for name in ("store", "tables")}
    named |= {manifest.path: "the manifest"}
    folders = {folder: os.path.realpath(folder) for folder in {path.parent for path in named}}
    private = {Path(folders[path.parent], path.name): what for path, what in named.items()}
    # Where an image is a link, the folder of links tells the subjects as well.
    links = {path: what for path, what in private.items() if path.is_symlink()}
    return private | {Path(os.path.realpath(path)): what for path, what in links.items()}

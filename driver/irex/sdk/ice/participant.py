"""An ICE executable that enters a campaign: what it consists of, and what it may read."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import irex
from irex.errors import InputError
from irex.sandbox.bundle import Bundle, gather
from irex.sandbox.bundle.cache import ensure_copy
from irex.sandbox.confinement import Confinement
from irex.sandbox.program import SYSTEM_PATHS, program_confinement
from irex.sdk import Limits
from irex.sdk.ice.installation import installation_paths, is_package
from irex.sdk.ice.tree import WRITABLE, Tree, find_tree


@dataclass(frozen=True, slots=True)
class Participant:
    """`readable` is what it may read beyond its tree, the images and the system.

    `digest` covers the tree, the content of the declared paths, and for a packaged SDK the
    version of irex. `seconds` is the time limit of a run, if the experiment fixes it.
    """

    name: str
    tree: Tree
    bundle: Bundle
    digest: str
    readable: tuple[Path, ...]
    packaged: bool
    seconds: float | None
    confinement: Confinement


def load_participant(
    name: str,
    path: Path,
    declared: Sequence[Path],
    private: Mapping[Path, str],
    limits: Limits,
    seconds: float | None = None,
) -> Participant:
    """`private` holds the real paths that it must not read, each with a word for what it is."""
    try:
        tree = find_tree(path)
        packaged = is_package(tree.root)
        installation = installation_paths() if packaged else []
        bundle = gather(
            tree.root if tree.root.is_dir() else tree.root.parent,
            [tree.root],
            private=private,
            confine=limits.confine,
            system=[*installation, *SYSTEM_PATHS],
            runtimes=declared,
            skip=WRITABLE,
        )
    except OSError as error:
        raise InputError(f"{name}: {error.filename} cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    ensure_copy(name, bundle)
    hashes = {part.path: part.digest for part in bundle.parts if not part.copied}
    parts = [tree.digest(bundle.parts[0]), tree.executable, irex.__version__ if packaged else ""]
    parts += [hashes[folder.resolve()] for folder in declared]
    digest = hashlib.sha256(os.fsencode("\0".join(parts))).hexdigest()
    readable, confinement = (*bundle.read, *installation), program_confinement(limits)
    return Participant(name, tree, bundle, digest, readable, packaged, seconds, confinement)

"""An ICE executable that enters a campaign: what it consists of, and what it may read."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import irex
from irex.errors import InputError
from irex.sandbox.confinement import Confinement
from irex.sandbox.program import SYSTEM_PATHS, program_confinement
from irex.sdk import Limits
from irex.sdk.ice.installation import installation_paths, is_package
from irex.sdk.ice.tree import Tree, content_digest, find_tree, walk


@dataclass(frozen=True, slots=True)
class Participant:
    """`readable` is what it may read beyond its tree, the images and the system.

    `digest` covers the tree, the content of the declared paths, and for a packaged SDK the
    version of irex. `seconds` is the time limit of a run, if the experiment fixes it.
    """

    name: str
    tree: Tree
    tree_digest: str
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
        folders = [folder.resolve(strict=True) for folder in declared]
        readable = (*folders, *(installation_paths() if packaged else ()))
        system = [Path(each).resolve() for each in SYSTEM_PATHS]
        _check_privacy([tree.root, *((*readable, *system) if limits.confine else ())], private)
        _check_links(tree, [tree.root, *readable, *system])
        tree_digest = content_digest(tree.files())
        parts = [tree_digest, tree.executable, irex.__version__ if packaged else ""]
        parts += [content_digest((p.relative_to(f), p) for p in walk(f)) for f in folders]
    except OSError as error:
        raise InputError(f"{name}: {error.filename} cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    digest = hashlib.sha256(os.fsencode("\0".join(parts))).hexdigest()
    confinement = program_confinement(limits)
    return Participant(name, tree, tree_digest, digest, readable, packaged, seconds, confinement)


def _check_privacy(readable: Sequence[Path], private: Mapping[Path, str]) -> None:
    above = {parent: what for path, what in private.items() for parent in path.parents}
    for path in readable:
        within = (private[each] for each in (path, *path.parents) if each in private)
        if what := above.get(path) or next(within, ""):
            raise InputError(
                f"it could read {what} through {path}; keep the corpus and the results apart "
                "from its tree and from all else that it may read"
            )


def _check_links(tree: Tree, readable: Sequence[Path]) -> None:
    for _, path in tree.files():
        if path.is_symlink():
            target = Path(os.path.realpath(path))
            if not any(map(target.is_relative_to, readable)):
                raise InputError(
                    f"{path} is a link to {target}, outside its tree; "
                    "put the file itself there, or name it under `read`"
                )

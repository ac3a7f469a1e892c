"""A copy of an SDK that loads from one folder, with no compiler and no search path."""

import shutil
from pathlib import Path

from irex.files import write_error
from irex.sandbox.bundle.watch import Watch
from irex.sdk.irex08.library import Sdk


def left_behind(sdk: Sdk) -> list[Path]:
    """What it may read outside its own folder, which has no place in a copy."""
    return [path for path in sdk.readable if not path.is_relative_to(sdk._code.bundle.folder)]


def copy_sdk(sdk: Sdk, folder: Path) -> list[Path]:
    """Write libIREX.so, the libraries that it needs under each of their names, and what it reads.

    Returns the places of the last, without those that are `left_behind`.
    """
    code, bundle = sdk._code, sdk._code.bundle
    outside = left_behind(sdk)
    places: dict[Path, Path] = {}
    listed = set(bundle.read)
    # The SDK's own folder comes last, so that its files prevail, as they do for the loader.
    for path in sorted(
        (p.path for p in bundle.parts), key=lambda p: p.is_relative_to(bundle.folder)
    ):
        home = next(filter(path.is_relative_to, (bundle.folder, *code.search_path)), path.parent)
        # What lies in a folder that is copied comes with that.
        if path not in (code.library, *outside) and listed.isdisjoint(path.parents):
            places[path.relative_to(home)] = path
    watch = Watch(sdk.name, bundle)

    def write() -> None:
        for place, path in (places | {Path("libIREX.so"): code.library}).items():
            source = watch.place(path)
            try:
                (folder / place).parent.mkdir(parents=True, exist_ok=True)
                if not source.is_dir():
                    shutil.copyfile(source, folder / place)
                elif source.is_symlink():
                    (folder / place).symlink_to(source.readlink())
                else:
                    shutil.copytree(source, folder / place, symlinks=True, dirs_exist_ok=True)
            except OSError as error:
                raise write_error(folder / place, error) from None

    watch.undisturbed(write)
    return [path.relative_to(bundle.folder) for path in bundle.read if path not in outside]

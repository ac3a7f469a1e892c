"""A copy of an SDK that loads from one folder, with no compiler and no search path."""

import shutil
from pathlib import Path

from irex.sandbox.confinement import libraries_in
from irex.sdk.irex08.library import Sdk, _search_path


def copy_sdk(sdk: Sdk, folder: Path) -> None:
    """Write libIREX.so and the vendor's libraries that it needs, under each of their names."""
    needed = {path for path, _, _ in sdk._files[1:] if path.suffix != ".a"}
    copies = {Path(path.name): path for path in needed}
    for place in reversed(_search_path(sdk.path)):
        for path in libraries_in(place):
            if path.resolve() in needed:
                copies.pop(Path(path.name), None)
                copies[path.relative_to(place)] = path
    for name, source in (copies | {Path("libIREX.so"): sdk._shared}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, folder / name)
